//! Many queries in one call.

use super::example::example;
use super::open::IndexView;
use crate::dense::batch::{Batch, Get, Rank, Select};
use crate::dense::packing::with_packing;
use crate::error::Result;

/// # Batches
///
/// A batch overlaps the cache misses of its queries, so on a large index it is several times as
/// fast as a loop. Each panics if its two slices differ in length. An error names the first query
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
    #[track_caller]
    pub fn get_batch(&self, positions: &[u64], answers: &mut [bool]) -> Result<()> {
        with_packing!(self.dense.packing, P => Batch::<Get, _, P>::new(&self.dense, positions, answers).run())
    }

    /// [`rank1`](Self::rank1) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.rank1_batch(&[9, 2], &mut answers);
    /// assert_eq!(answers, [3, 2]);
    /// ```
    #[track_caller]
    pub fn rank1_batch(&self, positions: &[u64], answers: &mut [u64]) {
        with_packing!(self.dense.packing, P => {
            self.cpu.run(Batch::<Rank<true>, _, P>::new(&self.dense, positions, answers));
        });
    }

    /// [`rank0`](Self::rank0) for each position.
    ///
    /// ```
    #[doc = example!()]
    /// let mut answers = [0; 2];
    /// view.rank0_batch(&[9, 2], &mut answers);
    /// assert_eq!(answers, [6, 0]);
    /// ```
    #[track_caller]
    pub fn rank0_batch(&self, positions: &[u64], answers: &mut [u64]) {
        with_packing!(self.dense.packing, P => {
            self.cpu.run(Batch::<Rank<false>, _, P>::new(&self.dense, positions, answers));
        });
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
    #[track_caller]
    pub fn select1_batch(&self, ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        with_packing!(self.dense.packing, P => {
            self.cpu.run(Batch::<Select<true>, _, P>::new(&self.dense, ranks, answers))
        })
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
    #[track_caller]
    pub fn select0_batch(&self, ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        with_packing!(self.dense.packing, P => {
            self.cpu.run(Batch::<Select<false>, _, P>::new(&self.dense, ranks, answers))
        })
    }
}
