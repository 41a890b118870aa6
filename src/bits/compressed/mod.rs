//! The sparse and runs layouts, whose size follows the ones and not the length.

mod batch;
mod cursor;
mod query;
mod verify;
mod walk;

pub(crate) use batch::Many;
pub(crate) use cursor::RunCursor;
pub(crate) use query::{Compressed, NONE, One, Question};
pub(crate) use walk::CompressedWalk;
