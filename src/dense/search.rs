//! Select without a good prediction, in logarithmic time whatever the sections hold.

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::guess::{predict, try_block};
use super::packing::{Packing, with_packing};
use super::sections::{Block, Dense};
use super::spans::Mark;
use super::superblock;
use crate::arch::{Cpu, Job, Ops, Prefetch};
use crate::format::BLOCKS_PER_SUPERBLOCK;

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

/// [`search`] for a caller that knows neither the kernel nor the packing.
#[cold]
#[inline(never)]
pub(crate) fn search_on(
    cpu: Cpu,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    missed: u64,
) -> Option<u64> {
    with_packing!(dense.packing, P => match bit {
        true => cpu.run(Search::<P, true> { dense, rank, missed, packing: PhantomData }),
        false => cpu.run(Search::<P, false> { dense, rank, missed, packing: PhantomData }),
    })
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
        let Candidates { wanted, mut first, mut last } =
            match candidates::<P>(dense, BIT, rank, missed) {
                ControlFlow::Continue(candidates) => candidates,
                ControlFlow::Break(position) => return Some(position),
            };
        dense.ask_bits::<P>(&mut Prefetch, first);
        dense.ask_bits::<P>(&mut Prefetch, last);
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

/// The blocks of one superblock that may hold an answer, and the answer's rank in that superblock.
#[derive(Clone, Copy, Default)]
struct Candidates {
    wanted: u64,
    first: u64,
    last: u64,
}

impl Candidates {
    #[inline(always)]
    fn middle(&self) -> u64 {
        (self.first + self.last).div_ceil(2)
    }
}

/// What the ranks, the samples and block `missed` say of a `rank` in range. That may be its answer.
#[inline(always)]
fn candidates<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    missed: u64,
) -> ControlFlow<u64, Candidates> {
    let mut bracket = Bracket::around::<P>(dense, bit, rank);
    if let Some(block) = dense.block::<P>(missed)
        && missed / BLOCKS_PER_SUPERBLOCK == bracket.superblock
    {
        bracket.narrow::<P>(block, bit, rank);
    }
    let (first, last) = bracket.offsets(rank);
    if first >= last {
        let start = bracket.superblock * P::SUPERBLOCK_BITS;
        return ControlFlow::Break(start.saturating_add(first).min(dense.len - 1));
    }
    let [first, last] = [first, last].map(|offset| bracket.block_at::<P>(offset));
    ControlFlow::Continue(Candidates {
        wanted: rank.wrapping_sub(bracket.superblock_rank),
        first,
        last,
    })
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
    let ask = |block| match P::PLAIN {
        true => dense.ask_ranks::<P>(&mut Prefetch, block),
        false => dense.ask_bits::<P>(&mut Prefetch, block),
    };
    let (mut open, mut count) = ([(0, Candidates::default()); TOGETHER], 0);
    let (mut placed, mut done) = ([0; TOGETHER], 0);
    for &at in missed {
        match candidates::<P>(dense, BIT, ranks[at], answers[at]) {
            ControlFlow::Break(position) => answers[at] = position,
            ControlFlow::Continue(left) => {
                ask(left.middle());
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
            ask(left.middle());
            (open[count], answers[at]) = ((at, left), left.first);
            count += usize::from(left.first < left.last);
        }
    }
    if P::PLAIN {
        placed[..done].iter().for_each(|&at| dense.ask_bits::<P>(&mut Prefetch, answers[at]));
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
        let (mut probe, mut found) = (first + step, first);
        while probe <= last {
            let Some(block) = dense.block::<P>(probe) else { break };
            found = select_unpredictable(block.local_rank(bit) <= wanted, probe, found);
            probe += step;
        }
        (first, last) = (found, last.min(found + step - 1));
    }
    first
}

/// A place in a superblock, and the number of sought bits before it in the whole vector.
#[derive(Clone, Copy)]
struct Side {
    offset: u64,
    rank: u64,
}

/// The superblock of an answer, and the nearest sides on either side of it in that superblock.
struct Bracket {
    superblock: u64,
    superblock_rank: u64,
    before: Side,
    after: Side,
    /// The rank of the sample at `before`, if that is one.
    sampled: Option<u64>,
}

impl Bracket {
    /// `rank` must be in range, so that the index is not empty.
    #[inline(always)]
    fn around<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Self {
        let rank_at = |superblock| superblock::rank_at::<P>(dense, bit, superblock);
        let samples = dense.samples(bit);
        let bounds = samples.high(rank).map(|high| {
            let ((span, entries), mask) = (samples.span(high), samples.intervals().masks[0]);
            let [before, after] = high.map(|position| position.get());
            match samples.has_spans() {
                true => span.bounds(entries, rank),
                false => [
                    Mark { position: before, rank: rank & !mask },
                    Mark { position: after, rank: (rank | mask) + 1 },
                ],
            }
        });
        let superblock = match bounds {
            Some([before, after]) => {
                let last = P::superblock_of(after.position).min(dense.ranks().len() as u64 - 1);
                superblock::bisect::<P>(
                    dense,
                    bit,
                    rank,
                    last.min(P::superblock_of(before.position)),
                    last,
                )
            }
            None => superblock::find::<P>(dense, bit, rank),
        };

        let (start, superblock_rank) = (superblock * P::SUPERBLOCK_BITS, rank_at(superblock));
        let size = P::SUPERBLOCK_BITS.min(dense.len - start);
        let mut before = Side { offset: 0, rank: superblock_rank };
        let mut after = Side { offset: size, rank: rank_at(superblock + 1) };
        let mut sampled = None;
        let finest = match samples.both(rank) {
            Some((_, low)) => {
                let mask = samples.intervals().masks[1];
                Some([
                    (low[0].get().into(), rank & !mask),
                    (low[1].get().into(), (rank | mask) + 1),
                ])
            }
            None => {
                bounds.map(|both| both.map(|mark| (mark.position.saturating_sub(start), mark.rank)))
            }
        };
        if let Some(both) = finest {
            let [first, second] =
                both.map(|(offset, rank)| Side { offset: size.min(offset), rank });
            sampled = (!samples.has_spans()).then_some(first.rank);
            before = select_unpredictable(first.rank >= before.rank, first, before);
            after = select_unpredictable(second.rank < after.rank, second, after);
        }
        Self { superblock, superblock_rank, before, after, sampled }
    }

    /// The block predicted by interpolating between the sides. Only [`wrong_blocks`] needs it.
    #[inline(always)]
    fn predict<P: Packing>(&self, rank: u64) -> u64 {
        let distance = self.after.offset.saturating_sub(self.before.offset) as u32;
        let gone = rank.wrapping_sub(self.before.rank) as u32;
        let whole = self.after.rank.wrapping_sub(self.before.rank) as u32;
        self.block_at::<P>(
            self.before.offset + u64::from(distance.wrapping_mul(gone) / whole.max(1)),
        )
    }

    /// Moves a side to the start of `block`, which is in this superblock, if that is nearer.
    #[inline(always)]
    fn narrow<P: Packing>(&mut self, block: Block<'_, P>, bit: bool, rank: u64) {
        let side = Side {
            offset: block.index() % BLOCKS_PER_SUPERBLOCK * P::BLOCK_BITS,
            rank: block.rank(bit),
        };
        self.before = select_unpredictable(
            (side.rank <= rank) & (side.offset > self.before.offset),
            side,
            self.before,
        );
        self.after = select_unpredictable(
            (side.rank > rank) & (side.offset < self.after.offset),
            side,
            self.after,
        );
    }

    /// The least and the greatest offset that the answer can have: each sought bit takes a place.
    #[inline(always)]
    fn offsets(&self, rank: u64) -> (u64, u64) {
        let first = self.before.offset.wrapping_add(rank.wrapping_sub(self.before.rank));
        let last = self.after.offset.wrapping_sub(self.after.rank.wrapping_sub(rank));
        (first, if self.sampled == Some(rank) { first } else { last })
    }

    #[inline(always)]
    fn block_at<P: Packing>(&self, offset: u64) -> u64 {
        self.superblock * BLOCKS_PER_SUPERBLOCK + P::block_of(offset.min(P::SUPERBLOCK_BITS - 1))
    }
}

/// The wrong blocks that a linear scan would read on its way from the prediction to `answer`,
/// which is `select1(rank)`. A first prediction in another superblock counts as one, and the
/// scan starts from a second one in the right superblock, as the paper's would. Select itself
/// makes no second prediction: it searches.
pub(crate) fn wrong_blocks<P: Packing>(dense: &Dense<'_>, rank: u64, answer: u64) -> u64 {
    let predicted = match dense.samples(true).has_two_levels() {
        true => predict::<P, true>(dense, true, rank, false),
        false => predict::<P, false>(dense, true, rank, false),
    };
    let right = P::block_of(answer);
    if predicted / BLOCKS_PER_SUPERBLOCK == right / BLOCKS_PER_SUPERBLOCK {
        return predicted.abs_diff(right);
    }
    1 + Bracket::around::<P>(dense, true, rank).predict::<P>(rank).abs_diff(right)
}
