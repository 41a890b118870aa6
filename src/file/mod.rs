//! Who owns the bytes of an index, and the ways to open one.
//!
//! A `Source` is a mapping, or any buffer. `SpiderIndex` keeps one beside the view of it, and passes
//! each query on. `IndexFile` finds the indexes of a file that has several. `OpenOptions` makes both.
//! A `Member` is to any other structure what `SpiderIndex` is to bits.

#[allow(unsafe_code, reason = "a view kept beside its owner")]
mod index;
pub(crate) mod index_file;
#[allow(unsafe_code, reason = "a view kept beside its owner")]
mod member;
mod methods;
#[allow(unsafe_code, reason = "passes on the promise that mapping needs")]
mod options;
#[allow(unsafe_code, reason = "passes on the promise that mapping needs")]
mod source;

mod shortcuts;

pub use index::SpiderIndex;
pub use index_file::IndexFile;
pub(crate) use member::{Member, Parsed, Structure};
pub(crate) use methods::member_methods;
pub use options::OpenOptions;
