//! The first step of select: from the samples to the basic block in which the answer should be.
//!
//! The arithmetic wraps, so damaged samples give a wrong block and nothing worse.

use zerocopy::little_endian::{U16, U64};

use super::packing::{Packing, divide};
use super::samples::Intervals;
use super::sections::Dense;
use super::superblock;
use crate::format::BLOCKS_PER_SUPERBLOCK;

/// Stands for the block of a query that has no prediction.
pub(crate) const NO_BLOCK: u64 = u64::MAX;

/// Which block a predicted position stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The one that holds it.
    Holder,
    /// The one whose start is nearest to it.
    NearestStart,
}

impl Aim {
    #[inline(always)]
    fn bias<P: Packing>(self) -> u64 {
        if self == Self::NearestStart { P::BLOCK_BITS / 2 } else { 0 }
    }

    #[inline(always)]
    fn block_of<P: Packing>(self, position: u64) -> u64 {
        P::block_of(position.wrapping_add(self.bias::<P>()))
    }
}

pub(crate) enum Prediction {
    /// A block, which need not exist.
    Block(u64),
    /// The samples list the answer itself. It is a position in the index, whatever the damage.
    Answer(u64),
}

/// The prediction from whichever samples there are of this `rank`.
#[inline(always)]
pub(crate) fn by_samples<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    aim: Aim,
) -> Option<Prediction> {
    match by_direct_samples::<P>(dense, bit, rank, aim) {
        Some(block) => Some(Prediction::Block(block)),
        None => by_other_samples::<P>(dense, bit, rank, aim),
    }
}

/// The same without the direct samples.
#[inline(always)]
pub(crate) fn by_other_samples<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    aim: Aim,
) -> Option<Prediction> {
    let samples = dense.samples(bit);
    let high = samples.high(rank)?;
    let (position, is_exact) = if samples.has_spans() {
        let (span, entries) = samples.span(high);
        span.predict(entries, rank)
    } else if samples.is_complete() {
        (high[0].get(), true)
    } else if let Some(low) = samples.low(rank) {
        let block = by_low_samples::<P>(high, low, samples.intervals(), rank, aim);
        return Some(Prediction::Block(block));
    } else {
        (coarse_position(high, samples.intervals(), rank), false)
    };
    Some(match is_exact {
        true => Prediction::Answer(position.min(dense.len - 1)),
        false => Prediction::Block(aim.block_of::<P>(position)),
    })
}

/// The block, which need not exist, of any query. Without samples, the superblocks' ranks give it.
#[inline(always)]
pub(crate) fn block<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64, aim: Aim) -> u64 {
    match by_samples::<P>(dense, bit, rank, aim) {
        Some(Prediction::Block(block)) => block,
        Some(Prediction::Answer(position)) => aim.block_of::<P>(position),
        None if rank < dense.count(bit) => {
            aim.block_of::<P>(superblock::predict::<P>(dense, bit, rank))
        }
        None => NO_BLOCK,
    }
}

/// The predicted position, which need not exist, if there are samples of this `rank`. Without direct
/// samples, it is the middle of the predicted block.
#[inline(always)]
pub(crate) fn position<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    if let Some(stored) = dense.samples(bit).interpolate_direct(rank, 0) {
        return Some(P::position_of(stored));
    }
    Some(match by_samples::<P>(dense, bit, rank, Aim::Holder)? {
        Prediction::Block(block) => {
            block.wrapping_mul(P::BLOCK_BITS).wrapping_add(P::BLOCK_BITS / 2)
        }
        Prediction::Answer(position) => position,
    })
}

/// Direct samples count the file's own bits, of which a block has 512. So no division is needed.
#[inline(always)]
pub(crate) fn by_direct_samples<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    aim: Aim,
) -> Option<u64> {
    Some(dense.samples(bit).interpolate_direct(rank, aim.bias::<P>())? / 512)
}

/// The block that holds the position which the high samples alone predict.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn by_high_samples<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
    let samples = dense.samples(bit);
    Some(coarse_position(samples.high(rank)?, samples.intervals(), rank) / P::BLOCK_BITS)
}

/// The paper's prediction. A low sample is an offset in some superblock, and the high samples tell which.
#[inline(always)]
fn by_low_samples<P: Packing>(
    high: &[U64; 2],
    low: &[U16; 2],
    intervals: &Intervals,
    rank: u64,
    aim: Aim,
) -> u64 {
    let [before, after] = low.map(|sample| u64::from(sample.get()));
    let distance = after.wrapping_sub(before);
    let distance = distance.min(distance.wrapping_add(P::SUPERBLOCK_BITS));
    let offset = before.wrapping_add(intervals.low.share(distance, rank));
    // Take the superblock that puts that offset nearest to the coarse position.
    let start = coarse_position(high, intervals, rank).wrapping_sub(offset);
    let superblock = divide(start.wrapping_add(P::SUPERBLOCK_BITS / 2), P::SUPERBLOCK_BITS);
    // A shift would be merged with the division before it, into a `shld` that is slow on AMD.
    superblock.rotate_left(BLOCKS_PER_SUPERBLOCK.ilog2()) + aim.block_of::<P>(offset)
}

#[inline(always)]
fn coarse_position(high: &[U64; 2], intervals: &Intervals, rank: u64) -> u64 {
    let [before, after] = high.map(U64::get);
    before.wrapping_add(intervals.high.share(after.wrapping_sub(before), rank))
}
