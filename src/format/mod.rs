//! What the bytes of an index mean. `spec/FORMAT.md` is the normative text.
//!
//! An index is a header, a table of sections, and the sections. A few numbers, the `Shape`, fix which
//! sections there are and how long each is. The builder lays a shape out as a `Directory`. `parse` goes
//! the other way, and refuses a table that is not exactly what its shape says. So the rest of the crate
//! can trust the length of every section, though never its contents.
//!
//! A member of a file that does not hold bits has the same header and table. Its layout has a `Schema`
//! in `structures`, which lists its sections and checks their lengths.

mod directory;
mod info;
mod integrity;
mod kind;
mod layout;
mod name;
mod parse;
mod schema;
mod sequence;
mod shape;
pub(crate) mod structures;
mod wire;

pub(crate) use directory::{Directory, Entry};
pub use info::{Info, Section};
pub(crate) use kind::Kind;
pub(crate) use layout::BLOCKS_PER_SUPERBLOCK;
pub use layout::{Layout, MAX_LEN};
pub(crate) use name::check_name;
pub(crate) use schema::SectionKind;
pub(crate) use sequence::{SAMPLE_LOGS, SequenceShape, packed_bytes};
pub(crate) use shape::{LabelLengths, Sampling, SecondLevel, Shape};
pub(crate) use structures::quads::{LINE_SYMBOLS, SUPERBLOCK_LINES, quad_bytes};
pub(crate) use wire::{MAGIC, cast};
