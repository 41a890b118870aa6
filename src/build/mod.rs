//! Bits in, an index out.

mod builder;
mod built;
mod combine;
mod compressed;
mod dense;
mod finish;
mod options;
mod output;
mod pack;
mod pipeline;
mod shortcuts;
mod spool;
mod store;
mod tally;
mod writer;

pub use builder::Builder;
pub use built::Built;
pub use combine::Operation;
pub use options::BuildOptions;
pub use output::Output;
pub use writer::IndexWriter;
