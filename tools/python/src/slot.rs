//! Holds a build between Python's calls.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A value until it is taken, for the process that made it.
///
/// A forked child shares the build's file and lacks its threads, so it may neither go on with the
/// build nor drop it.
pub struct Slot<T> {
    value: Mutex<Option<T>>,
    process: u32,
}

impl<T> Slot<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(Some(value)), process: std::process::id() }
    }

    pub fn with<A>(&self, work: impl FnOnce(&mut T) -> PyResult<A>) -> PyResult<A> {
        self.lock(|value| work(value.as_mut().ok_or_else(ended)?))
    }

    pub fn take(&self) -> PyResult<T> {
        self.lock(|value| value.take().ok_or_else(ended))
    }

    fn lock<A>(&self, work: impl FnOnce(&mut Option<T>) -> PyResult<A>) -> PyResult<A> {
        if self.process != std::process::id() {
            return Err(PyValueError::new_err("a forked process cannot finish its parent's build"));
        }
        work(&mut self.value.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(std::mem::take(&mut self.value));
        }
    }
}

fn ended() -> PyErr {
    PyValueError::new_err("the build has ended")
}
