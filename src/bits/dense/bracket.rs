//! How far the ranks and the samples narrow down the answer of a select.

use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use super::packing::{Packing, with_packing};
use super::predict::{self, Aim};
use super::samples::Samples;
use super::sections::{Block, Dense};
use super::spans::Mark;
use super::superblock;
use crate::format::BLOCKS_PER_SUPERBLOCK;

/// The blocks of one superblock that may hold an answer, and the answer's rank in that superblock.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidates {
    pub wanted: u64,
    pub first: u64,
    pub last: u64,
}

impl Candidates {
    #[inline(always)]
    pub(super) fn middle(&self) -> u64 {
        (self.first + self.last).div_ceil(2)
    }
}

/// What the ranks, the samples and block `missed` say of a `rank` in range. That may be its answer.
#[inline(always)]
pub(super) fn candidates<P: Packing>(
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

/// The finest samples on either side of `rank` that are whole positions. The sought bit of the first
/// mark's rank is at or after it, and that of the second's, if it exists, at or before it.
#[inline(always)]
fn marks<P: Packing>(samples: &Samples<'_>, rank: u64) -> Option<[Mark; 2]> {
    let (positions, interval) = match samples.direct_bounds(rank) {
        Some(stored) => (stored.map(P::position_of), samples.intervals().low),
        None if samples.has_spans() => {
            let (span, entries) = samples.span(samples.high(rank)?);
            return Some(span.bounds(entries, rank));
        }
        None => (samples.high(rank)?.map(|sample| sample.get()), samples.intervals().high),
    };
    let ranks = interval.around(rank);
    Some([0, 1].map(|side| Mark { position: positions[side], rank: ranks[side] }))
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
        let bounds = marks::<P>(samples, rank);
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
        let finest = match samples.low(rank) {
            Some(low) => {
                let ranks = samples.intervals().low.around(rank);
                Some([0, 1].map(|side| (low[side].get().into(), ranks[side])))
            }
            None => {
                bounds.map(|both| both.map(|mark| (mark.position.saturating_sub(start), mark.rank)))
            }
        };
        if let Some(both) = finest {
            let [first, second] =
                both.map(|(offset, rank)| Side { offset: size.min(offset), rank });
            sampled = (!samples.has_spans() && !samples.has_direct()).then_some(first.rank);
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
pub(crate) fn wrong_blocks(dense: &Dense<'_>, rank: u64, answer: u64) -> u64 {
    with_packing!(dense.packing, P => wrong_blocks_in::<P>(dense, rank, answer))
}

fn wrong_blocks_in<P: Packing>(dense: &Dense<'_>, rank: u64, answer: u64) -> u64 {
    let predicted = predict::block::<P>(dense, true, rank, Aim::Holder);
    let right = P::block_of(answer);
    if predicted / BLOCKS_PER_SUPERBLOCK == right / BLOCKS_PER_SUPERBLOCK {
        return predicted.abs_diff(right);
    }
    1 + Bracket::around::<P>(dense, true, rank).predict::<P>(rank).abs_diff(right)
}
