//! The second step of select: look for the answer in one basic block.

use super::packing::Packing;
use super::sections::{Block, Dense};
use crate::arch::Ops;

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
