//! Prefetching for single queries.
//!
//! Each level's answer says where the next is read, so their cache misses would follow one another.
//! An estimate needs no miss and is right within a few lines, so the misses can overlap. The numbers
//! of lines and levels are those that did best on real text.

use super::level::Level;
use super::levels::{Levels, each_level};
use crate::file::SpiderIndex;

/// The bits that a select looks ahead. Its error doubles at each, where that of a rank halves.
const SELECT_BITS: u32 = 4;

#[inline(always)]
fn prefetch_around<L: Level>(level: &L, position: u64, lines: u64) {
    let first = position.wrapping_sub((lines - 1) * L::LINE / 2);
    #[cfg(test)]
    tests::FETCHED.with_borrow_mut(|fetched| fetched.push((tests::address(level), first, lines)));
    (0..lines).for_each(|line| level.prefetch_line(first.wrapping_add(line * L::LINE)));
}

/// For a get, whose next bit is not known: both places in `next` to which `position` may lead. With
/// four ways, there would be too many.
#[inline(always)]
pub(super) fn both_ways(level: &SpiderIndex, next: &SpiderIndex, position: u64) {
    let ones = level.estimate_rank1(position);
    prefetch_around(next, position - ones, 2);
    prefetch_around(next, level.count_zeros() + ones, 2);
}

/// For a rank: the way from `position` down all levels, along `code`.
#[inline(always)]
pub(super) fn down(levels: &Levels, code: u64, mut position: u64) {
    let mut is_exact = true;
    each_level!(level, shift in down levels => {
        match std::mem::take(&mut is_exact) {
            true => level.prefetch_line(position),
            false => prefetch_around(level, position, 3),
        }
        if shift > 0 {
            position = level.estimate_lead(level.digit(code, shift), position);
        }
    });
}

/// The levels that a select looks ahead.
pub(super) const fn select_levels<L: Level>() -> usize {
    (SELECT_BITS / L::BITS) as usize
}

/// For a select: the way from `place` below `levels` up through them, along the low bits of `code`.
#[inline(always)]
pub(super) fn up<L: Level>(levels: &[L], mut code: u64, mut place: u64) {
    for level in levels.iter().rev() {
        let Some(estimate) = level.estimate_back(level.digit(code, 0), place) else { return };
        (place, code) = (estimate, code >> L::BITS);
        prefetch_around(level, place, 5);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::{Output, WaveletMatrix, WaveletOptions};

    thread_local! {
        /// The level, the first position and the number of lines of each prefetch.
        pub static FETCHED: RefCell<Vec<(usize, u64, u64)>> = RefCell::default();
    }

    pub fn address<L>(level: &L) -> usize {
        std::ptr::from_ref(level).addr()
    }

    /// How many of the lines that a query reads, one in each level, were prefetched.
    fn foreseen<L: Level>(levels: &[L], mut position: u64) -> usize {
        let fetched = FETCHED.take();
        let is_foreseen = |&level: &&L| {
            let line = position / L::LINE;
            position = level.follow(position).unwrap().1;
            let mut here = fetched.iter().filter(|fetch| fetch.0 == address(level));
            here.any(|&(_, first, lines)| line.wrapping_sub(first / L::LINE) < lines)
        };
        levels.iter().filter(is_foreseen).count()
    }

    /// A prefetch changes no answer, so only this shows one that goes to the wrong place.
    #[test]
    fn the_lines_that_a_query_reads_are_prefetched() {
        // Of 1,000 queries. Only select looks ahead to the first level.
        let hits = hits_at_arity(2);
        assert!(hits.iter().all(|&hits| hits > 2700) && hits[3] > 3400, "{hits:?}");
        let hits = hits_at_arity(4);
        assert!(hits[1] > 900 && hits[2] > 900 && hits[3] > 1800, "{hits:?}");
    }

    /// For get, rank, count and select.
    fn hits_at_arity(arity: u8) -> [usize; 4] {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<u8> = (0..400_000).map(|_| random.u8(..16)).collect();
        let built = WaveletOptions::new().arity(arity).build(&values, Output::memory()).unwrap();
        let mut matrix = WaveletMatrix::from_bytes(built.into_bytes().unwrap()).unwrap();
        let foreseen = |matrix: &WaveletMatrix, position| match arity {
            2 => foreseen(&matrix.levels.bits, position),
            _ => foreseen(&matrix.levels.quads, position),
        };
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
        hits
    }
}
