//! Many queries in one call.

use super::example::example;
use super::open::IndexView;
use crate::error::{Error, ErrorKind, Result};

/// # Batches
///
/// A batch overlaps the cache misses of its queries, so on a large index it is several times as
/// fast as a loop. Each panics if its slices differ in length. An error names the first query
/// that is out of range, and leaves `answers` unspecified.
impl IndexView<'_> {
    /// [`get`](Self::get) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [false; 2];
    /// view.get_batch(&[9, 2], &mut answers).unwrap();
    /// assert_eq!(answers, [true, false]);
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn get_batch(&self, positions: &[u64], answers: &mut [bool]) -> Result<()> {
        check_lengths(positions, answers);
        check_range(positions, self.len())?;
        if positions.len() < self.least_batch {
            each(positions, answers, |position| self.get(position) == Some(true));
        } else {
            self.get_many(positions, answers);
        }
        Ok(())
    }

    /// [`rank1`](Self::rank1) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.rank1_batch(&[9, 2], &mut answers);
    /// assert_eq!(answers, [3, 2]);
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn rank1_batch(&self, positions: &[u64], answers: &mut [u64]) {
        check_lengths(positions, answers);
        if positions.len() < self.least_batch {
            each(positions, answers, |position| self.rank1(position));
        } else {
            self.rank_many(true, positions, answers);
        }
    }

    /// [`rank0`](Self::rank0) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.rank0_batch(&[9, 2], &mut answers);
    /// assert_eq!(answers, [6, 0]);
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn rank0_batch(&self, positions: &[u64], answers: &mut [u64]) {
        check_lengths(positions, answers);
        if positions.len() < self.least_batch {
            each(positions, answers, |position| self.rank0(position));
        } else {
            self.rank_many(false, positions, answers);
        }
    }

    /// [`select1`](Self::select1) for each rank.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.select1_batch(&[3, 0], &mut answers).unwrap();
    /// assert_eq!(answers, [9, 0]);
    /// assert!(view.select1_batch(&[3, 7], &mut answers).is_err());
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn select1_batch(&self, ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        self.select_batch(true, ranks, answers)
    }

    /// [`select0`](Self::select0) for each rank.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.select0_batch(&[3, 0], &mut answers).unwrap();
    /// assert_eq!(answers, [6, 2]);
    /// assert!(view.select0_batch(&[3, 7], &mut answers).is_err());
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn select0_batch(&self, ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        self.select_batch(false, ranks, answers)
    }

    /// [`get_rank1`](Self::get_rank1) for each position: a step down a wavelet tree for many
    /// queries at once.
    ///
    /// ```
    #[doc = example!()]
    /// let (mut bits, mut ranks) = ([false; 2], [0; 2]);
    /// view.get_rank1_batch(&[9, 2], &mut bits, &mut ranks).unwrap();
    /// assert_eq!((bits, ranks), ([true, false], [3, 2]));
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn get_rank1_batch(
        &self,
        positions: &[u64],
        bits: &mut [bool],
        ranks: &mut [u64],
    ) -> Result<()> {
        check_lengths(positions, bits);
        check_lengths(positions, ranks);
        check_range(positions, self.len())?;
        if positions.len() < self.least_batch {
            for ((&position, bit), rank) in positions.iter().zip(bits).zip(ranks) {
                (*bit, *rank) = self.get_rank1(position).unwrap_or_default();
            }
        } else {
            self.get_rank_many(positions, bits, ranks);
        }
        Ok(())
    }

    /// [`next1`](Self::next1) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [None; 2];
    /// view.next1_batch(&[4, 10], &mut answers);
    /// assert_eq!(answers, [Some(9), None]);
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn next1_batch(&self, positions: &[u64], answers: &mut [Option<u64>]) {
        check_lengths(positions, answers);
        if positions.len() < self.least_batch {
            each(positions, answers, |position| self.next1(position));
        } else {
            self.near_many(true, positions, answers);
        }
    }

    /// [`prev1`](Self::prev1) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [None; 2];
    /// view.prev1_batch(&[8, 99], &mut answers);
    /// assert_eq!(answers, [Some(3), Some(9)]);
    /// ```
    #[inline(always)]
    #[track_caller]
    pub fn prev1_batch(&self, positions: &[u64], answers: &mut [Option<u64>]) {
        check_lengths(positions, answers);
        if positions.len() < self.least_batch {
            each(positions, answers, |position| self.prev1(position));
        } else {
            self.near_many(false, positions, answers);
        }
    }

    #[inline(always)]
    #[track_caller]
    fn select_batch(&self, bit: bool, ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        check_lengths(ranks, answers);
        let count = self.count(bit);
        if ranks.len() < self.least_batch {
            for (at, (&rank, answer)) in ranks.iter().zip(answers).enumerate() {
                *answer = self.select(bit, rank).ok_or_else(|| out_of_range(at, rank, count))?;
            }
        } else {
            check_range(ranks, count)?;
            self.select_many(bit, ranks, answers);
        }
        Ok(())
    }
}

#[inline(always)]
fn each<T>(queries: &[u64], answers: &mut [T], answer: impl Fn(u64) -> T) {
    for (&query, place) in queries.iter().zip(answers) {
        *place = answer(query);
    }
}

#[inline(always)]
#[track_caller]
pub(crate) fn check_lengths<T>(queries: &[u64], answers: &[T]) {
    assert!(queries.len() == answers.len(), "a batch needs as many answers as queries");
}

#[inline]
pub(crate) fn check_range(queries: &[u64], limit: u64) -> Result<()> {
    // Limits are far below 2⁶³, so sign bits tell, in a loop that any CPU vectorises.
    let last = limit.wrapping_sub(1);
    let signs = queries.iter().fold(0, |signs, &query| signs | query | last.wrapping_sub(query));
    let wrong = || queries.iter().position(|&query| query >= limit);
    match (signs >> 63 == 1).then(wrong).flatten() {
        Some(at) => Err(out_of_range(at, queries[at], limit)),
        None => Ok(()),
    }
}

#[cold]
pub(crate) fn out_of_range(at: usize, found: u64, limit: u64) -> Error {
    ErrorKind::OutOfRange { at, found, limit }.into()
}
