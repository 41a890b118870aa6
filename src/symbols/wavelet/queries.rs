//! The queries, one at a time, and the check that makes them trustworthy.

use std::hint::select_unpredictable;
use std::ops::{Bound, Range, RangeBounds, RangeInclusive};

use super::ahead;
use super::alphabet::SECTION;
use super::level::{descend, lead, with_masks};
use super::matrix::WaveletMatrix;
use crate::error::{Result, expect_eq};
use crate::file::SpiderIndex;

/// The hidden first line of each example.
macro_rules! example {
    () => {
        "# let matrix = spider_index::WaveletMatrix::new(&[2, 7, 1, 7, 6]).unwrap();"
    };
}
pub(super) use example;

/// # Queries
///
/// Positions and ranks count from 0. In the examples, `matrix` holds 2, 7, 1, 7, 6.
impl WaveletMatrix {
    /// The value at `position`, or `None` past the end.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.get(1), matrix.get(5)), (Some(7), None));
    /// ```
    #[inline]
    pub fn get(&self, mut position: u64) -> Option<u64> {
        let (last, upper) = self.levels.split_last()?;
        let mut code = 0;
        for (level, next) in upper.iter().zip(&self.levels[1..]) {
            if self.is_large {
                ahead::both_ways(level, next, position);
            }
            let (bit, ones) = level.get_rank1(position)?;
            position = lead(level, bit, position, ones);
            code = code << 1 | u64::from(bit);
        }
        Some(self.alphabet().value(code << 1 | u64::from(last.get(position)?)))
    }

    /// How often `value` occurs before `position`. Past the end, that is how often it occurs.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.rank(7, 3), matrix.rank(7, 99), matrix.rank(9, 5)), (1, 2, 0));
    /// ```
    #[inline]
    pub fn rank(&self, value: u64, position: u64) -> u64 {
        let Some(code) = self.code(value) else { return 0 };
        let position = position.min(self.len());
        if self.is_large {
            ahead::down(&self.levels, code, position);
        }
        let start = self.starts.get(&self.levels, code);
        descend(&self.levels, code, position).wrapping_sub(start).min(position)
    }

    /// The position of the `value` that has `rank` others like it before it, if there are so many.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.select(7, 1), matrix.select(7, 2)), (Some(3), None));
    /// ```
    #[inline]
    pub fn select(&self, value: u64, rank: u64) -> Option<u64> {
        let mut code = self.code(value)?;
        // A place past the code's run is another code's, and some level then lacks the bit.
        let mut position = self.starts.get(&self.levels, code).checked_add(rank)?;
        for levels in self.levels.rchunks(ahead::SELECT_LEVELS) {
            if self.is_large {
                ahead::up(levels, code, position);
            }
            for level in levels.iter().rev() {
                position = match code & 1 {
                    0 => level.select0(position)?,
                    _ => level.select1(position.wrapping_sub(level.count_zeros()))?,
                };
                code >>= 1;
            }
        }
        Some(position)
    }

    /// How many of the values at `positions` lie in `values`. Any part past the end is ignored.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.count(.., ..9), matrix.count(1..5, 2..7), matrix.count(.., 7..)), (5, 1, 2));
    /// ```
    pub fn count(&self, positions: impl RangeBounds<u64>, values: impl RangeBounds<u64>) -> u64 {
        let (positions, alphabet) = (self.clip(positions), self.alphabet());
        let Some(values) = inclusive(values) else { return 0 };
        let all = positions.end - positions.start;
        let below = |value: Option<u64>| match value.and_then(|value| alphabet.code_from(value)) {
            Some(code) => self.count_below(positions.clone(), code).min(all),
            None => all,
        };
        below(values.end().checked_add(1)).saturating_sub(below(Some(*values.start())))
    }

    /// Of the values at `positions`, in ascending order, the one that has `k` others before it.
    /// Any part past the end is ignored.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.quantile(.., 2), matrix.quantile(1..3, 0)), (Some(6), Some(1)));
    /// assert_eq!(matrix.quantile(1..3, 2), None);
    /// ```
    pub fn quantile(&self, positions: impl RangeBounds<u64>, mut k: u64) -> Option<u64> {
        let (mut positions, mut code) = (self.clip(positions), 0);
        if k >= positions.end - positions.start {
            return None;
        }
        for level in self.levels.iter() {
            let [zeros, ones] = split(level, positions);
            let smaller = zeros.end.saturating_sub(zeros.start);
            code = code << 1 | u64::from(k >= smaller);
            (positions, k) =
                select_unpredictable(k >= smaller, (ones, k.wrapping_sub(smaller)), (zeros, k));
        }
        Some(self.alphabet().value(code))
    }

    /// Verifies every level, that the alphabet ascends, and that every code has a value.
    pub fn verify(&self) -> Result<()> {
        let verify = || {
            self.levels.iter().try_for_each(SpiderIndex::verify)?;
            let alphabet = self.alphabet();
            alphabet.verify()?;
            let last = alphabet.last_code();
            let known = self.count_below(0..self.len(), last)
                + (descend(&self.levels, last, self.len()) - descend(&self.levels, last, 0));
            expect_eq(SECTION, "positions whose code has a value", self.len(), known)
        };
        verify().map_err(|error| error.in_file(self.path.as_deref()))
    }

    /// How many of the codes at `positions` are less than `code`.
    fn count_below(&self, mut positions: Range<u64>, code: u64) -> u64 {
        if self.is_large {
            ahead::down(&self.levels, code, positions.start);
            ahead::down(&self.levels, code, positions.end);
        }
        let mut count = 0;
        // Past the code's last one, nothing more can be smaller.
        for (level, mask) in
            with_masks(&self.levels).take_while(|&(_, mask)| code & (mask | (mask - 1)) != 0)
        {
            let [zeros, ones] = split(level, positions);
            let smaller = zeros.end.saturating_sub(zeros.start);
            (positions, count) =
                select_unpredictable(code & mask != 0, (ones, count + smaller), (zeros, count));
        }
        count
    }

    /// The part of `positions` that is inside the matrix.
    fn clip(&self, positions: impl RangeBounds<u64>) -> Range<u64> {
        let Some(positions) = inclusive(positions) else { return 0..0 };
        (*positions.start()).min(self.len())..positions.end().saturating_add(1).min(self.len())
    }
}

/// Where the zeros and the ones at `positions` lie in the next level.
#[inline(always)]
fn split(level: &SpiderIndex, Range { start, end }: Range<u64>) -> [Range<u64>; 2] {
    let (before, through) = (level.rank1(start), level.rank1(end));
    [false, true].map(|bit| lead(level, bit, start, before)..lead(level, bit, end, through))
}

/// The first and the last number of a range, unless it is empty.
fn inclusive(range: impl RangeBounds<u64>) -> Option<RangeInclusive<u64>> {
    let inner = |bound: Bound<&u64>, step, limit| match bound {
        Bound::Included(&number) => Some(number),
        Bound::Excluded(number) => number.checked_add_signed(step),
        Bound::Unbounded => Some(limit),
    };
    let range = inner(range.start_bound(), 1, 0)?..=inner(range.end_bound(), -1, u64::MAX)?;
    (!range.is_empty()).then_some(range)
}
