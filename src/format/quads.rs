//! The sizes that a sequence of four symbols fixes.

use super::layout::LINE_BYTES;

/// The symbols in a line, beside its four local ranks.
pub(crate) const LINE_SYMBOLS: u64 = 224;

/// The lines in a superblock: the greatest power of two for which a local rank fits in 16 bits.
pub(crate) const SUPERBLOCK_LINES: u64 = 256;

/// The bytes of the lines and of the superblocks' ranks, for `len` symbols. Position `len` has a line
/// too, so that its rank is no special case.
pub(crate) const fn quad_bytes(len: u64) -> [u64; 2] {
    let lines = len / LINE_SYMBOLS + 1;
    [lines.saturating_mul(LINE_BYTES), lines.div_ceil(SUPERBLOCK_LINES) * 32]
}
