//! The names of a file's indexes, in their order.

use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, ensure};

use crate::format::check_name;
use crate::input::show::{count, grouped, quote};
use crate::storage::{require_memory, reserve};

const MOST_INDEXES: usize = 10_000_000;

/// The names for which room is made at once.
const STEP: usize = 256;

pub const NO_MEMORY: &str = "out of memory for the names; split the file";

#[derive(Default)]
pub struct Names {
    numbers: HashMap<Rc<str>, usize>,
    pub all: Vec<Rc<str>>,
}

impl Names {
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        self.numbers.get(str::from_utf8(name).ok()?).copied()
    }

    /// Adds a name that is new, and returns its number.
    pub fn add(&mut self, name: &[u8]) -> Result<usize> {
        let text = str::from_utf8(name).ok();
        let text = text.with_context(|| {
            format!("the name {} is not UTF-8; save the file as that", quote(name))
        })?;
        check_name(text).map_err(|_| {
            anyhow!(
                "{} cannot name an index; give it 1 to 1,024 bytes, without control characters",
                quote(name)
            )
        })?;
        ensure!(
            self.find(name).is_none(),
            "the name {} comes a second time; rename or remove one",
            quote(name)
        );
        ensure!(
            self.all.len() < MOST_INDEXES,
            "there are more names than the limit of {} indexes; split the file",
            grouped(MOST_INDEXES as u64)
        );
        if self.all.len().is_multiple_of(STEP) {
            self.numbers.try_reserve(STEP).map_err(io::Error::from).context(NO_MEMORY)?;
            reserve(&mut self.all, STEP).and_then(|()| require_memory(0)).context(NO_MEMORY)?;
        }
        self.all.push(text.into());
        self.numbers.insert(self.all[self.all.len() - 1].clone(), self.all.len() - 1);
        Ok(self.all.len() - 1)
    }
}

/// The first few of `names`, for a message.
pub fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let others = names.len().saturating_sub(SHOWN) as u64;
    let shown = names.take(SHOWN).map(quote).collect::<Vec<_>>().join(", ");
    if others == 0 { shown } else { format!("{shown} and {}", count(others, "other")) }
}
