//! The arithmetic of a prediction, on ordinary registers.
//!
//! It wraps, so damaged samples give a wrong block and nothing worse.

use zerocopy::little_endian::{U16, U64};

use crate::format::Layout;

/// The ranks between high samples and between low ones. Each array is laid out as one vector.
#[derive(Clone, Copy, Default)]
pub(crate) struct Intervals {
    pub logs: [u64; 2],
    /// The intervals less one.
    pub masks: [u64; 2],
}

impl Intervals {
    pub(crate) fn new(logs: [u32; 2]) -> Self {
        Self { logs: logs.map(u64::from), masks: logs.map(|log| (1 << log) - 1) }
    }

    /// The share of `distance` that `rank` has gone from one sample of `level` to the next.
    #[inline(always)]
    fn interpolate(&self, level: usize, distance: u64, rank: u64) -> u64 {
        distance.wrapping_mul(rank & self.masks[level]) >> self.logs[level]
    }
}

/// How a predicted position becomes a block. Callers pass a constant.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub layout: Layout,
    /// Prefetches the block whose start is nearest, in place of the one that holds the position.
    pub nearest: bool,
}

impl Grid {
    #[inline(always)]
    pub(crate) fn block_of(self, position: u64) -> u64 {
        let bias = if self.nearest { self.layout.block_bits() / 2 } else { 0 };
        divide(position.wrapping_add(bias), self.layout.block_bits())
    }
}

/// `value / divisor`, exact while their product is below 2⁶⁴: the reciprocal is too large by
/// less than 2⁻⁶⁴, so the quotient is too large by less than `1 / divisor`. Knowing that bound
/// saves the shifts that the compiler would add.
#[inline(always)]
pub(crate) fn divide(value: u64, divisor: u64) -> u64 {
    ((u128::from(value) * u128::from(u64::MAX / divisor + 1)) >> 64) as u64
}

#[inline(always)]
pub(crate) fn coarse_position(high: &[U64; 2], intervals: &Intervals, rank: u64) -> u64 {
    let [before, after] = high.map(U64::get);
    before.wrapping_add(intervals.interpolate(0, after.wrapping_sub(before), rank))
}

/// A superblock, and an offset from its start that may pass its end.
#[inline(always)]
pub(crate) fn two_levels(
    high: &[U64; 2],
    low: &[U16; 2],
    intervals: &Intervals,
    superblock_bits: u64,
    rank: u64,
) -> (u64, u64) {
    let [before, after] = low.map(|sample| u64::from(sample.get()));
    let distance = after.wrapping_sub(before);
    let distance = distance.min(distance.wrapping_add(superblock_bits));
    let offset = before.wrapping_add(intervals.interpolate(1, distance, rank));
    // That is an offset from some superblock: take the one that puts it nearest.
    let start = coarse_position(high, intervals, rank).wrapping_sub(offset);
    (divide(start.wrapping_add(superblock_bits / 2), superblock_bits), offset)
}
