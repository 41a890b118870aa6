//! Finds the superblock of a select's answer, from the ranks alone.

use std::hint::select_unpredictable;

use super::packing::Packing;
use super::sections::Dense;

/// The bits equal to `bit` before a superblock, which may be past the end.
#[inline(always)]
pub(crate) fn rank_at<P: Packing>(dense: &Dense<'_>, bit: bool, superblock: u64) -> u64 {
    match dense.ranks().get(superblock as usize) {
        Some(ones) if bit => ones.get(),
        Some(ones) => (superblock * P::SUPERBLOCK_BITS).wrapping_sub(ones.get()),
        None => dense.count(bit),
    }
}

/// The last of the superblocks `first..=last` that has at most `rank` before it, or else `first`.
#[inline(always)]
pub(crate) fn bisect<P: Packing>(
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    mut first: u64,
    last: u64,
) -> u64 {
    let mut candidates = last - first + 1;
    while candidates > 1 {
        let middle = first + candidates / 2;
        first = select_unpredictable(rank_at::<P>(dense, bit, middle) <= rank, middle, first);
        candidates -= candidates / 2;
    }
    first
}

/// The superblocks that hold so many bits equal to `bit`, at their mean density.
#[inline(always)]
pub(crate) fn reach(dense: &Dense<'_>, bit: bool, count: i64) -> i64 {
    (count as f64 * dense.spacing[usize::from(bit)]) as i64
}

/// [`bisect`] over all superblocks, of which there must be one. Where the density is even, two
/// steps at that density come near enough to leave only a few.
#[inline(always)]
pub(crate) fn find<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> u64 {
    let last = dense.ranks().len() as u64 - 1;
    let (mut near, mut before) = (0u64, 0);
    for _ in 0..3 {
        near = near
            .saturating_add_signed(reach(dense, bit, rank.wrapping_sub(before) as i64))
            .min(last);
        before = rank_at::<P>(dense, bit, near);
    }
    let first = near.saturating_sub(2);
    if rank_at::<P>(dense, bit, first) <= rank && rank < rank_at::<P>(dense, bit, first + 4) {
        return bisect::<P>(dense, bit, rank, first, first + 3).min(last);
    }
    bisect::<P>(dense, bit, rank, 0, last)
}

/// A prediction for a `rank` in range, for bits that have no samples.
#[inline(always)]
pub(crate) fn predict<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64) -> u64 {
    let superblock = find::<P>(dense, bit, rank);
    let [before, after] = [0, 1].map(|next| rank_at::<P>(dense, bit, superblock + next));
    let (gone, all) = (rank.wrapping_sub(before) as u32, after.wrapping_sub(before) as u32);
    let start = superblock * P::SUPERBLOCK_BITS;
    let size = P::SUPERBLOCK_BITS.min(dense.len - start) as u32;
    start + u64::from(gone.wrapping_mul(size) / all.max(1))
}
