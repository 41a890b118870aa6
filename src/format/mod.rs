//! What the bytes of an index mean. `spec/FORMAT.md` is the normative text.

mod directory;
mod info;
mod integrity;
mod kind;
mod layout;
mod name;
mod parse;
mod sequence;
mod shape;
mod wire;

pub(crate) use directory::{Directory, Entry};
pub use info::{Info, Section};
pub(crate) use kind::Kind;
pub(crate) use layout::BLOCKS_PER_SUPERBLOCK;
pub use layout::{Layout, MAX_LEN};
pub(crate) use name::check_name;
pub(crate) use sequence::{SAMPLE_LOGS, SequenceShape};
pub(crate) use shape::{LabelLengths, Sampling, Shape};
pub(crate) use wire::MAGIC;
