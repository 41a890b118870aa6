//! The sparse and runs layouts, whose size follows the ones and not the length.
//!
//! Both are made of Elias-Fano sequences. The sparse layout has one, of the positions of the ones:
//! select reads a value, and rank searches for one. The runs layout has two, of the start of each run
//! and of the ones before it. A query searches one for its run, and reads that run's value in the other.
//!
//! `query` answers one query, and `batch` many. `cursor` lists the runs in order, and `walk` the
//! positions.

mod batch;
mod cursor;
mod query;
mod verify;
mod walk;

pub(crate) use batch::Many;
pub(crate) use cursor::RunCursor;
pub(crate) use query::{Compressed, NONE, One, Question};
pub(crate) use walk::CompressedWalk;
