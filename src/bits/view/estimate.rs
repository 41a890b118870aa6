//! Rough answers that read none of the bits, for callers that want to know what to prefetch.

use super::open::IndexView;
use super::sections::Sections;
use crate::bits::dense::packing::{Packing, with_packing};
use crate::bits::dense::predict;

impl IndexView<'_> {
    /// About [`rank1`](Self::rank1), from the superblocks' ranks alone, which stay in the cache.
    ///
    /// It takes the ones to be spread evenly over each superblock. With it, a chain of ranks, as
    /// down a wavelet tree, can [`prefetch`](Self::prefetch) its later steps before the first has
    /// its answer. It is never over `position` or the length. In the sparse and runs layouts it
    /// is a whole rank.
    ///
    /// ```
    /// let thirds: spider_index::SpiderIndex = (0..300_000).map(|number| number % 3 == 0).collect();
    /// for position in [0, 1000, 100_000, 299_999, u64::MAX] {
    ///     assert!(thirds.estimate_rank1(position).abs_diff(thirds.rank1(position)) <= 2);
    /// }
    /// ```
    #[inline(always)]
    pub fn estimate_rank1(&self, position: u64) -> u64 {
        let dense = match &self.sections {
            Sections::Dense(dense) => dense,
            Sections::Compressed(_) => return exactly(self, position),
        };
        with_packing!(dense.packing, P => {
            let superblock = position / P::SUPERBLOCK_BITS;
            match dense.ranks().get(superblock as usize..).and_then(<[_]>::first_chunk) {
                Some([before, after]) => {
                    let inside = after.get().wrapping_sub(before.get());
                    let share = inside.wrapping_mul(position % P::SUPERBLOCK_BITS);
                    before.get().wrapping_add(share / P::SUPERBLOCK_BITS).min(position).min(dense.len)
                }
                None => exactly(self, position),
            }
        })
    }

    /// About where the bit equal to `bit` is that has `rank` such bits before it, from the samples
    /// alone. It is `None` if there is no such bit, or the index has no samples of them.
    ///
    /// ```
    /// let thirds: spider_index::SpiderIndex = (0..300_000).map(|number| number % 3 == 0).collect();
    /// assert!(thirds.estimate_select(true, 50_000).unwrap().abs_diff(150_000) < 500);
    /// assert_eq!(thirds.estimate_select(false, 50_000), None);
    /// ```
    #[inline(always)]
    pub fn estimate_select(&self, bit: bool, rank: u64) -> Option<u64> {
        let position = match &self.sections {
            Sections::Dense(dense) => {
                with_packing!(dense.packing, P => predict::position::<P>(dense, bit, rank))?
            }
            Sections::Compressed(_) => return None,
        };
        Some(position.min(self.len() - 1))
    }
}

/// For where there are not two superblocks' ranks to go by.
#[cold]
fn exactly(view: &IndexView<'_>, position: u64) -> u64 {
    view.rank1(position)
}
