//! Bits in, an index out.

mod builder;
mod finish;
mod options;
mod output;
mod pack;
mod pipeline;
mod shortcuts;

pub use builder::Builder;
pub use finish::Built;
pub use options::BuildOptions;
pub use output::Output;
