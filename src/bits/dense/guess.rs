//! The two steps of a select: guess the basic block, and try it.

use super::packing::Packing;
use super::predict::{self, Grid};
use super::sections::{Block, Dense};
use super::superblock;
use crate::arch::Ops;
use crate::format::BLOCKS_PER_SUPERBLOCK;

/// Stands for the block of a query that has no prediction.
pub(crate) const NO_BLOCK: u64 = u64::MAX;

/// The basic block, which need not exist, that holds the predicted position or, if `nearest`,
/// whose start is nearest to it.
#[inline(always)]
pub(crate) fn predict<P: Packing, const TWO_LEVELS: bool>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    nearest: bool,
) -> u64 {
    let grid = Grid { layout: P::LAYOUT, nearest };
    if TWO_LEVELS {
        let Some((superblock, offset)) = by_low_samples::<P>(dense, bit, rank) else {
            return NO_BLOCK;
        };
        // A shift would be merged with the division before it, into a `shld` that is slow on AMD.
        return superblock.rotate_left(BLOCKS_PER_SUPERBLOCK.ilog2()) + grid.block_of(offset);
    }
    match by_high_samples(dense, bit, rank) {
        Some(position) => grid.block_of(position),
        None if rank < dense.count(bit) => {
            grid.block_of(superblock::predict::<P>(dense, bit, rank))
        }
        None => NO_BLOCK,
    }
}

/// The predicted position, which need not exist, if there are samples of this `rank`.
#[inline(always)]
pub(crate) fn by_samples<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    match by_low_samples::<P>(dense, bit, rank) {
        Some((superblock, offset)) => {
            Some(superblock.wrapping_mul(P::SUPERBLOCK_BITS).wrapping_add(offset))
        }
        None => by_high_samples(dense, bit, rank),
    }
}

#[inline(always)]
fn by_low_samples<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Option<(u64, u64)> {
    let samples = dense.samples(bit);
    let (high, low) = samples.both(rank)?;
    Some(predict::two_levels(high, low, samples.intervals(), P::SUPERBLOCK_BITS, rank))
}

/// With the span samples, if there are any.
#[inline(always)]
fn by_high_samples(dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    let samples = dense.samples(bit);
    let high = samples.high(rank)?;
    Some(if samples.has_spans() {
        let (span, entries) = samples.span(high);
        span.predict(entries, rank)
    } else {
        predict::coarse_position(high, samples.intervals(), rank)
    })
}

/// For the plain layout: the best block among those whose local ranks share a cache line with
/// the predicted one's. It takes no branch on them, so a poor prediction costs little.
#[inline(always)]
pub(crate) fn refine<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    predicted: u64,
) -> u64 {
    let (Some(first), Some(window)) =
        (dense.block::<P>(predicted / 32 * 32), dense.window(predicted / 32))
    else {
        return predicted;
    };
    let base = if bit { first.superblock_rank(bit) } else { first.rank(bit) };
    (first.index() + ops.count_at_most(window, bit, rank.wrapping_sub(base) as u16)).wrapping_sub(1)
}

/// The answer, if it is in block `index`. The block's own count tells, so no other is touched.
#[inline(always)]
pub(crate) fn try_block<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    index: u64,
) -> Option<u64> {
    select_in(ops, dense, bit, rank, dense.block::<P>(index)?)
}

#[inline(always)]
pub(crate) fn select_in<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    block: Block<'_, P>,
) -> Option<u64> {
    let place = ops.select(&block.line(), P::SKIP, bit, rank.wrapping_sub(block.rank(bit)));
    let position = block.start() + place;
    (position < dense.len).then_some(position)
}

/// The nearest block, which need not exist, that could hold an answer that `missed` does not.
#[inline(always)]
pub(crate) fn onward<P: Packing>(missed: Block<'_, P>, bit: bool, rank: u64) -> u64 {
    // A block holds at most 512 sought bits.
    let blocks = rank.wrapping_sub(missed.rank(bit)) as i64 >> 9;
    missed.index().wrapping_add_signed(blocks + i64::from(blocks == 0))
}
