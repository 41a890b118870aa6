//! Rank: the superblock's rank, the block's local rank, and a count inside the block.

use crate::arch::Ops;
use crate::form::Form;
use crate::sections::{Block, Sections};

/// The ones before `position`, which may be past the end.
#[inline(always)]
pub(crate) fn rank1<K: Ops, F: Form>(ops: K, sections: &Sections<'_>, position: u64) -> u64 {
    match sections.locate::<F>(position) {
        Some((block, offset)) => rank1_in(ops, block, offset, position),
        None => sections.ones,
    }
}

/// The ones before `position`, which is `offset` bits into `block`.
#[inline(always)]
pub(crate) fn rank1_in<K: Ops, F: Form>(
    ops: K,
    block: Block<'_, F>,
    offset: u64,
    position: u64,
) -> u64 {
    let rank = block.rank(true).wrapping_add(ops.rank(&block.line(), F::SKIP, offset));
    // Only damage passes the position, and must not reach a caller who indexes with the answer.
    rank.min(position)
}
