//! Set operations on indexes.

mod combine;

pub use combine::Operation;
