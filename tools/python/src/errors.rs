//! The library's errors as Python's exceptions.

use std::io;

use pyo3::exceptions::{PyIndexError, PyOSError, PyValueError};
use pyo3::prelude::*;
use spider_index::{Error, ErrorKind};

pyo3::create_exception!(
    spider_index,
    InvalidIndexError,
    PyValueError,
    "The bytes are not the index expected: foreign, damaged, too new, or since replaced."
);

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io(cause) => match cause.raw_os_error() {
            // From a number, `OSError` picks its own subclass, such as `FileNotFoundError`.
            Some(number) if cfg!(unix) => {
                let cause = cause.to_string().replace(&format!(" (os error {number})"), "");
                let path = error.path().map(|path| path.as_os_str().to_owned());
                PyOSError::new_err((number, cause, path))
            }
            _ => io::Error::new(cause.kind(), message).into(),
        },
        ErrorKind::NotAnIndex
        | ErrorKind::Truncated { .. }
        | ErrorKind::TrailingBytes { .. }
        | ErrorKind::Unsupported { .. }
        | ErrorKind::Damaged { .. }
        | ErrorKind::WrongBits { .. } => InvalidIndexError::new_err(message),
        ErrorKind::MissingBits => PyValueError::new_err(format!("{message}, as `bits=`")),
        ErrorKind::OutOfRange { .. } => PyIndexError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
