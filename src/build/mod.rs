//! Bits in, an index out.

mod builder;
mod built;
mod finish;
mod options;
mod output;
mod pack;
mod pipeline;
mod shortcuts;
mod store;
mod tally;
mod writer;

pub use builder::Builder;
pub use built::Built;
pub use options::BuildOptions;
pub use output::Output;
pub use writer::IndexWriter;
