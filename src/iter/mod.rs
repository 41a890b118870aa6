//! Iterators over the bits, and over the positions of the ones or the zeros.

mod bits;
mod positions;

pub use bits::Bits;
pub use positions::Positions;
