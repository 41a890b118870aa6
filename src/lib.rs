//! A rank/select index over a vector of bits, which lives in a file.
//!
//! It takes 3.83% more space than the bits, and a query costs about one cache miss. A program
//! maps the file and queries it at once, with no copy and no parsing pass. The structure is
//! SPIDER (Laws et al., SEA 2024). Two more [`Layout`]s compress ones that are rare or come in runs.
//!
//! ```
//! use spider_index::{BuildOptions, Builder, Output, SpiderIndex};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("out.spdr");
//! let mut builder = Builder::new(Output::file(&path)?, BuildOptions::new())?;
//! builder.push_positions(&[0, 1, 3, 9])?;
//! builder.finish()?;
//!
//! // SAFETY: nothing changes the file in place.
//! let index = unsafe { SpiderIndex::open(&path)? };
//! assert_eq!(index.rank1(4), 3); // the ones before position 4
//! assert_eq!(index.select1(3), Some(9)); // the one with 3 ones before it
//!
//! let mut answers = [0; 3];
//! index.rank1_batch(&[9, 0, 2], &mut answers);
//! assert_eq!(answers, [3, 0, 2]);
//! # Ok::<(), spider_index::Error>(())
//! ```
//!
//! - [`SpiderIndex`] owns its bytes, and [`IndexView`] borrows them. The queries are described
//!   on the view.
//! - [`Builder`] streams bits to an [`Output`]. [`BuildOptions`] picks the variant, and
//!   [`Builder::sidecar`] indexes bits that stay where they are. For small cases, `collect()`
//!   booleans or call [`SpiderIndex::from_words`].
//! - [`Expression`] counts, lists or builds set operations over any number of indexes.
//! - [`OpenOptions`] sets paging, the [`Kernel`] and a sidecar's bits.
//! - [`IndexWriter`] puts many indexes in one file, and [`IndexFile`] finds them by number or name.
//! - [`PackedInts`] and [`EliasFano`] are arrays of numbers, to keep in the same file as the bits.
//! - [`Quads`] has rank and select on four symbols, such as DNA.
//! - [`WaveletMatrix`] has rank and select on a sequence of numbers.
//! - [`TextIndex`] counts and locates any string in a set of documents.
//!
//! The default features, `cli` and `parquet`, build the command line. A program that needs only the
//! library turns them off with `default-features = false`. The feature `input` then adds the module
//! of that name, which reads every format that the command line does; `parquet` adds that one.
//! The feature `export` adds the module that writes them, and `text` the builder of a text index.
//! `input` turns `text` on.

#![deny(unsafe_code)]

#[allow(unsafe_code, reason = "SIMD instructions")]
mod arch;
mod arrays;
mod bits;
mod error;
#[cfg(feature = "export")]
pub mod export;
mod file;
mod format;
#[cfg(feature = "input")]
pub mod input;
mod integers;
mod storage;
mod symbols;
mod text;
mod verify;

pub use arch::Kernel;
pub use arrays::{EliasFano, PackedInts};
pub use bits::builder::{BuildOptions, Builder, Built, IndexWriter, Output};
pub use bits::sets::{Expression, Operation};
pub use bits::view::{Bits, IndexView, Positions, Runs};
pub use error::{Error, ErrorKind, Message, Part, Result};
pub use file::{IndexFile, OpenOptions, SpiderIndex};
pub use format::{Info, Layout, MAX_LEN, Section};
pub use storage::Replacement;
pub use symbols::quads::{Quads, QuadsBuilder};
pub use symbols::wavelet::{WaveletMatrix, WaveletOptions};
pub use text::{Hit, Hits, Strand, TextIndex, TextSearch};
#[cfg(feature = "text")]
pub use text::{TextBuilder, TextOptions, TextProgress};

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
