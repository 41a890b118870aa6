//! Builds indexes from files as their users save them, as `spider-index build` does.
//!
//! This needs the feature `input`. An [`Input`] is the source, and [`Options`] are the command's
//! flags. Nothing is printed: what the user should know comes back in a [`Summary`].
//! `spec/INPUT.md` has the rules of each format. [`Documents`] are the input of a text index.
//!
//! ```
//! use spider_index::input::{Input, Options};
//! use spider_index::{BuildOptions, Output};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("people.csv");
//! std::fs::write(&path, "name,member\nAda,true\nBob,false\nCy,true\n")?;
//! let mut options = Options::default();
//! options.column = Some("member".into());
//! let (built, summary) =
//!     Input::open(&path)?.build(&options, Output::memory(), BuildOptions::new())?;
//! assert!(summary.notes.is_empty());
//! assert!(built.into_index()?.iter_ones(..).eq([0, 2]));
//! # Ok::<(), spider_index::Error>(())
//! ```

// An input passes through five steps, which `build` and `reading` join:
//
// 1. `source` buffers its bytes, and `compression` unpacks them.
// 2. `guess/` settles the format, unless the options name it.
// 3. The reader of that format, in `formats/`, finds the bits.
// 4. If the format is text, `tables/` cuts it into lines, cells and numbers for that reader.
// 5. `gather/` puts the bits in order, and gives them to the builder.
//
// `sidecar`, `queries`, `documents` and `patterns` take the same steps to other ends.

mod build;
mod by_value;
mod byte_set;
mod compression;
mod documents;
mod failure;
mod folder;
mod formats;
mod gather;
mod guess;
mod options;
mod patterns;
mod queries;
mod reading;
mod show;
mod sidecar;
mod source;
mod tables;
mod watch;

pub use self::build::{Input, Summary};
pub use self::by_value::{ByValue, Value};
pub use self::byte_set::ByteSet;
pub use self::documents::{DocumentFormat, DocumentOptions, Documents};
pub use self::gather::sequence::Sequence;
pub use self::options::{BitOrder, Compression, Format, Options};
pub use self::patterns::PatternSyntax;
pub use self::queries::{Query, read_queries};
pub use self::sidecar::sidecar_range;
pub use self::tables::number::parse_argument;
pub use self::watch::Event;
