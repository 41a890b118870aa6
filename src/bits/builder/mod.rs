//! Bits in, the sections of an index out.
//!
//! `push` takes bits in any form, and hands them to the builder of a layout. A dense build makes two
//! passes. In the first, `pack` writes the basic blocks and `tally` counts the ones. That count fixes
//! the sampling, by the policy in `options`. In the second, `finish` reads the blocks back and writes
//! the ranks and the samples. A compressed build cannot write until it knows its counts, so its ones
//! wait in a `spool`.
//!
//! The bytes go through a `pipeline` to the `store` of an `Output`: memory, or a temporary file.
//! `writer` puts several indexes in one output, and `member` writes a member that does not hold bits.

mod built;
pub(crate) mod compressed;
pub(crate) mod container;
pub(super) mod counts;
pub(super) mod dense;
mod finish;
mod member;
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
pub(crate) use member::MemberWriter;
pub use options::BuildOptions;
pub use output::Output;
pub use push::Builder;
pub use writer::IndexWriter;
