//! Select: predict the basic block from the samples, and try it. `search` takes over on a miss.
//!
//! All arithmetic on values from the sections wraps. On a damaged file that gives a wrong
//! block, and a block is tested before it is read.

use super::guess::{NO_BLOCK, predict, refine, select_in, try_block};
use super::packing::{Packing, with_packing};
use super::search::{search, search_on};
use super::sections::Dense;
use crate::arch::{Cpu, IntoCache, Job, Ops};

/// The position of the bit equal to `BIT` that has `rank` such bits before it.
#[inline(always)]
pub(crate) fn select<K: Ops, P: Packing, const BIT: bool, const TWO_LEVELS: bool>(
    ops: K,
    dense: &Dense<'_>,
    rank: u64,
) -> Option<u64> {
    let found = if P::PLAIN {
        let predicted = predict::<P, TWO_LEVELS>(dense, BIT, rank, false);
        dense.prefetch_bits::<P>(&mut IntoCache, predicted);
        let block = refine::<K, P>(ops, dense, BIT, rank, predicted);
        try_block::<K, P>(ops, dense, BIT, rank, block).ok_or(block)
    } else {
        try_both_sides::<K, P, TWO_LEVELS>(ops, dense, BIT, rank)
    };
    match found {
        Ok(position) => Some(position),
        Err(missed) => search::<K, P, BIT>(ops, dense, rank, missed),
    }
}

/// [`select`] for a caller that knows neither the kernel nor the packing.
pub(crate) fn select_on(cpu: Cpu, dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    let block = with_packing!(dense.packing, P => match dense.samples(bit).has_two_levels() {
        true => predict::<P, true>(dense, bit, rank, false),
        false => predict::<P, false>(dense, bit, rank, false),
    });
    cpu.run(TryBlock(dense, bit, rank, block)).or_else(|| search_on(cpu, dense, bit, rank, block))
}

struct TryBlock<'s>(&'s Dense<'s>, bool, u64, u64);

impl Job for TryBlock<'_> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        let Self(dense, bit, rank, block) = self;
        with_packing!(dense.packing, P => try_block::<K, P>(ops, dense, bit, rank, block))
    }
}

/// [`select`] where the samples are complete.
#[inline(always)]
pub(crate) fn look_up<const BIT: bool>(dense: &Dense<'_>, rank: u64) -> Option<u64> {
    Some(dense.samples(BIT).high(rank)?[0].get().min(dense.len - 1))
}

/// The common case of [`select`] for the interleaved layout: the answer, if it is in the block
/// whose start is nearest to the prediction or in the one before. Both are fetched at once and
/// no branch chooses, since a wrong branch would discard every later query in flight.
#[inline(always)]
pub(crate) fn try_both_sides<K: Ops, P: Packing, const TWO_LEVELS: bool>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
) -> Result<u64, u64> {
    let upper = predict::<P, TWO_LEVELS>(dense, bit, rank, true);
    let Some(upper) = dense.inner_block::<P>(upper) else { return Err(NO_BLOCK) };
    dense.prefetch_bits::<P>(&mut IntoCache, upper.index() - 1);
    let block = upper.back_if(rank < upper.rank(bit));
    select_in(ops, dense, bit, rank, block).ok_or(block.index())
}
