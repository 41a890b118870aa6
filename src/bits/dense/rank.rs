//! Rank: the superblock's rank, the block's local rank, and a count inside the block.

use super::packing::Packing;
use super::sections::Dense;
use crate::arch::Ops;

/// The ones before `position`, which may be past the end.
#[inline(always)]
pub(crate) fn rank1<K: Ops, P: Packing>(ops: K, dense: &Dense<'_>, position: u64) -> u64 {
    let Some((block, offset)) = dense.locate::<P>(position) else { return dense.ones };
    block.rank(true).wrapping_add(ops.rank(&block.line(), P::SKIP, offset)).min(position)
}
