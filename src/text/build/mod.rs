//! Documents in, shards out.
//!
//! `builder` deals the documents into a `draft` of a shard, and hands each full one to the `workers`.
//! There `sort` turns its text into the transform and the samples, `digits` encodes the transform
//! with the codes of `huffman`, and `encode` writes the sections.

mod builder;
mod digits;
mod draft;
mod encode;
mod huffman;
mod options;
mod sort;
mod workers;

pub use builder::TextBuilder;
pub use options::TextOptions;
pub use workers::TextProgress;
