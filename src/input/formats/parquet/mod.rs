//! One column of a Parquet file, or of a folder of them, through the `parquet` crate.
//!
//! `column` finds it, `table` decodes its rows in batches, and `rows` makes bits, positions, numbers
//! or values of them. `partition` reads a column from the names of subfolders. The crate trusts some
//! sizes and depths in a file, so `pages` and `thrift` check them first, and `fault` turns what still
//! goes wrong into an error.

mod batch;
mod column;
mod fault;
mod pages;
mod partition;
mod rows;
mod table;
mod thrift;

pub use self::rows::{read_bits, read_positions, read_sequence, read_values};
