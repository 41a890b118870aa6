//! How the readers fail. They pass errors up with `anyhow`, and here those become the library's.

use std::io;

use crate::error::{Error, ErrorKind, Message, Part, message};

/// Returns an error that is a [`message!`] of these parts.
macro_rules! refuse {
    ($($part:tt)+) => { return Err($crate::error::message!($($part)+).into()) };
}

/// Does so unless a condition holds.
macro_rules! require {
    ($holds:expr, $($part:tt)+) => { anyhow::ensure!($holds, $crate::error::message!($($part)+)) };
}
pub(super) use {refuse, require};

pub fn is_memory(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::OutOfMemory
}

/// The message that a reader has put inside an error of I/O.
pub fn inside(error: &io::Error) -> Option<&Message> {
    error.get_ref()?.downcast_ref()
}

/// An error and its causes as one message. A [`Part::Line`] is always its outermost context.
pub fn describe(error: &anyhow::Error) -> Message {
    let line = error.downcast_ref::<Part>().cloned();
    let causes = error.chain().skip(line.iter().len()).map(|cause| {
        let message = cause.downcast_ref().or_else(|| inside(cause.downcast_ref()?));
        message.cloned().unwrap_or_else(|| cause.to_string().into())
    });
    let causes = causes.reduce(|all, cause| message!((all) ": " (cause)));
    Message(line.into_iter().chain(causes.into_iter().flat_map(|all| all.0)).collect())
}

/// A reader's error as the library's. Decoders blame the input by errors of I/O too.
pub fn convert(error: anyhow::Error) -> Error {
    let message = describe(&error);
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    let kind = match causes.find(|cause| cause.raw_os_error().is_some() || is_memory(cause)) {
        Some(cause) => ErrorKind::Io(io::Error::new(cause.kind(), message.to_string())),
        None => ErrorKind::BadInput { message: message.to_string() },
    };
    Error::from(kind).reworded(|_| message)
}

/// The same, for an error in what `subject` names.
pub fn within(subject: &Message, error: anyhow::Error) -> Error {
    let message = message!((subject.clone()) ": " (describe(&error)));
    convert(error).reworded(|_| message)
}
