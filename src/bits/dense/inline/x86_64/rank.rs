//! Picks a block of assembly for rank, by the one comparison that also proves it safe.

use super::operands::RankOperands;
use crate::arch::rarely;
use crate::bits::dense::sections::Dense;

impl RankOperands<'_> {
    /// `None` where it must be answered by a call.
    #[inline(always)]
    pub(crate) fn rank1(&self, _: Option<&Dense<'_>>, position: u64) -> Option<u64> {
        // SAFETY: each call follows the test of its limit.
        let rank = unsafe {
            if position < self.avx512.interleaved {
                self.avx512_interleaved(position)
            } else if position < self.avx2.interleaved {
                self.avx2_interleaved(position)
            } else {
                rarely();
                if position < self.avx512.plain {
                    self.avx512_plain(position)
                } else if position < self.avx2.plain {
                    self.avx2_plain(position)
                } else {
                    return None;
                }
            }
        };
        // Only damage passes the position, and it must not reach a caller who indexes with the
        // answer. A branch takes less of the CPU's room than a conditional move.
        if rank > position {
            rarely();
            return None;
        }
        Some(rank)
    }
}
