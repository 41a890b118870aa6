//! One column of a Parquet file, through the `parquet` crate.
//!
//! That crate trusts some sizes and depths in a file, so `pages` and `thrift` check them first.

mod column;
mod pages;
mod thrift;

pub use self::column::read;
