//! Every query, written once on the view.

use std::ops::{Bound, Range, RangeBounds};

use super::dispatch::found;
use super::example::example;
use super::iter_bits::Bits;
use super::iter_positions::Positions;
use super::open::IndexView;
use super::sections::Sections;
use crate::arch::IntoCache;
use crate::bits::compressed::{Compressed, One, Question};
use crate::bits::dense::{batch, bracket, get};

/// # Queries
///
/// Rank counts the bits before a position, and select counts from 0. In the examples, `view`
/// holds the ten bits `1101000001`: ones at 0, 1, 3 and 9.
impl<'a> IndexView<'a> {
    /// The number of bits.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.len(), view.count_ones(), view.count_zeros()), (10, 4, 6));
    /// assert!(!view.is_empty());
    /// ```
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bits.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of ones.
    #[inline]
    pub fn count_ones(&self) -> u64 {
        self.count(true)
    }

    /// The number of zeros.
    #[inline]
    pub fn count_zeros(&self) -> u64 {
        self.count(false)
    }

    /// The number of ones in a range of positions. Any part past the end is ignored.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.count_ones_in(1..9), view.count_ones_in(3..)), (2, 2));
    /// ```
    #[inline]
    pub fn count_ones_in(&self, range: impl RangeBounds<u64>) -> u64 {
        let range = self.clip(range);
        self.rank1(range.end).min(self.count_ones()).saturating_sub(self.rank1(range.start))
    }

    /// The bit at `position`, or `None` past the end.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.get(2), view.get(3), view.get(10)), (Some(false), Some(true), None));
    /// ```
    #[inline]
    pub fn get(&self, position: u64) -> Option<bool> {
        match &self.sections {
            Sections::Dense(dense) => get::get(dense, position),
            Sections::Compressed(index) => {
                Some(self.answer(index, Question::GetRank, position)? & 1 == 1)
            }
        }
    }

    /// The `width` bits from `position` on, with the first as the least significant.
    /// It is `None` if they pass the end or `width` is over 64.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.get_bits(1, 3), view.get_bits(8, 3)), (Some(0b101), None));
    /// ```
    #[inline]
    pub fn get_bits(&self, position: u64, width: u32) -> Option<u64> {
        let end =
            position.checked_add(width.into()).filter(|&end| width <= 64 && end <= self.len())?;
        let (mut value, mut at) = (0, position);
        while at < end {
            let word = self.word_at(true, at)?;
            value |= word.bits >> (at - word.start) << (at - position);
            at = word.end;
        }
        Some(value & get::low_bits(width.into()))
    }

    /// The bit at `position` and the ones before it, for the cache misses of one query:
    /// a step down a wavelet tree. It is `None` past the end.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!(view.get_rank1(3), Some((true, 2)));
    /// ```
    #[inline(always)]
    pub fn get_rank1(&self, position: u64) -> Option<(bool, u64)> {
        match &self.sections {
            Sections::Dense(dense) => Some((get::get(dense, position)?, self.rank1(position))),
            Sections::Compressed(index) => {
                let both = self.answer(index, Question::GetRank, position)?;
                Some((both & 1 == 1, both >> 1))
            }
        }
    }

    /// The ones before `position`. Past the end, that is all of them.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.rank1(3), view.rank1(4), view.rank1(99)), (2, 3, 4));
    /// ```
    #[inline(always)]
    pub fn rank1(&self, position: u64) -> u64 {
        self.dispatch.rank1(&self.sections, position)
    }

    /// The zeros before `position`. Past the end, that is all of them.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.rank0(3), view.rank0(99)), (1, 6));
    /// ```
    #[inline(always)]
    pub fn rank0(&self, position: u64) -> u64 {
        position.min(self.len()) - self.rank1(position)
    }

    /// The position of the one that has `rank` ones before it, if there are so many.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.select1(0), view.select1(3), view.select1(4)), (Some(0), Some(9), None));
    /// ```
    #[inline(always)]
    pub fn select1(&self, rank: u64) -> Option<u64> {
        self.select(true, rank)
    }

    /// The position of the zero that has `rank` zeros before it, if there are so many.
    ///
    /// Unless the index was built with [`select0`](crate::BuildOptions::select0), it takes about
    /// twice as long as `select1` on even bits, and a search of logarithmic length on others. In
    /// the sparse and runs layouts it always searches.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.select0(0), view.select0(6)), (Some(2), None));
    /// ```
    #[inline(always)]
    pub fn select0(&self, rank: u64) -> Option<u64> {
        self.select(false, rank)
    }

    /// The first one at or after `position`. A long gap costs one rank and one select.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.next1(3), view.next1(4), view.next1(10)), (Some(3), Some(9), None));
    /// ```
    #[inline]
    pub fn next1(&self, position: u64) -> Option<u64> {
        self.dispatch.next1(&self.sections, position).unwrap_or_else(|| self.next(true, position))
    }

