//! SPIDER for four symbols: get, rank and select, each in one cache line.
//!
//! A line holds 224 symbols and, for each of the four, its local rank: how often it occurs from the
//! start of the superblock to that of the line. A superblock of 256 lines has four full ranks.
//!
//! ```text
//! rank(symbol, position) = the superblock's rank + the local rank + the count inside the line
//!
//! select(symbol, rank):
//!     predict a position, between the two samples around that rank     (samples)
//!     of the two lines nearest to it, pick one by the later's rank     (select)
//!     if the symbol is not there, search between those two samples
//! ```
//!
//! `lines` has get and rank on borrowed bytes, which the text index uses too. `view` adds the samples
//! and the choice of a kernel, and `queries` is the public type. `encode` and `build` write.

mod batches;
mod build;
mod encode;
#[allow(unsafe_code, reason = "reads a line whose number is known to be in bounds")]
mod lines;
mod queries;
mod samples;
mod select;
#[cfg(test)]
mod tests;
mod verify;
mod view;

pub(crate) use batches::{NONE, Step};
pub use build::QuadsBuilder;
#[cfg(feature = "text")]
pub(crate) use encode::Encoder;
pub(crate) use lines::QuadLines;
pub use queries::Quads;

#[cfg(feature = "text")]
pub(crate) use crate::format::quad_bytes as section_bytes;
