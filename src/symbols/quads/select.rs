//! Select: a prediction, a look at the two lines nearest to it, and a search if it was wrong.

use super::lines::QuadLines;
use super::samples::{FRACTION_BITS, Group, group_of};
use crate::arch::quads::QuadOps;
use crate::arch::{IntoCache, Prefetcher};
use crate::format::{LINE_SYMBOLS, SUPERBLOCK_LINES};

/// The parts that a step of the search cuts its lines into. Their cache misses overlap.
const WAYS: u64 = 8;

/// The lines, and the samples of each symbol, of which there may be none.
#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    pub lines: QuadLines<'a>,
    pub samples: [&'a [Group]; 4],
}

impl Selector<'_> {
    /// The line, with a fraction, of an occurrence, if it has samples. The line need not exist.
    #[inline(always)]
    pub(super) fn predict(&self, symbol: u8, rank: u64) -> Option<u64> {
        let (number, through) = group_of(rank);
        let group = self.samples[usize::from(symbol % 4)].get(usize::try_from(number).ok()?)?;
        Some(group.predict(through))
    }

    /// The answer, if it is in one of the two lines nearest to the prediction.
    #[inline(always)]
    pub(super) fn near_prediction<K: QuadOps>(&self, ops: K, symbol: u8, rank: u64) -> Option<u64> {
        let half = 1 << (FRACTION_BITS - 1);
        let later = self.predict(symbol, rank)?.wrapping_add(half) >> FRACTION_BITS;
        IntoCache.prefetch(self.lines.lines(), later.wrapping_sub(1));
        let is_earlier = rank < self.lines.block(later)?.rank(symbol);
        self.in_line(ops, symbol, rank, later.wrapping_sub(is_earlier.into()))
    }

    /// The answer, if it is in line `number`.
    #[inline(always)]
    pub(super) fn in_line<K: QuadOps>(
        &self,
        ops: K,
        symbol: u8,
        rank: u64,
        number: u64,
    ) -> Option<u64> {
        let block = self.lines.block(number)?;
        let place = ops.select_quad(block.line, symbol, rank.wrapping_sub(block.rank(symbol)))?;
        Some(number * LINE_SYMBOLS + place).filter(|&position| position < self.lines.len())
    }

    /// The first and the last line that can hold an answer, by the samples and the superblocks.
    /// Whatever the damage, they exist, are in order, and are at most a superblock apart.
    #[inline(always)]
    pub(super) fn bounds(&self, symbol: u8, rank: u64) -> [u64; 2] {
        let symbol = usize::from(symbol % 4);
        let group =
            usize::try_from(group_of(rank).0).ok().and_then(|at| self.samples[symbol].get(at));
        let [first, last] = group.map_or([0, u64::MAX], |group| group.bounds(rank));
        let last = last.min(self.lines.lines().len() as u64 - 1);
        let first = first.min(last);
        if last - first < SUPERBLOCK_LINES {
            return [first, last];
        }
        let [low, high] = [first, last].map(|line| (line / SUPERBLOCK_LINES) as usize);
        let later = &self.lines.superblocks()[low + 1..=high];
        let passed = later.partition_point(|ranks| ranks[symbol].get() <= rank);
        let start = (low + passed) as u64 * SUPERBLOCK_LINES;
        [first.max(start), last.min(start + SUPERBLOCK_LINES - 1)]
    }

    /// Whether line `number` starts at or before the occurrence.
    #[inline(always)]
    pub(super) fn is_reached(&self, symbol: u8, rank: u64, number: u64) -> bool {
        self.lines.block(number).is_some_and(|block| block.rank(symbol) <= rank)
    }

    /// Any answer, in at most three steps after the bounds.
    #[inline(always)]
    pub(super) fn search<K: QuadOps>(&self, ops: K, symbol: u8, rank: u64) -> Option<u64> {
        let [mut first, mut last] = self.bounds(symbol, rank);
        while first < last {
            IntoCache.prefetch(self.lines.lines(), first);
            let (step, mut passed) = ((last - first) / WAYS + 1, 0);
            for part in 1..WAYS {
                passed += u64::from(self.is_reached(symbol, rank, last.min(first + part * step)));
            }
            first = last.min(first + passed * step);
            last = last.min(first + step - 1);
        }
        self.in_line(ops, symbol, rank, first)
    }
}
