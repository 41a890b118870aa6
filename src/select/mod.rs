//! Select: predict the basic block from the samples, and try it. `search` takes over on a miss.
//!
//! All arithmetic on values from the sections wraps. On a damaged file that gives a wrong
//! block, and a block is tested before it is read.

mod search;

use crate::arch::Ops;
use crate::form::Form;
use crate::format::BLOCKS_PER_SUPERBLOCK;
use crate::sections::{Block, Pair, Sections, WINDOW};

pub(crate) use search::{search, wrong_blocks};

/// Stands for the block of a query that has no prediction.
pub(crate) const NO_BLOCK: u64 = u64::MAX;

/// The position of the bit equal to `BIT` that has `rank` such bits before it.
#[inline(always)]
pub(crate) fn select<K: Ops, F: Form, const BIT: bool>(
    ops: K,
    sections: &Sections<'_>,
    rank: u64,
) -> Option<u64> {
    let mut block = predict::<F>(sections, BIT, rank);
    if F::PLAIN {
        sections.prefetch_bits::<F>(block);
        block = refine::<F>(sections, BIT, rank, block);
    }
    match try_block::<K, F>(ops, sections, BIT, rank, block) {
        Some(position) => Some(position),
        None => search::<K, F, BIT>(ops, sections, rank, block),
    }
}

/// The predicted basic block, which need not exist.
#[inline(always)]
pub(crate) fn predict<F: Form>(sections: &Sections<'_>, bit: bool, rank: u64) -> u64 {
    let Some((high, low)) = sections.samples(bit).around(rank) else {
        return NO_BLOCK;
    };
    let coarse =
        high.before.wrapping_add(interpolate(high, high.after.wrapping_sub(high.before), rank));
    let Some(low) = low else {
        return F::block_of(coarse);
    };
    // A low sample is an offset in some superblock: take the one that puts it nearest.
    let superblock =
        F::superblock_of(coarse.wrapping_add(F::SUPERBLOCK_BITS / 2).wrapping_sub(low.before));
    let distance = low.after.wrapping_sub(low.before);
    let distance = distance.min(distance.wrapping_add(F::SUPERBLOCK_BITS));
    let offset = low.before.wrapping_add(interpolate(low, distance, rank));
    (superblock * BLOCKS_PER_SUPERBLOCK).wrapping_add(F::block_of(offset))
}

/// The share of `distance` that `rank` has gone from the first of two samples to the second.
#[inline(always)]
fn interpolate(pair: Pair, distance: u64, rank: u64) -> u64 {
    distance.wrapping_mul(rank & ((1 << pair.log) - 1)) >> pair.log
}

/// For the plain layout: the best block among those whose local ranks share a cache line with
/// the predicted one's. It takes no branch on them, so a poor prediction costs little.
#[inline(always)]
pub(crate) fn refine<F: Form>(
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
    predicted: u64,
) -> u64 {
    let first = predicted - predicted % WINDOW;
    let (Some(block), Some(window)) = (sections.block::<F>(first), sections.window(first)) else {
        return predicted;
    };
    let wanted = rank.wrapping_sub(block.superblock_rank(bit)) as u16;
    let first_offset = (first % BLOCKS_PER_SUPERBLOCK * F::BLOCK_BITS) as u16;
    let mut reached = 0u32;
    for (index, ones) in window.iter().enumerate() {
        let offset = first_offset + index as u16 * F::BLOCK_BITS as u16;
        let local_rank = if bit { ones.get() } else { offset.wrapping_sub(ones.get()) };
        reached += u32::from(local_rank <= wanted);
    }
    (first + u64::from(reached)).wrapping_sub(1)
}

/// The answer, if it is in block `index`. The block's own count tells, so no other is touched.
#[inline(always)]
pub(crate) fn try_block<K: Ops, F: Form>(
    ops: K,
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
    index: u64,
) -> Option<u64> {
    let block: Block<'_, F> = sections.block(index)?;
    let in_line = ops.select(&block.line(), F::SKIP, bit, rank.wrapping_sub(block.rank(bit)))?;
    let position = block.start().wrapping_sub(F::SKIP.into()).wrapping_add(in_line);
    (position < sections.len).then_some(position)
}
