//! Select without a good prediction, in logarithmic time whatever the sections hold.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::guess::{predict, try_block};
use super::packing::Packing;
use super::sections::{Block, Dense};
use crate::arch::{Job, Ops};
use crate::format::BLOCKS_PER_SUPERBLOCK;

/// Blocks probed at once. Their cache misses overlap, and two rounds cover a superblock.
const PROBES: u64 = 15;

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
        let mut span = Span::around::<P>(dense, BIT, rank);
        if let Some(block) = dense.block::<P>(missed)
            && missed / BLOCKS_PER_SUPERBLOCK == span.superblock
        {
            span.narrow::<P>(block, BIT, rank);
        }
        let (first, last) = span.offsets(rank);
        if first >= last {
            return Some(
                (span.superblock * P::SUPERBLOCK_BITS).saturating_add(first).min(dense.len - 1),
            );
        }
        let (mut first, mut last) = (span.block_at::<P>(first), span.block_at::<P>(last));
        dense.prefetch_bits::<P>(first);
        dense.prefetch_bits::<P>(last);
        let wanted = rank.wrapping_sub(span.superblock_rank);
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
struct Mark {
    offset: u64,
    rank: u64,
}

/// The superblock of an answer, and the nearest marks on either side of it in that superblock.
struct Span {
    superblock: u64,
    superblock_rank: u64,
    before: Mark,
    after: Mark,
    /// The rank of the sample at `before`, if that is one.
    sampled: Option<u64>,
}

impl Span {
    /// `rank` must be in range, so that the index is not empty.
    #[inline(always)]
    fn around<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Self {
        let ranks = dense.ranks();
        let rank_at = |superblock: u64| match ranks.get(superblock as usize) {
            Some(ones) if bit => ones.get(),
            Some(ones) => (superblock * P::SUPERBLOCK_BITS).wrapping_sub(ones.get()),
            None => dense.count(bit),
        };
        let samples = dense.samples(bit);
        let (mut superblock, mut last) = (0, ranks.len() as u64 - 1);
        if let Some(high) = samples.high(rank) {
            last = last.min(P::superblock_of(high[1].get()));
            superblock = last.min(P::superblock_of(high[0].get()));
        }
        let mut candidates = last - superblock + 1;
        while candidates > 1 {
            let middle = superblock + candidates / 2;
            superblock = select_unpredictable(rank_at(middle) <= rank, middle, superblock);
            candidates -= candidates / 2;
        }

        let (start, superblock_rank) = (superblock * P::SUPERBLOCK_BITS, rank_at(superblock));
        let size = P::SUPERBLOCK_BITS.min(dense.len - start);
        let mut before = Mark { offset: 0, rank: superblock_rank };
        let mut after = Mark { offset: size, rank: rank_at(superblock + 1) };
        let mut sampled = None;
        let finest = match samples.both(rank) {
            Some((_, low)) => Some((low.map(|offset| offset.get().into()), 1)),
            None => samples.high(rank).map(|high| (high.map(|at| at.get().wrapping_sub(start)), 0)),
        };
        if let Some((offsets, level)) = finest {
            let mask = samples.intervals().masks[level];
            let first = Mark { offset: size.min(offsets[0]), rank: rank & !mask };
            let second = Mark { offset: size.min(offsets[1]), rank: (rank | mask) + 1 };
            sampled = Some(first.rank);
            before = select_unpredictable(first.rank >= before.rank, first, before);
            after = select_unpredictable(second.rank < after.rank, second, after);
        }
        Self { superblock, superblock_rank, before, after, sampled }
    }

    /// The block predicted by interpolating between the marks. Only [`wrong_blocks`] needs it.
    #[inline(always)]
    fn predict<P: Packing>(&self, rank: u64) -> u64 {
        let distance = self.after.offset.saturating_sub(self.before.offset) as u32;
        let gone = rank.wrapping_sub(self.before.rank) as u32;
        let whole = self.after.rank.wrapping_sub(self.before.rank) as u32;
        self.block_at::<P>(
            self.before.offset + u64::from(distance.wrapping_mul(gone) / whole.max(1)),
        )
    }

    /// Moves a mark to the start of `block`, which is in this superblock, if that is nearer.
    #[inline(always)]
    fn narrow<P: Packing>(&mut self, block: Block<'_, P>, bit: bool, rank: u64) {
        let mark = Mark {
            offset: block.index() % BLOCKS_PER_SUPERBLOCK * P::BLOCK_BITS,
            rank: block.rank(bit),
        };
        self.before = select_unpredictable(
            (mark.rank <= rank) & (mark.offset > self.before.offset),
            mark,
            self.before,
        );
        self.after = select_unpredictable(
            (mark.rank > rank) & (mark.offset < self.after.offset),
            mark,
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
    1 + Span::around::<P>(dense, true, rank).predict::<P>(rank).abs_diff(right)
}
