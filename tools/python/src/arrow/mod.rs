//! Columns from any library that speaks Arrow's C data interface, read where they lie.

mod booleans;
mod interface;

pub use booleans::read_arrow;
