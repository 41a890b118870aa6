//! An FM-index, in one mapped file.

pub mod fm_index;
