//! The failures of the `parquet` crate as errors: damage, or a part of the format that we lack.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use ::parquet::errors::ParquetError;
use anyhow::{Result, anyhow};

use crate::input::failure::is_memory;
use crate::input::show::escape;

thread_local! {
    /// Whether this thread is in the crate, where a panic is caught and must not be printed.
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

fn shown(cause: &str) -> String {
    escape(cause).chars().take(200).collect()
}

pub fn damaged(cause: &str) -> anyhow::Error {
    anyhow!("this Parquet file is damaged or cut short ({}); copy or save it again", shown(cause))
}

/// Runs a step of the crate. A panic there is one more sign of damage.
pub fn attempt<T>(step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let others = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_INSIDE.get() {
                others(info);
            }
        }));
    });
    IS_INSIDE.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(step));
    IS_INSIDE.set(false);
    result.map_err(|_| damaged("it cannot be decoded"))?.map_err(|error| match error {
        ParquetError::NYI(what) => {
            anyhow!(
                "this Parquet file cannot be read here ({}); save the column anew",
                shown(&what)
            )
        }
        ParquetError::External(cause) if cause.downcast_ref().is_some_and(is_memory) => {
            let cause = io::Error::from(io::ErrorKind::OutOfMemory);
            anyhow!(cause).context("a part of the Parquet file does not fit")
        }
        ParquetError::General(cause) => damaged(&cause),
        _ => damaged(&error.to_string()),
    })
}
