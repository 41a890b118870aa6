//! The two arrays of numbers. Each has one section.

use crate::format::schema::{Schema, SectionKind};
use crate::format::sequence::{SequenceShape, packed_bytes};

/// Its parameter is the width of a number.
pub(crate) const FIELDS: SectionKind = SectionKind::required(19, "fields");

/// Its parameter is the last number, or 0 if there is none.
pub(crate) const SORTED: SectionKind = SectionKind::required(20, "sorted");

pub(super) const PACKED_INTS: Schema = Schema {
    kinds: &[FIELDS],
    check: |directory| {
        let width = directory.parameter(FIELDS, 64)?;
        directory.expect(FIELDS, packed_bytes(directory.shape.len, width as u32), width)
    },
};

pub(super) const ELIAS_FANO: Schema = Schema {
    kinds: &[SORTED],
    check: |directory| {
        let count = directory.shape.len;
        let last = directory.parameter(SORTED, if count == 0 { 0 } else { u64::MAX })?;
        directory.expect(SORTED, SequenceShape::up_to(count, last).bytes(), last)
    },
};
