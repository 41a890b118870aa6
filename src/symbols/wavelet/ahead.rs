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
    #[cfg(test)]
    tests::FETCHED.with_borrow_mut(|fetched| fetched.push((level, first, lines)));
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

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::WaveletMatrix;

    thread_local! {
        /// The level, the first position and the number of lines of each prefetch.
        pub static FETCHED: RefCell<Vec<(*const SpiderIndex, u64, u64)>> = RefCell::default();
    }

    /// How many of the lines that a query reads, one in each level, were prefetched.
    fn foreseen(matrix: &WaveletMatrix, mut position: u64) -> usize {
        let fetched = FETCHED.take();
        let is_foreseen = |level: &&SpiderIndex| {
            let line = position / LINE;
            let (bit, ones) = level.get_rank1(position).unwrap();
            position = lead(level, bit, position, ones);
            let mut here = fetched.iter().filter(|fetch| std::ptr::eq(fetch.0, *level));
            here.any(|&(_, first, lines)| line.wrapping_sub(first / LINE) < lines)
        };
        matrix.levels.iter().filter(is_foreseen).count()
    }

    /// A prefetch changes no answer, so only this shows one that goes to the wrong place.
    #[test]
    fn the_lines_that_a_query_reads_are_prefetched() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<u8> = (0..400_000).map(|_| random.u8(..16)).collect();
        let mut matrix = WaveletMatrix::new(&values).unwrap();
        assert!(matrix.get(0).is_some() && FETCHED.take().is_empty());
        matrix.is_large = true;

        let (mut seen, mut hits) = ([0; 16], [0; 4]);
        for (position, &value) in (0..).zip(&values) {
            let (value, rank) = (u64::from(value), seen[usize::from(value)]);
            seen[value as usize] += 1;
            if position % 400 == 0 {
                assert_eq!(matrix.get(position), Some(value));
                hits[0] += foreseen(&matrix, position);
                assert_eq!(matrix.rank(value, position), rank);
                hits[1] += foreseen(&matrix, position);
                assert_eq!(matrix.count(..position, value..=value), rank);
                hits[2] += foreseen(&matrix, position);
                assert_eq!(matrix.select(value, rank), Some(position));
                hits[3] += foreseen(&matrix, position);
            }
        }
        // Of 1,000 queries. Only select looks ahead to the first of the four levels.
        assert!(hits.iter().all(|&hits| hits > 2700) && hits[3] > 3400, "{hits:?}");
    }
}
