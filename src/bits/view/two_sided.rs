//! Queries that are made of two others: the nearest one, and the ones between two positions.

use super::batches::check_lengths;
use super::example::example;
use super::open::IndexView;

/// Queries that are answered at a time, so that the second batch finds their lines in the cache.
const CHUNK: usize = 1024;

impl IndexView<'_> {
    /// The one that is nearest to `position`, which may be past the end. Of two as near, it is
    /// the lower.
    ///
    /// ```
    #[doc = example!()]
    /// assert_eq!((view.nearest1(6), view.nearest1(7), view.nearest1(99)), (Some(3), Some(9), Some(9)));
    /// ```
    #[inline]
    pub fn nearest1(&self, position: u64) -> Option<u64> {
        nearer(position, self.prev1(position), self.next1(position))
    }

    /// [`nearest1`](Self::nearest1) for each position. It panics if the slices differ in length.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [None; 2];
    /// view.nearest1_batch(&[6, 7], &mut answers);
    /// assert_eq!(answers, [Some(3), Some(9)]);
    /// ```
    #[track_caller]
    pub fn nearest1_batch(&self, positions: &[u64], answers: &mut [Option<u64>]) {
        check_lengths(positions, answers);
        let mut below = vec![None; positions.len().min(CHUNK)];
        for (positions, answers) in positions.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
            self.prev1_batch(positions, &mut below[..positions.len()]);
            self.next1_batch(positions, answers);
            for ((answer, &below), &position) in answers.iter_mut().zip(&below).zip(positions) {
                *answer = nearer(position, below, *answer);
            }
        }
    }

    /// [`count_ones_in`](Self::count_ones_in) from each start up to, and not including, its end.
    /// It panics if the slices differ in length.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.count_ones_in_batch(&[0, 3], &[3, 4], &mut answers);
    /// assert_eq!(answers, [2, 1]);
    /// ```
    #[track_caller]
    pub fn count_ones_in_batch(&self, starts: &[u64], ends: &[u64], answers: &mut [u64]) {
        check_lengths(starts, answers);
        check_lengths(ends, answers);
        let mut before = vec![0; starts.len().min(CHUNK)];
        let ranges = starts.chunks(CHUNK).zip(ends.chunks(CHUNK));
        for ((starts, ends), answers) in ranges.zip(answers.chunks_mut(CHUNK)) {
            self.rank1_batch(starts, &mut before[..starts.len()]);
            self.rank1_batch(ends, answers);
            for (answer, &before) in answers.iter_mut().zip(&before) {
                *answer = answer.saturating_sub(before);
            }
        }
    }
}

#[inline]
fn nearer(position: u64, below: Option<u64>, above: Option<u64>) -> Option<u64> {
    below.into_iter().chain(above).min_by_key(|one| one.abs_diff(position))
}
