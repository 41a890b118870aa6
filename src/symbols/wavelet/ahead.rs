//! Prefetching for single queries.
//!
//! Each level's answer says where the next is read, so their cache misses would follow one another.
//! An estimate needs no miss and is right within a few lines, so the misses can overlap. The numbers
//! of lines and levels are those that did best on real text.

use std::hint::select_unpredictable;

use super::level::{lead, with_masks};
use crate::file::SpiderIndex;

/// The positions in one cache line of a level.
const LINE: u64 = 496;

/// The levels that a select looks ahead. Its error doubles at each, where that of a rank halves.
pub(super) const SELECT_LEVELS: usize = 4;

#[inline(always)]
fn prefetch_around(level: &SpiderIndex, position: u64, lines: u64) {
    let first = position.wrapping_sub((lines - 1) * LINE / 2);
    (0..lines).for_each(|line| level.prefetch(first.wrapping_add(line * LINE)));
}

/// For a get, whose next bit is not known: both places in `next` to which `position` may lead.
#[inline(always)]
pub(super) fn both_ways(level: &SpiderIndex, next: &SpiderIndex, position: u64) {
    let ones = level.estimate_rank1(position);
    prefetch_around(next, position - ones, 2);
    prefetch_around(next, level.count_zeros() + ones, 2);
}

/// For a rank: the way from `position` down all levels, along `code`.
#[inline(always)]
pub(super) fn down(levels: &[SpiderIndex], code: u64, mut position: u64) {
    levels[0].prefetch(position);
    for ((level, mask), next) in with_masks(levels).zip(&levels[1..]) {
        position = lead(level, code & mask != 0, position, level.estimate_rank1(position));
        prefetch_around(next, position, 3);
    }
}

/// For a select: the way from `position` below `levels` up through them, along the low bits of `code`.
#[inline(always)]
pub(super) fn up(levels: &[SpiderIndex], code: u64, mut position: u64) {
    for (level, mask) in with_masks(levels).rev() {
        let bit = code & mask != 0;
        let rank = position.wrapping_sub(select_unpredictable(bit, level.count_zeros(), 0));
        let Some(estimate) = level.estimate_select(bit, rank) else { return };
        position = estimate;
        prefetch_around(level, position, 5);
    }
}
