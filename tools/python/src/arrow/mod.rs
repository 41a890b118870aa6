//! Columns from any library that speaks Arrow's C data interface, read where they lie.

mod booleans;
mod interface;
mod values;

pub use booleans::read_arrow;
pub use values::push_values;
