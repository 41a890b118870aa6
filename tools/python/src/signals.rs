//! Lets long work that runs without the GIL hear Ctrl-C.

use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// The time between two looks, each of which has to wait for the GIL.
const PAUSE: Duration = Duration::from_millis(50);

/// Takes the GIL for `work`. That fails in a daemon thread once the interpreter is shutting down.
pub fn attach<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> PyResult<T> {
    Python::try_attach(work).unwrap_or_else(|| Err(PyRuntimeError::new_err("Python is exiting")))
}

/// When the signals were last looked at.
#[derive(Default)]
pub struct Pulse(Option<Instant>);

impl Pulse {
    /// Runs Python's signal handlers if it is time, and fails with their exception.
    pub fn check(&mut self) -> PyResult<()> {
        if self.0.get_or_insert_with(Instant::now).elapsed() >= PAUSE {
            attach(|py| py.check_signals())?;
            self.0 = None;
        }
        Ok(())
    }
}
