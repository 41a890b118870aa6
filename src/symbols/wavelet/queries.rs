//! The queries, one at a time, and the check that makes them trustworthy.

use std::hint::select_unpredictable;
use std::ops::{Bound, Range, RangeBounds, RangeInclusive};

use super::ahead;
use super::alphabet::SECTION;
use super::level::Level;
use super::levels::{Levels, each_level};
use super::matrix::WaveletMatrix;
use crate::error::{Result, expect_eq};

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
        let (Levels { quads, bits }, mut code) = (&self.levels, 0);
        // With so little else to do, a loop's speed depends on every instruction.
        if let ([only], []) = (&quads[..], &bits[..]) {
            return Some(self.first_values[only.digit_at(position)? as usize % 4]);
        }
        let Some((last, upper)) = bits.split_last() else {
            let (last, upper) = quads.split_last()?;
            let position = follow(upper, &mut code, position, |_, _| {})?;
            return Some(self.value(last.append(code, last.digit_at(position)?)));
        };
        position = follow(quads, &mut code, position, |_, _| {})?;
        position = follow(
            upper,
            &mut code,
            position,
            #[inline(always)]
            |nth, position| {
                if self.is_large {
                    ahead::both_ways(&bits[nth], &bits[nth + 1], position);
                }
            },
        )?;
        Some(self.value(last.append(code, last.digit_at(position)?)))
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
        self.levels.descend(code, position).wrapping_sub(start).min(position)
    }

    /// The position of the `value` that has `rank` others like it before it, if there are so many.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((matrix.select(7, 1), matrix.select(7, 2)), (Some(3), None));
    /// ```
    #[inline]
    pub fn select(&self, value: u64, rank: u64) -> Option<u64> {
        let (Levels { quads, bits }, mut code) = (&self.levels, self.code(value)?);
        // A place past the code's run is another code's, and some level then lacks the digit.
        let place = self.starts.get(&self.levels, code).checked_add(rank)?;
        let place = self.climb(bits, &mut code, place)?;
        self.climb(quads, &mut code, place)
    }

    /// The way back up `levels` from a place below them, which uses up the low bits of `code`.
    #[inline(always)]
    fn climb<L: Level>(&self, levels: &[L], code: &mut u64, mut place: u64) -> Option<u64> {
        for levels in levels.rchunks(ahead::select_levels::<L>()) {
            if self.is_large {
                ahead::up(levels, *code, place);
            }
            for level in levels.iter().rev() {
                place = level.back(level.digit(*code, 0), place)?;
                *code >>= L::BITS;
            }
        }
        Some(place)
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
        each_level!(level, _shift in down self.levels => {
            let (starts, ends) = (level.leads(positions.start), level.leads(positions.end));
            let (starts, ends, mut digit) = (starts.as_ref(), ends.as_ref(), 0);
            for nth in 0..starts.len() - 1 {
                let here = ends[nth].saturating_sub(starts[nth]);
                let is_past = (digit == nth) & (k >= here);
                (digit, k) = select_unpredictable(is_past, (nth + 1, k.wrapping_sub(here)), (digit, k));
            }
            (positions, code) = (starts[digit]..ends[digit], level.append(code, digit as u64));
        });
        Some(self.value(code))
    }

    /// Verifies every level, that the alphabet ascends, and that every code has a value.
    pub fn verify(&self) -> Result<()> {
        self.levels.quads.iter().try_for_each(|level| level.quads.verify())?;
        self.levels.bits.iter().try_for_each(|level| level.verify())?;
        self.verify_all_but_levels()
    }

    pub(crate) fn verify_all_but_levels(&self) -> Result<()> {
        let verify = || {
            self.head.iter().try_for_each(|head| head.verify())?;
            let alphabet = self.alphabet();
            alphabet.verify()?;
            let last = alphabet.last_code();
            let [start, end] = [0, self.len()].map(|position| self.levels.descend(last, position));
            let known = self.count_below(0..self.len(), last) + end.saturating_sub(start);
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
        let (mut count, mut rest) = (0, code);
        each_level!(level, shift in down self.levels => {
            // Past the code's last one, nothing more can be smaller.
            if rest == 0 {
                return count;
            }
            let (starts, ends) = (level.leads(positions.start), level.leads(positions.end));
            let (starts, ends, digit) = (starts.as_ref(), ends.as_ref(), level.digit(code, shift));
            for nth in 0..starts.len() - 1 {
                let here = ends[nth].saturating_sub(starts[nth]);
                count += select_unpredictable((nth as u64) < digit, here, 0);
            }
            (positions, rest) = (starts[digit as usize]..ends[digit as usize], rest ^ digit << shift);
        });
        count
    }

    /// The part of `positions` that is inside the matrix.
    fn clip(&self, positions: impl RangeBounds<u64>) -> Range<u64> {
        let Some(positions) = inclusive(positions) else { return 0..0 };
        (*positions.start()).min(self.len())..positions.end().saturating_add(1).min(self.len())
    }
}

/// Appends to `code` the digits on the way from `position` down `levels`, and returns where it ends.
/// `before` sees each level's number and position.
#[inline(always)]
fn follow<L: Level>(
    levels: &[L],
    code: &mut u64,
    mut position: u64,
    before: impl Fn(usize, u64),
) -> Option<u64> {
    for (nth, level) in levels.iter().enumerate() {
        before(nth, position);
        let (digit, next) = level.follow(position)?;
        (*code, position) = (level.append(*code, digit), next);
    }
    Some(position)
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
