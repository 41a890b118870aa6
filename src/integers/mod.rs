//! Sequences of numbers, of which the compressed layouts are made.
//!
//! `sequence` reads an Elias-Fano sequence where it lies, `decode` reads a stretch of one into a
//! `List`, and `encode` writes one.

mod decode;
mod encode;
mod list;
mod sequence;

pub(crate) use encode::Encoder;
pub(crate) use list::List;
pub(crate) use sequence::{ANY_CPU, Gap, READ_BITS, Scan, Sequence, count_while};
