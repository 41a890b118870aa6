//! Arrays of numbers, to keep beside bits in a file. `integers` has their encodings.

mod elias_fano;
mod numbers;
mod packed;

pub use elias_fano::EliasFano;
pub use packed::PackedInts;
