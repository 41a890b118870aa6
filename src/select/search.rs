//! Select without a good prediction, in logarithmic time whatever the sections hold.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use super::{predict, try_block};
use crate::arch::{Job, Ops};
use crate::form::Form;
use crate::format::BLOCKS_PER_SUPERBLOCK;
use crate::sections::Sections;

/// Blocks probed at once. Their cache misses overlap, and two rounds cover a superblock.
const PROBES: u64 = 11;

/// [`select`](super::select) for a query whose answer was not in block `missed`.
#[inline(always)]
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
        let Self { sections, rank, mut missed, .. } = self;
        if rank >= sections.count(BIT) {
            return None;
        }
        let span = Span::around::<F>(sections, BIT, rank);
        if missed / BLOCKS_PER_SUPERBLOCK != span.superblock {
            missed = span.predict::<F>(rank);
            if let Some(position) = try_block::<K, F>(ops, sections, BIT, rank, missed) {
                return Some(position);
            }
        }
        let (mut first, mut last) = span.blocks::<F>(rank);
        if sections.block::<F>(missed).is_some_and(|block| block.rank(BIT) <= rank) {
            first = first.max(missed + 1);
        } else {
            last = last.min(missed.saturating_sub(1));
        }
        let block =
            find_block::<F>(sections, BIT, rank.wrapping_sub(span.superblock_rank), first, last);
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
        let samples = sections.samples(bit).around(rank);
        let (mut superblock, mut last) = (0, ranks.len() as u64 - 1);
        if let Some((high, _)) = samples {
            last = last.min(F::superblock_of(high.after));
            superblock = last.min(F::superblock_of(high.before));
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
        if let Some((high, low)) = samples {
            let (pair, base) = low.map_or((high, start), |low| (low, 0));
            let mark =
                |sample: u64, rank| Mark { offset: sample.wrapping_sub(base).min(size), rank };
            let first = mark(pair.before, rank >> pair.log << pair.log);
            let second = mark(pair.after, first.rank + (1 << pair.log));
            before = select_unpredictable(first.rank >= before.rank, first, before);
            after = select_unpredictable(second.rank < after.rank, second, after);
        }
        Self { superblock, superblock_rank, before, after }
    }

    /// The block predicted by interpolating between the marks.
    #[inline(always)]
    fn predict<F: Form>(&self, rank: u64) -> u64 {
        let distance = self.after.offset.saturating_sub(self.before.offset) as u32;
        let gone = rank.wrapping_sub(self.before.rank) as u32;
        let whole = self.after.rank.wrapping_sub(self.before.rank) as u32;
        self.block_at::<F>(
            self.before.offset + u64::from(distance.wrapping_mul(gone) / whole.max(1)),
        )
    }

    /// The first and the last block that can hold the answer: each sought bit takes a position.
    #[inline(always)]
    fn blocks<F: Form>(&self, rank: u64) -> (u64, u64) {
        let first = self.before.offset.wrapping_add(rank.wrapping_sub(self.before.rank));
        let last = self.after.offset.wrapping_sub(self.after.rank.wrapping_sub(rank));
        (self.block_at::<F>(first), self.block_at::<F>(last))
    }

    #[inline(always)]
    fn block_at<F: Form>(&self, offset: u64) -> u64 {
        self.superblock * BLOCKS_PER_SUPERBLOCK + F::block_of(offset.min(F::SUPERBLOCK_BITS - 1))
    }
}

/// The wrong blocks that a linear scan would read on its way from the prediction to `answer`,
/// which is `select1(rank)`. A first prediction in another superblock counts as one, and the
/// scan starts from the second.
pub(crate) fn wrong_blocks<F: Form>(sections: &Sections<'_>, rank: u64, answer: u64) -> u64 {
    let (predicted, right) = (predict::<F>(sections, true, rank), F::block_of(answer));
    if predicted / BLOCKS_PER_SUPERBLOCK == right / BLOCKS_PER_SUPERBLOCK {
        return predicted.abs_diff(right);
    }
    1 + Span::around::<F>(sections, true, rank).predict::<F>(rank).abs_diff(right)
}
