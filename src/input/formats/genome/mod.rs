//! Genome tables: BED, VCF, GFF and any other with a chromosome, a start and an end in each row.
//!
//! One reader serves them all, for `build` and for queries. `tables::records` finds the three
//! cells of a line, `spans` says which bases they cover, and `index` gathers those by chromosome.
//!
//! No crate serves. Those for BED, VCF and GFF each keep to one specification, and so refuse what
//! real files have: `track` lines, a header, spaces between cells, `1e+05`, a VCF without its
//! header. None reads columns that the user names.

mod index;
pub mod spans;

pub use self::index::read;
