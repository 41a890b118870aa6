//! Bits in, an index out.

mod built;
pub(super) mod compressed;
pub(super) mod container;
pub(super) mod counts;
pub(super) mod dense;
mod finish;
pub(super) mod options;
mod output;
mod pack;
mod pipeline;
mod push;
mod spool;
mod store;
mod tally;
mod writer;

pub use built::Built;
pub use options::BuildOptions;
pub use output::Output;
pub use push::Builder;
pub use writer::IndexWriter;
