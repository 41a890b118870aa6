//! A reader for each format.
//!
//! A reader is told its format, and guesses none. It takes bytes from a `Source` and gives bits to
//! `gather`, in pieces, so that an input of any size streams. Formats that are text leave their
//! lines and cells to `tables`.

pub mod bytes;
pub mod fasta;
pub mod genome;
pub mod intervals;
pub mod jsonl;
pub mod npy;
pub mod npy_header;
#[cfg(feature = "parquet")]
pub mod parquet;
pub mod positions;
pub mod raw;
pub mod roaring;
pub mod sdsl;
pub mod sequence;
pub mod simple_sds;
pub mod text;
pub mod values;