    /// The first zero at or after `position`.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.next0(0), view.next0(9)), (Some(2), None));
    /// ```
    #[inline]
    pub fn next0(&self, position: u64) -> Option<u64> {
        self.next(false, position)
    }

    /// The last one at or before `position`, which may be past the end.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.prev1(8), view.prev1(99)), (Some(3), Some(9)));
    /// ```
    #[inline]
    pub fn prev1(&self, position: u64) -> Option<u64> {
        match &self.sections {
            Sections::Dense(_) => self.prev(true, position),
            Sections::Compressed(index) => self.answer(index, Question::Prev, position),
        }
    }

    /// The last zero at or before `position`, which may be past the end.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.prev0(3), view.prev0(1)), (Some(2), None));
    /// ```
    #[inline]
    pub fn prev0(&self, position: u64) -> Option<u64> {
        self.prev(false, position)
    }

    /// The bits in a range of positions. Any part past the end is ignored.
    ///
    /// This iterator, and those over the ones and the zeros, run from both ends, know their length,
    /// and skip with `nth` in one step.
    ///
    /// ```
    #[doc = example!()]
    /// assert!(view.iter_bits(1..4).eq([true, false, true]));
    /// ```
    #[inline]
    pub fn iter_bits(&self, range: impl RangeBounds<u64>) -> Bits<'a> {
        Bits::new(*self, self.clip(range))
    }

    /// The positions of the ones in a range of positions.
    ///
    /// ```
    #[doc = example!()]
    /// assert!(view.iter_ones(..).eq([0, 1, 3, 9]));
    /// assert_eq!(view.iter_ones(2..).next_back(), Some(9));
    /// ```
    #[inline(always)]
    pub fn iter_ones(&self, range: impl RangeBounds<u64>) -> Positions<'a> {
        Positions::new(self, true, self.clip(range))
    }

    /// The positions of the zeros in a range of positions.
    ///
    /// ```
    #[doc = example!()]
    /// assert!(view.iter_zeros(..5).eq([2, 4]));
    /// ```
    #[inline(always)]
    pub fn iter_zeros(&self, range: impl RangeBounds<u64>) -> Positions<'a> {
        Positions::new(self, false, self.clip(range))
    }

    /// Starts to fetch what `get` and `rank1` read for `position`, for callers that run their
    /// own pipeline. Any position is allowed. In the sparse and runs layouts it does nothing.
    ///
    /// ```
    #[doc = example!()]
    /// view.prefetch(9);
    /// assert_eq!(view.rank1(9), 3);
    /// ```
    #[inline(always)]
    pub fn prefetch(&self, position: u64) {
        match &self.sections {
            Sections::Dense(dense) => batch::prefetch_position(dense, &mut IntoCache, position),
            Sections::Compressed(_) => {}
        }
    }

    /// How many wrong basic blocks a linear scan would read from the prediction for
    /// `select1(rank)` to its answer. The mean is the paper's measure of the predictions.
    /// The sparse and runs layouts make none, and give 0.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.wrong_blocks(3), view.wrong_blocks(4)), (Some(0), None));
    /// ```
    pub fn wrong_blocks(&self, rank: u64) -> Option<u64> {
        let answer = self.select1(rank)?;
        Some(match &self.sections {
            Sections::Dense(dense) => bracket::wrong_blocks(dense, rank, answer).min(self.len),
            Sections::Compressed(_) => 0,
        })
    }

    /// A query that [`Dispatch`](super::dispatch::Dispatch) has no function for.
    #[cold]
    fn answer(&self, index: &Compressed<'_>, question: Question, argument: u64) -> Option<u64> {
        found(self.cpu.run(One(index, question, argument)))
    }

    #[inline]
    pub(super) fn rank(&self, bit: bool, position: u64) -> u64 {
        if bit { self.rank1(position) } else { self.rank0(position) }
    }

    #[inline]
    fn next(&self, bit: bool, position: u64) -> Option<u64> {
        self.word_at(bit, position)?.next(position).or_else(|| {
            // The filter keeps a caller's loop moving on a damaged index.
            self.select(bit, self.rank(bit, position)).filter(|&found| found > position)
        })
    }

    #[inline]
    fn prev(&self, bit: bool, position: u64) -> Option<u64> {
        let position = position.min(self.len().checked_sub(1)?);
        self.word_at(bit, position)?.prev(position).or_else(|| {
            self.select(bit, self.rank(bit, position).checked_sub(1)?)
                .filter(|&found| found < position)
        })
    }

    /// The part of `range` that is inside the index.
    pub(super) fn clip(&self, range: impl RangeBounds<u64>) -> Range<u64> {
        let end = match range.end_bound() {
            Bound::Included(last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => u64::MAX,
        }
        .min(self.len());
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        start.min(end)..end
    }
}
