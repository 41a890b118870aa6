//! Writes the bits of an index in the formats that other programs read, as `spider-index export`
//! does.
//!
//! This needs the feature `export`. The module [`input`](crate::input) reads each format back.
//! Without the feature, [`IndexView::read_bits`](crate::IndexView::read_bits) gives packed bytes.
//!
//! ```
//! use spider_index::SpiderIndex;
//! use spider_index::export::Format;
//!
//! let index = SpiderIndex::from_words(&[0b1011], 10)?;
//! let mut text = Vec::new();
//! Format::Intervals.write(index.view(), "", &mut text, |_| ())?;
//! assert_eq!(text, b"0\t2\n3\t4\n");
//! assert!(!Format::Intervals.keeps_len(index.view()));
//! assert_eq!((Format::Npy.name(), Format::Npy.min_bytes(index.view())), ("npy", 10));
//! assert!(Format::Bed.check_name("chr1").is_ok() && Format::Bed.check_name("#1").is_err());
//! # Ok::<(), spider_index::Error>(())
//! ```

mod arrays;
mod format;
mod lines;
mod names;
mod roaring;

pub use format::Format;
