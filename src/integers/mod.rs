//! Sequences of numbers, of which the compressed layouts and the arrays are made.
//!
//! `packed` reads and writes numbers of one width. `sequence` reads an Elias-Fano sequence where it
//! lies, `reader` walks one, and `decode` reads a stretch of one into a `List`. `encode` writes
//! one, and `verify` checks one.

mod decode;
mod encode;
mod list;
mod packed;
mod reader;
mod sequence;
mod verify;

pub(crate) use encode::{Encoder, encode};
pub(crate) use list::List;
pub(crate) use packed::{Packed, Packer};
pub(crate) use reader::Reader;
pub(crate) use sequence::{ANY_CPU, Gap, Scan, Sequence, count_while};
