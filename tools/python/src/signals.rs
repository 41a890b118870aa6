//! Lets long work that runs without the GIL hear Ctrl-C.

use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// The time between two looks, each of which has to wait for the GIL.
const PAUSE: Duration = Duration::from_millis(50);

/// When the signals were last looked at.
#[derive(Default)]
pub struct Pulse(Option<Instant>);

impl Pulse {
    /// Runs Python's signal handlers if it is time, and fails with their exception.
    pub fn check(&mut self) -> PyResult<()> {
        if self.0.get_or_insert_with(Instant::now).elapsed() >= PAUSE {
            Python::attach(|py| py.check_signals())?;
            self.0 = None;
        }
        Ok(())
    }
}
