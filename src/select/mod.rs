//! Select: predict the basic block from the samples, and try it. `search` takes over on a miss.
//!
//! All arithmetic on values from the sections wraps. On a damaged file that gives a wrong
//! block, and a block is tested before it is read.

mod search;

use crate::arch::{self, Grid, Ops};
use crate::form::Form;
use crate::sections::{Block, Sections};

pub(crate) use search::{search, wrong_blocks};

/// Stands for the block of a query that has no prediction.
pub(crate) const NO_BLOCK: u64 = u64::MAX;

/// The position of the bit equal to `BIT` that has `rank` such bits before it.
#[inline(always)]
pub(crate) fn select<K: Ops, F: Form, const BIT: bool, const TWO_LEVELS: bool>(
    ops: K,
    sections: &Sections<'_>,
    rank: u64,
) -> Option<u64> {
    let found = if F::PLAIN {
        let predicted = predict::<F, TWO_LEVELS>(sections, BIT, rank, false);
        sections.prefetch_bits::<F>(predicted);
        let block = refine::<K, F>(ops, sections, BIT, rank, predicted);
        try_block::<K, F>(ops, sections, BIT, rank, block).ok_or(block)
    } else {
        try_both_sides::<K, F, TWO_LEVELS>(ops, sections, BIT, rank)
    };
    match found {
        Ok(position) => Some(position),
        Err(missed) => search::<K, F, BIT>(ops, sections, rank, missed),
    }
}

/// [`select`] where the samples are complete.
#[inline(always)]
pub(crate) fn look_up<const BIT: bool>(sections: &Sections<'_>, rank: u64) -> Option<u64> {
    Some(sections.samples(BIT).high(rank)?[0].get().min(sections.len - 1))
}

/// The basic block, which need not exist, that holds the predicted position or, if `nearest`,
/// whose start is nearest to it.
#[inline(always)]
pub(crate) fn predict<F: Form, const TWO_LEVELS: bool>(
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
    nearest: bool,
) -> u64 {
    let grid = Grid { layout: F::LAYOUT, nearest };
    let samples = sections.samples(bit);
    if TWO_LEVELS {
        let Some((high, low)) = samples.both(rank) else { return NO_BLOCK };
        arch::two_levels(high, low, samples.intervals(), grid, rank)
    } else {
        let Some(high) = samples.high(rank) else { return NO_BLOCK };
        arch::one_level(high, samples.intervals(), grid, rank)
    }
}

/// The common case of [`select`] for the interleaved layout: the answer, if it is in the block
/// whose start is nearest to the prediction or in the one before. Both are fetched at once and
/// no branch chooses, since a wrong branch would discard every later query in flight.
#[inline(always)]
fn try_both_sides<K: Ops, F: Form, const TWO_LEVELS: bool>(
    ops: K,
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
) -> Result<u64, u64> {
    let upper = predict::<F, TWO_LEVELS>(sections, bit, rank, true);
    let Some(upper) = sections.inner_block::<F>(upper) else { return Err(NO_BLOCK) };
    sections.prefetch_bits::<F>(upper.index() - 1);
    let block = upper.back_if(rank < upper.rank(bit));
    select_in(ops, sections, bit, rank, block).ok_or(block.index())
}

/// For the plain layout: the best block among those whose local ranks share a cache line with
/// the predicted one's. It takes no branch on them, so a poor prediction costs little.
#[inline(always)]
pub(crate) fn refine<K: Ops, F: Form>(
    ops: K,
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
    predicted: u64,
) -> u64 {
    let (Some(first), Some(window)) =
        (sections.block::<F>(predicted / 32 * 32), sections.window(predicted / 32))
    else {
        return predicted;
    };
    let base = if bit { first.superblock_rank(bit) } else { first.rank(bit) };
    (first.index() + ops.count_at_most(window, bit, rank.wrapping_sub(base) as u16)).wrapping_sub(1)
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
    select_in(ops, sections, bit, rank, sections.block::<F>(index)?)
}

#[inline(always)]
fn select_in<K: Ops, F: Form>(
    ops: K,
    sections: &Sections<'_>,
    bit: bool,
    rank: u64,
    block: Block<'_, F>,
) -> Option<u64> {
    let place = ops.select(&block.line(), F::SKIP, bit, rank.wrapping_sub(block.rank(bit)));
    let position = block.start() + place;
    (position < sections.len).then_some(position)
}
