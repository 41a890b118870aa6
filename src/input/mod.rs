//! Builds indexes from files as their users save them, as `spider-index build` does.
//!
//! This needs the feature `input`. An [`Input`] is the source, and [`Options`] are the command's
//! flags. Nothing is printed: what the user should know comes back in a [`Summary`].
//! `spec/INPUT.md` has the rules of each format.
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

mod build;
mod byte_set;
mod compression;
mod formats;
mod gather;
mod guess;
mod options;
mod queries;
mod reading;
mod sequence;
mod show;
mod source;
mod tables;
mod watch;

pub use self::build::{Input, Summary};
pub use self::byte_set::ByteSet;
pub use self::options::{BitOrder, Compression, Format, Options};
pub use self::watch::Event;

// What the command shares with the readers.
#[doc(hidden)]
pub use self::{
    queries::{Queries, QueryLines, read_queries, read_query_lines},
    reading::check_in_place,
    sequence::Sequence,
    show::{count, escape, grouped, shorten},
    tables::number::parse_argument,
};
#[doc(hidden)]
pub use crate::storage::metadata_of;
