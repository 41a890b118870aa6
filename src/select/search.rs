//! Select without a good prediction, in logarithmic time whatever the sections hold.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::{predict, try_block};
use crate::arch::{Job, Ops};
use crate::form::Form;
use crate::format::BLOCKS_PER_SUPERBLOCK;
use crate::sections::{Block, Sections};

/// Blocks probed at once. Their cache misses overlap, and two rounds cover a superblock.
const PROBES: u64 = 15;

/// [`select`](super::select) for a query whose answer was not in block `missed`.
#[cold]
#[inline(never)]
pub(crate) fn search<K: Ops, F: Form, const BIT: bool>(
    ops: K,
    sections: &Sections<'_>,
    rank: u64,
    missed: u64,
) -> Option<u64> {
    ops.run(Search::<F, BIT> { sections, rank, missed, form: PhantomData })
}

struct Search<'s, F, const BIT: bool> {
    sections: &'s Sections<'s>,
    rank: u64,
    missed: u64,
    form: PhantomData<F>,
}

impl<F: Form, const BIT: bool> Job for Search<'_, F, BIT> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        let Self { sections, rank, missed, .. } = self;
        if rank >= sections.count(BIT) {
            return None;
        }
        let mut span = Span::around::<F>(sections, BIT, rank);
        if let Some(block) = sections.block::<F>(missed)
            && missed / BLOCKS_PER_SUPERBLOCK == span.superblock
        {
            span.narrow::<F>(block, BIT, rank);
        }
        let (first, last) = span.offsets(rank);
        if first >= last {
            return Some(
                (span.superblock * F::SUPERBLOCK_BITS).saturating_add(first).min(sections.len - 1),
            );
        }
        let (mut first, mut last) = (span.block_at::<F>(first), span.block_at::<F>(last));
        sections.prefetch_bits::<F>(first);
        sections.prefetch_bits::<F>(last);
        let wanted = rank.wrapping_sub(span.superblock_rank);
        if last > first + PROBES {
            // In a run, the answer is at one end. A fetch of the ends costs no extra wait.
            let probe =
                |index| sections.block::<F>(index).map_or(u64::MAX, |block| block.local_rank(BIT));
            let (low, high) = (probe(first + 1) > wanted, probe(last) <= wanted);
            (first, last) =
                (select_unpredictable(high, last, first), select_unpredictable(low, first, last));
        }
        let block = find_block::<F>(sections, BIT, wanted, first, last);
        // Only a damaged index misses again. Any position is as good as another then.
        Some(try_block::<K, F>(ops, sections, BIT, rank, block).unwrap_or(0))
    }
}

/// The last of the blocks `first..=last`, all in one superblock, whose local rank is at most `wanted`.
#[inline(always)]
fn find_block<F: Form>(
    sections: &Sections<'_>,
    bit: bool,
    wanted: u64,
    mut first: u64,
    mut last: u64,
) -> u64 {
    while first < last {
        let step = (last - first) / (PROBES + 1) + 1;
        let (mut probe, mut found) = (first + step, first);
        while probe <= last {
            let Some(block) = sections.block::<F>(probe) else { break };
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
    fn around<F: Form>(sections: &Sections<'_>, bit: bool, rank: u64) -> Self {
        let ranks = sections.ranks();
        let rank_at = |superblock: u64| match ranks.get(superblock as usize) {
            Some(ones) if bit => ones.get(),
            Some(ones) => (superblock * F::SUPERBLOCK_BITS).wrapping_sub(ones.get()),
            None => sections.count(bit),
        };
        let samples = sections.samples(bit);
        let (mut superblock, mut last) = (0, ranks.len() as u64 - 1);
        if let Some(high) = samples.high(rank) {
            last = last.min(F::superblock_of(high[1].get()));
            superblock = last.min(F::superblock_of(high[0].get()));
        }
        let mut candidates = last - superblock + 1;
        while candidates > 1 {
            let middle = superblock + candidates / 2;
            superblock = select_unpredictable(rank_at(middle) <= rank, middle, superblock);
            candidates -= candidates / 2;
        }

        let (start, superblock_rank) = (superblock * F::SUPERBLOCK_BITS, rank_at(superblock));
        let size = F::SUPERBLOCK_BITS.min(sections.len - start);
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
    fn predict<F: Form>(&self, rank: u64) -> u64 {
        let distance = self.after.offset.saturating_sub(self.before.offset) as u32;
        let gone = rank.wrapping_sub(self.before.rank) as u32;
        let whole = self.after.rank.wrapping_sub(self.before.rank) as u32;
        self.block_at::<F>(
            self.before.offset + u64::from(distance.wrapping_mul(gone) / whole.max(1)),
        )
    }

    /// Moves a mark to the start of `block`, which is in this superblock, if that is nearer.
    #[inline(always)]
    fn narrow<F: Form>(&mut self, block: Block<'_, F>, bit: bool, rank: u64) {
        let mark = Mark {
            offset: block.index() % BLOCKS_PER_SUPERBLOCK * F::BLOCK_BITS,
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
    fn block_at<F: Form>(&self, offset: u64) -> u64 {
        self.superblock * BLOCKS_PER_SUPERBLOCK + F::block_of(offset.min(F::SUPERBLOCK_BITS - 1))
    }
}

/// The wrong blocks that a linear scan would read on its way from the prediction to `answer`,
/// which is `select1(rank)`. A first prediction in another superblock counts as one, and the
/// scan starts from a second one in the right superblock, as the paper's would. Select itself
/// makes no second prediction: it searches.
pub(crate) fn wrong_blocks<F: Form>(sections: &Sections<'_>, rank: u64, answer: u64) -> u64 {
    let predicted = match sections.samples(true).has_two_levels() {
        true => predict::<F, true>(sections, true, rank, false),
        false => predict::<F, false>(sections, true, rank, false),
    };
    let right = F::block_of(answer);
    if predicted / BLOCKS_PER_SUPERBLOCK == right / BLOCKS_PER_SUPERBLOCK {
        return predicted.abs_diff(right);
    }
    1 + Span::around::<F>(sections, true, rank).predict::<F>(rank).abs_diff(right)
}
