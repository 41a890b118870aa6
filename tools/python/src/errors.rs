//! The library's errors as Python's exceptions.

use std::cell::Cell;
use std::io;

use pyo3::exceptions::{PyIndexError, PyKeyError, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use spider_index::{Error, ErrorKind, Message, Part};

use crate::signals::attach;

pyo3::create_exception!(
    spider_index,
    InvalidIndexError,
    PyValueError,
    "The bytes are not the index expected: foreign, damaged, too new, or since replaced."
);

/// A message with keywords for its options, and the system's errors in Python's words.
pub fn spell(message: &Message) -> String {
    let spell = |part: &Part| match part {
        Part::Value(name, value) => format!("{name}={value}"),
        Part::Choice(name, value) => format!("{name}=\"{value}\""),
        Part::Switch(name, is_on) => format!("{name}={}", if *is_on { "True" } else { "False" }),
        Part::System(number) if cfg!(unix) => {
            let words =
                attach(|py| py.import("os")?.call_method1("strerror", (number,))?.extract());
            words.unwrap_or_else(|_| part.to_string())
        }
        _ => part.to_string(),
    };
    message.parts().iter().map(spell).collect()
}

/// Likewise for an error, with its file first.
pub fn spell_error(error: &Error) -> String {
    let words = spell(&error.message());
    error.path().map_or(words.clone(), |path| format!("{}: {words}", path.display()))
}

pub fn raise(error: Error) -> PyErr {
    let (words, message) = (spell(&error.message()), spell_error(&error));
    match error.kind() {
        ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        ErrorKind::Io(cause) => match cause.raw_os_error() {
            // From a number, `OSError` picks its own subclass, such as `FileNotFoundError`.
            Some(number) if cfg!(unix) => {
                let path = error.path().map(|path| path.as_os_str().to_owned());
                PyOSError::new_err((number, words, path))
            }
            _ => io::Error::new(cause.kind(), message).into(),
        },
        ErrorKind::NotAnIndex
        | ErrorKind::Truncated { .. }
        | ErrorKind::Unsupported { .. }
        | ErrorKind::Damaged { .. }
        | ErrorKind::WrongBits { .. } => InvalidIndexError::new_err(message),
        ErrorKind::TrailingBytes { .. } => {
            let others = "a wavelet matrix opens with `WaveletMatrix.open`";
            InvalidIndexError::new_err(format!("{message}, or pick one with `name=`; {others}"))
        }
        ErrorKind::NoSuchIndex { .. } => PyKeyError::new_err(message),
        ErrorKind::MissingBits => PyValueError::new_err(format!("{message}, as `bits=`")),
        ErrorKind::OutOfRange { .. } => PyIndexError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Keeps Python's exception while the library unwinds with an error of its own.
#[derive(Default)]
pub struct Raised(Cell<Option<PyErr>>);

impl Raised {
    pub fn keep(&self, exception: PyErr) -> io::Error {
        self.0.set(Some(exception));
        io::Error::other("Python raised an exception")
    }

    /// The exception that was kept, or else that of `error`.
    pub fn or(&self, error: Error) -> PyErr {
        self.0.take().unwrap_or_else(|| raise(error))
    }
}
