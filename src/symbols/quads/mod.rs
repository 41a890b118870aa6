//! SPIDER for four symbols: get, rank and select, each in one cache line.
//!
//! A line holds 224 symbols and, for each of the four, its local rank: how often it occurs from the
//! start of the superblock to that of the line. A superblock of 256 lines has four full ranks.

#![allow(dead_code, unused_imports, reason = "the public type and the text index are to use it")]

mod encode;
#[allow(unsafe_code, reason = "reads a line whose number is known to be in bounds")]
mod lines;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use encode::Encoder;
pub(crate) use lines::QuadLines;

pub(crate) use crate::format::quad_bytes as section_bytes;
