//! Sequences of numbers, of which the compressed layouts are made.
//!
//! `sequence` reads an Elias-Fano sequence where it lies, and `encode` writes one.

mod encode;
mod sequence;

pub(crate) use encode::Encoder;
pub(crate) use sequence::{ANY_CPU, Gap, READ_BITS, Scan, Sequence, count_while};
