//! Select without a good prediction, in logarithmic time whatever the sections hold.

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::block::try_block;
use super::bracket::{Candidates, candidates};
use super::packing::{Packing, with_packing};
use super::sections::Dense;
use crate::arch::{Cpu, IntoCache, Job, Ops};

/// Blocks probed at once. Their cache misses overlap, and two rounds cover a superblock.
const PROBES: u64 = 15;

/// The most queries of a batch that are searched for at once.
pub(crate) const TOGETHER: usize = 128;

/// Select for a query whose answer was not in block `missed`.
#[cold]
#[inline(never)]
pub(crate) fn search<K: Ops, P: Packing, const BIT: bool>(
    ops: K,
    dense: &Dense<'_>,
    rank: u64,
    missed: u64,
) -> Option<u64> {
    ops.run(Search::<P, BIT> { dense, rank, missed, packing: PhantomData })
}

/// [`search`] for a caller that knows neither the kernel nor the packing. No answer is `u64::MAX`,
/// which spares the caller's loop a test of its other answers.
#[cold]
#[inline(never)]
pub(crate) fn search_on(cpu: Cpu, dense: &Dense<'_>, bit: bool, rank: u64, missed: u64) -> u64 {
    let found = with_packing!(dense.packing, P => match bit {
        true => cpu.run(Search::<P, true> { dense, rank, missed, packing: PhantomData }),
        false => cpu.run(Search::<P, false> { dense, rank, missed, packing: PhantomData }),
    });
    found.unwrap_or(u64::MAX)
}

struct Search<'s, P, const BIT: bool> {
    dense: &'s Dense<'s>,
    rank: u64,
    missed: u64,
    packing: PhantomData<P>,
}

impl<P: Packing, const BIT: bool> Job for Search<'_, P, BIT> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        let Self { dense, rank, missed, .. } = self;
        if rank >= dense.count(BIT) {
            return None;
        }
        if let Some(position) = try_neighbour::<K, P>(ops, dense, BIT, rank, missed) {
            return Some(position);
        }
        let Candidates { wanted, mut first, mut last } =
            match candidates::<P>(dense, BIT, rank, missed) {
                ControlFlow::Continue(candidates) => candidates,
                ControlFlow::Break(position) => return Some(position),
            };
        dense.prefetch_bits::<P>(&mut IntoCache, first);
        dense.prefetch_bits::<P>(&mut IntoCache, last);
        if last > first + PROBES {
            // In a run, the answer is at one end. A fetch of the ends costs no extra wait.
            let probe =
                |index| dense.block::<P>(index).map_or(u64::MAX, |block| block.local_rank(BIT));
            let (low, high) = (probe(first + 1) > wanted, probe(last) <= wanted);
            (first, last) =
                (select_unpredictable(high, last, first), select_unpredictable(low, first, last));
        }
        let block = find_block::<P>(dense, BIT, wanted, first, last);
        // Only a damaged index misses again. Any position is as good as another then.
        Some(try_block::<K, P>(ops, dense, BIT, rank, block).unwrap_or(0))
    }
}

/// Most misses are by one block. This tries that one, if it would hold the answer were it as dense
/// as block `missed`.
#[inline(always)]
fn try_neighbour<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    missed: u64,
) -> Option<u64> {
    let block = dense.block::<P>(missed)?;
    let ones = ops.rank(&block.line(), P::SKIP, P::BLOCK_BITS);
    let here = if bit { ones } else { P::BLOCK_BITS - ones };
    // The rank from the start of the block before.
    let within = rank.wrapping_sub(block.rank(bit)).wrapping_add(here);
    let steps = u64::from(within >= here) + u64::from(within >= 2 * here);
    (within < 3 * here).then_some(())?;
    try_block::<K, P>(ops, dense, bit, rank, (missed + steps).wrapping_sub(1))
}

/// [`search`] for up to [`TOGETHER`] queries of a batch, whose places in `answers` hold a block
/// that is near. They take turns to bisect, so that each one's probe arrives during the others'.
#[inline(always)]
pub(crate) fn search_together<K: Ops, P: Packing, const BIT: bool>(
    ops: K,
    dense: &Dense<'_>,
    ranks: &[u64],
    answers: &mut [u64],
    missed: &[usize],
) {
    let prefetch = |block| match P::PLAIN {
        true => dense.prefetch_ranks::<P>(&mut IntoCache, block),
        false => dense.prefetch_bits::<P>(&mut IntoCache, block),
    };
    let (mut open, mut count) = ([(0, Candidates::default()); TOGETHER], 0);
    let (mut placed, mut done) = ([0; TOGETHER], 0);
    for &at in missed {
        match candidates::<P>(dense, BIT, ranks[at], answers[at]) {
            ControlFlow::Break(position) => answers[at] = position,
            ControlFlow::Continue(left) => {
                prefetch(left.middle());
                (open[count], placed[done]) = ((at, left), at);
                (count, done) = (count + 1, done + 1);
            }
        }
    }
    while count > 0 {
        for nth in 0..std::mem::take(&mut count) {
            let (at, mut left) = open[nth];
            let middle = left.middle();
            let is_onward =
                dense.block::<P>(middle).is_some_and(|block| block.local_rank(BIT) <= left.wanted);
            left.first = select_unpredictable(is_onward, middle, left.first);
            left.last = select_unpredictable(is_onward, left.last, middle.saturating_sub(1));
            prefetch(left.middle());
            (open[count], answers[at]) = ((at, left), left.first);
            count += usize::from(left.first < left.last);
        }
    }
    if P::PLAIN {
        placed[..done].iter().for_each(|&at| dense.prefetch_bits::<P>(&mut IntoCache, answers[at]));
    }
    for &at in &placed[..done] {
        answers[at] = try_block::<K, P>(ops, dense, BIT, ranks[at], answers[at]).unwrap_or(0);
    }
}

/// The last of the blocks `first..=last`, all in one superblock, whose local rank is at most `wanted`.
#[inline(always)]
fn find_block<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    wanted: u64,
    mut first: u64,
    mut last: u64,
) -> u64 {
    while first < last {
        let step = (last - first) / (PROBES + 1) + 1;
        // A fixed number of probes leaves no branch to guess. Those past the last repeat it.
        let mut found = first;
        for nth in 1..=PROBES {
            let probe = last.min(first + nth * step);
            let is_onward =
                dense.block::<P>(probe).is_some_and(|block| block.local_rank(bit) <= wanted);
            found = select_unpredictable(is_onward, probe, found);
        }
        (first, last) = (found, last.min(found + step - 1));
    }
    first
}
