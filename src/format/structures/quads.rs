//! The sections of a sequence of four symbols.

use crate::error::expect_eq;
use crate::format::layout::LINE_BYTES;
use crate::format::schema::{Schema, SectionKind};

/// The symbols in a line, beside its four local ranks.
pub(crate) const LINE_SYMBOLS: u64 = 224;

/// The lines in a superblock: the greatest power of two for which a local rank fits in 16 bits.
pub(crate) const SUPERBLOCK_LINES: u64 = 256;

/// The occurrences of a symbol from one sample to the next.
pub(crate) const INTERVAL: u64 = 384;

/// The intervals in a group of samples, which takes 32 bytes.
pub(crate) const GROUP_INTERVALS: u64 = 23;

/// The occurrences that a group covers.
pub(crate) const GROUP_RANKS: u64 = INTERVAL * GROUP_INTERVALS;

pub(crate) const LINES: SectionKind = SectionKind::required(32, "quad-lines");
pub(crate) const RANKS: SectionKind = SectionKind::required(33, "quad-ranks");

/// All four or none. The parameter of each is how often its symbol occurs.
pub(crate) const SAMPLES: [SectionKind; 4] = [
    SectionKind::optional(34, "quad-samples-0"),
    SectionKind::optional(35, "quad-samples-1"),
    SectionKind::optional(36, "quad-samples-2"),
    SectionKind::optional(37, "quad-samples-3"),
];

/// The bytes of the lines and of the superblocks' ranks, for `len` symbols. Position `len` has a line
/// too, so that its rank is no special case.
pub(crate) const fn quad_bytes(len: u64) -> [u64; 2] {
    let lines = len / LINE_SYMBOLS + 1;
    [lines.saturating_mul(LINE_BYTES), lines.div_ceil(SUPERBLOCK_LINES) * 32]
}

pub(super) const QUADS: Schema = Schema {
    kinds: &[LINES, RANKS, SAMPLES[0], SAMPLES[1], SAMPLES[2], SAMPLES[3]],
    check: |directory| {
        let (len, mut all) = (directory.shape.len, 0);
        directory.expect(LINES, quad_bytes(len)[0], 0)?;
        directory.expect(RANKS, quad_bytes(len)[1], 0)?;
        if SAMPLES.iter().all(|&kind| directory.entry(kind).is_none()) {
            return Ok(());
        }
        for kind in SAMPLES {
            let count = directory.parameter(kind, len)?;
            directory.expect(kind, 32 * count.div_ceil(GROUP_RANKS), count)?;
            all += count;
        }
        expect_eq(SAMPLES[3].name, "the sum of the four parameters", len, all)
    },
};
