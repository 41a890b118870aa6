//! A wavelet matrix: get, rank and select on a sequence of numbers, by queries on bits.
//!
//! Each value has a code, and each level holds one digit of every code, the highest first. A digit is
//! one bit or two. Between levels, the codes are sorted by that digit, and equal ones keep their order.
//! So below the last level equal codes lie together, in a run. `spec/WAVELET.md` describes the file.
//!
//! `alphabet` gives the codes, `build` makes the levels, and `head` finds them in a file. `queries` and
//! `batches` walk them, through the one trait in `level`, and `ahead` prefetches for a single query.
//! `README.md` is the page of usage.

mod ahead;
mod alphabet;
mod batches;
mod binary;
mod build;
mod distinct;
mod four_way;
mod head;
mod level;
mod levels;
#[allow(unsafe_code, reason = "passes on the promise of a mapping")]
mod matrix;
mod planes;
mod queries;
mod starts;
mod survey;

pub use build::WaveletOptions;
pub use matrix::WaveletMatrix;
