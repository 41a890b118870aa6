//! A wavelet matrix: get, rank and select on a sequence of numbers, by queries on bits.
//!
//! Each value has a code, and each level holds one bit of every code, the highest first. Between
//! levels, the codes whose bit was 0 move to the front, in order. So below the last level equal
//! codes lie together, in a run. `spec/WAVELET.md` describes the file.
//!
//! `alphabet` gives the codes, and `build` makes the levels. `queries` and `batches` walk them, and
//! `ahead` prefetches for a single query. `README.md` is the page of usage.

mod ahead;
mod alphabet;
mod batches;
mod build;
mod distinct;
mod level;
#[allow(unsafe_code, reason = "passes on the promise of a mapping")]
mod matrix;
mod planes;
mod queries;
mod starts;
mod survey;

pub use matrix::WaveletMatrix;
