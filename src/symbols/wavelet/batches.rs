//! Many queries in one call: they pass the levels together, as one batch on each.

use super::level::{Level, Room};
use super::levels::each_level;
use super::matrix::WaveletMatrix;
use super::queries::example;
use crate::bits::view::{check_range, out_of_range};
use crate::error::Result;

/// Queries that go together: enough to hide the start of each level's pipeline, and few enough
/// to stay in the cache.
const GROUP: usize = 2048;

/// Room for the work on a group of a batch of `len`: the levels', and some more.
fn room<const N: usize>(len: usize) -> (Room, [Vec<u64>; N]) {
    (Room::new(len.min(GROUP)), std::array::from_fn(|_| vec![0; len.min(GROUP)]))
}

/// # Batches
///
/// On a large matrix a batch is several times as fast as a loop. Each panics if its slices differ
/// in length. An error names the first query that is out of range, and leaves `answers`
/// unspecified.
impl WaveletMatrix {
    /// [`get`](Self::get) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// matrix.get_batch(&[4, 0], &mut answers).unwrap();
    /// assert_eq!(answers, [6, 2]);
    /// ```
    #[track_caller]
    pub fn get_batch(&self, positions: &[u64], answers: &mut [u64]) -> Result<()> {
        same_lengths(positions, positions, answers);
        check_range(positions, self.len())?;
        let (mut room, [mut places]) = room(answers.len());
        for (positions, codes) in positions.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let places = &mut places[..codes.len()];
            places.copy_from_slice(positions);
            codes.fill(0);
            each_level!(level, shift in down self.levels => {
                level.follow_all(codes, places, shift == 0, &mut room);
            });
            codes.iter_mut().for_each(|code| *code = self.value(*code));
        }
        Ok(())
    }

    /// [`rank`](Self::rank) for each value and position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 3];
    /// matrix.rank_batch(&[7, 7, 9], &[2, 5, 5], &mut answers);
    /// assert_eq!(answers, [1, 2, 0]);
    /// ```
    #[track_caller]
    pub fn rank_batch(&self, values: &[u64], positions: &[u64], answers: &mut [u64]) {
        same_lengths(values, positions, answers);
        let (mut room, [mut codes, mut spare]) = room(answers.len());
        let groups = values.chunks(GROUP).zip(positions.chunks(GROUP));
        for ((values, positions), places) in groups.zip(answers.chunks_mut(GROUP)) {
            let (codes, spare) = (&mut codes[..places.len()], &mut spare[..places.len()]);
            for at in 0..places.len() {
                // A value without a code has the rank that any code has at position 0.
                let query = |code| (code, positions[at].min(self.len()));
                (codes[at], places[at]) = self.code(values[at]).map_or((0, 0), query);
            }
            self.levels.descend_all(codes, places, &mut room);
            self.starts.get_all(&self.levels, codes, spare, &mut room);
            for ((place, &start), &position) in places.iter_mut().zip(&*spare).zip(positions) {
                *place = place.wrapping_sub(start).min(position).min(self.len());
            }
        }
    }

    /// [`select`](Self::select) for each value and rank.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// matrix.select_batch(&[7, 1], &[1, 0], &mut answers).unwrap();
    /// assert_eq!(answers, [3, 2]);
    /// assert!(matrix.select_batch(&[7, 1], &[1, 1], &mut answers).is_err());
    /// ```
    #[track_caller]
    pub fn select_batch(&self, values: &[u64], ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        same_lengths(values, ranks, answers);
        let (mut room, [mut codes]) = room(answers.len());
        let groups = values.chunks(GROUP).zip(ranks.chunks(GROUP)).zip(answers.chunks_mut(GROUP));
        for (first, ((values, ranks), places)) in (0..).step_by(GROUP).zip(groups) {
            if self
                .select_group(values, ranks, &mut codes[..places.len()], places, &mut room)
                .is_some()
            {
                continue;
            }
            // The query that failed first need not be the first one that fails.
            for (at, (&value, &rank)) in values.iter().zip(ranks).enumerate() {
                let missing = || out_of_range(first + at, rank, self.rank(value, self.len()));
                places[at] = self.select(value, rank).ok_or_else(missing)?;
            }
        }
        Ok(())
    }

    fn select_group(
        &self,
        values: &[u64],
        ranks: &[u64],
        codes: &mut [u64],
        places: &mut [u64],
        room: &mut Room,
    ) -> Option<()> {
        for (code, &value) in codes.iter_mut().zip(values) {
            *code = self.code(value)?;
        }
        self.starts.get_all(&self.levels, codes, places, room);
        for (place, &rank) in places.iter_mut().zip(ranks) {
            *place = place.saturating_add(rank);
        }
        each_level!(level, shift in up self.levels => {
            level.back_all(codes, shift, places, room)?;
        });
        Some(())
    }
}

#[track_caller]
fn same_lengths(values: &[u64], queries: &[u64], answers: &[u64]) {
    assert_eq!(values.len(), queries.len(), "a batch needs a value for each query");
    assert_eq!(queries.len(), answers.len(), "a batch needs as many answers as queries");
}
