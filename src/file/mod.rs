//! Who owns the bytes of an index, and the ways to open one.

#[allow(unsafe_code, reason = "a view kept beside its owner")]
mod index;
#[allow(unsafe_code, reason = "passes on the promise that mapping needs")]
mod options;

pub use index::SpiderIndex;
pub use options::OpenOptions;
