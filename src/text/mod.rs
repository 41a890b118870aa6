//! The text index: an FM-index (Ferragina and Manzini) over documents of any bytes.
//!
//! The documents are dealt into shards, and a `shard` is a whole FM-index of its pieces of them.
//! `index` opens the shards of a file and places each among the documents. `search` asks every shard,
//! and `cuts` adds the matches that run from one shard into the next. `documents` reads the text back,
//! and `lines` and `strands` are made of those queries. `threads` shares a batch among threads.

#[cfg(feature = "text")]
mod build;
mod cuts;
mod documents;
#[allow(unsafe_code, reason = "passes on the promise that mapping needs")]
mod index;
mod lines;
mod search;
mod shard;
mod strands;
mod threads;

#[cfg(feature = "text")]
pub use build::{TextBuilder, TextOptions, TextProgress};
pub use index::TextIndex;
pub use search::{Hit, Hits};
pub(crate) use shard::Shard;
pub use strands::Strand;
pub use threads::TextSearch;
