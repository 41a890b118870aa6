//! The text index of `spec/TEXT.md`: a naive writer, and what must hold of any file that opens.

mod check;
#[path = "../../../library/text/oracle.rs"]
#[allow(dead_code, reason = "shared with the library's tests")]
pub mod oracle;
mod shard;
mod trees;

pub use check::check;
pub use shard::*;
pub use trees::Tree;
