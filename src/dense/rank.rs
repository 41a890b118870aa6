//! Rank: the superblock's rank, the block's local rank, and a count inside the block.

use super::packing::Packing;
use super::sections::Dense;
use crate::arch::Ops;

/// The bits equal to `BIT` before `position`, which may be past the end.
#[inline(always)]
pub(crate) fn rank<K: Ops, P: Packing, const BIT: bool>(
    ops: K,
    dense: &Dense<'_>,
    position: u64,
) -> u64 {
    let Some((block, offset)) = dense.locate::<P>(position) else { return dense.count(BIT) };
    let ones =
        block.rank(true).wrapping_add(ops.rank(&block.line(), P::SKIP, offset)).min(position);
    if BIT { ones } else { position - ones }
}

/// `rank.min(position)` as a branch, which takes less of the CPU's room than a conditional move.
/// Only damage passes the position, and it must not reach a caller who indexes with the answer.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn at_most(position: u64, rank: u64) -> u64 {
    #[cold]
    #[inline(never)]
    fn damaged(position: u64) -> u64 {
        std::hint::black_box(position)
    }
    if rank > position { damaged(position) } else { rank }
}
