//! Many queries at once, with their cache misses overlapped.

use std::hint::select_unpredictable;

use super::lines::QuadLines;
use super::samples::{FRACTION_BITS, group_of};
use super::select::Selector;
use crate::arch::{IntoCache, Job, Ops, Prefetcher};

/// How many queries ahead a batch prefetches.
const AHEAD: usize = 36;

/// The queries that are prefetched side by side. Where the page tables are not in the cache, that
/// takes a third less time than one prefetch for each step.
const BURST: usize = 12;

/// The selects that go through each pass together.
const GROUP: usize = 1024;

/// Stands in a batch for the answer of a select that has none.
pub(crate) const NONE: u64 = u64::MAX;

/// Takes `count` steps, and calls `prefetch` for each some steps before.
#[inline(always)]
fn ahead<S>(
    state: &mut S,
    count: usize,
    prefetch: impl Fn(&S, usize),
    mut step: impl FnMut(&mut S, usize),
) {
    for at in 0..count.min(AHEAD) {
        prefetch(state, at);
    }
    for first in (0..count).step_by(BURST) {
        for at in first + AHEAD..count.min(first + AHEAD + BURST) {
            prefetch(state, at);
        }
        for at in first..count.min(first + BURST) {
            step(state, at);
        }
    }
}

/// What a batch does at each of its positions.
pub(crate) trait Step {
    const READS_RANKS: bool = true;

    /// `at` is the query's place in the batch.
    fn take<K: Ops>(&mut self, ops: K, lines: &QuadLines<'_>, at: usize, position: u64);
}

pub(super) struct AtPositions<'a, S>(pub QuadLines<'a>, pub &'a [u64], pub S);

impl<S: Step> Job for AtPositions<'_, S> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self(lines, positions, mut step) = self;
        ahead(
            &mut step,
            positions.len(),
            #[inline(always)]
            |_, at| {
                lines.prefetch(positions[at]);
                if S::READS_RANKS {
                    lines.prefetch_superblock(positions[at]);
                }
            },
            #[inline(always)]
            |step, at| step.take(ops, &lines, at, positions[at]),
        );
    }
}

/// The symbols, and room for the answers.
pub(super) struct Rank<'a>(pub &'a [u8], pub &'a mut [u64]);

impl Step for Rank<'_> {
    #[inline(always)]
    fn take<K: Ops>(&mut self, ops: K, lines: &QuadLines<'_>, at: usize, position: u64) {
        let (symbol, position) = (self.0[at], position.min(lines.len()));
        self.1[at] = if symbol < 4 { lines.rank(ops, symbol, position).min(position) } else { 0 };
    }
}

pub(super) struct Ranks<'a>(pub &'a mut [[u64; 4]]);

impl Step for Ranks<'_> {
    #[inline(always)]
    fn take<K: Ops>(&mut self, ops: K, lines: &QuadLines<'_>, at: usize, position: u64) {
        self.0[at] = lines.ranks_in_bounds(ops, position);
    }
}

/// The symbols, the ranks, and room for the answers. Symbols count modulo 4.
///
/// In a batch, a second look costs less than a line that was fetched for nothing. So the first pass
/// tries only the predicted line, the second its neighbour, and the rest bisect side by side.
pub(super) struct Selects<'a>(pub Selector<'a>, pub &'a [u8], pub &'a [u64], pub &'a mut [u64]);

/// A select that has no answer yet, and the lines in which it is sought.
#[derive(Clone, Copy)]
struct Open {
    at: usize,
    first: u64,
    last: u64,
}

impl Open {
    #[inline(always)]
    fn middle(self) -> u64 {
        self.last.wrapping_sub(self.last.wrapping_sub(self.first) / 2)
    }
}

impl Job for Selects<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let (Self(selector, symbols, ranks, answers), mut open) = (self, Vec::new());
        let groups = symbols.chunks(GROUP).zip(ranks.chunks(GROUP)).zip(answers.chunks_mut(GROUP));
        for ((symbols, ranks), answers) in groups {
            select_group(ops, &selector, symbols, ranks, answers, &mut open);
        }
    }
}

#[inline(always)]
fn select_group<K: Ops>(
    ops: K,
    selector: &Selector<'_>,
    symbols: &[u8],
    ranks: &[u64],
    mut answers: &mut [u64],
    open: &mut Vec<Open>,
) {
    let (len, lines) = (answers.len(), &selector.lines);
    let (symbols, ranks) = (&symbols[..len], &ranks[..len]);
    ahead(
        &mut answers,
        len,
        #[inline(always)]
        |_, at| {
            IntoCache
                .prefetch(selector.samples[usize::from(symbols[at] % 4)], group_of(ranks[at]).0)
        },
        #[inline(always)]
        |answers, at| {
            answers[at] = selector.predict(symbols[at], ranks[at]).unwrap_or(NONE) >> FRACTION_BITS
        },
    );
    ahead(
        &mut answers,
        len,
        #[inline(always)]
        |answers, at| lines.prefetch_block(answers[at]),
        #[inline(always)]
        |answers, at| {
            let (symbol, rank, line) = (symbols[at], ranks[at], answers[at]);
            answers[at] = selector.in_line(ops, symbol, rank, line).unwrap_or(NONE);
            if answers[at] == NONE {
                let next =
                    (line + 2 * u64::from(selector.is_reached(symbol, rank, line))).wrapping_sub(1);
                open.push(Open { at, first: next, last: next });
            }
        },
    );
    let mut has_bounds = false;
    while !open.is_empty() {
        let (count, mut kept) = (open.len(), 0);
        ahead(
            open,
            count,
            #[inline(always)]
            |open, nth| lines.prefetch_block(open[nth].middle()),
            #[inline(always)]
            |open, nth| {
                let (Open { at, mut first, mut last }, middle) = (open[nth], open[nth].middle());
                let (symbol, rank) = (symbols[at], ranks[at]);
                if first != last {
                    let is_reached = selector.is_reached(symbol, rank, middle);
                    first = select_unpredictable(is_reached, middle, first);
                    last = select_unpredictable(is_reached, last, middle - 1);
                } else {
                    answers[at] = selector.in_line(ops, symbol, rank, first).unwrap_or(NONE);
                    if answers[at] != NONE || has_bounds {
                        return;
                    }
                    [first, last] = selector.bounds(symbol, rank);
                }
                open[kept] = Open { at, first, last };
                kept += 1;
            },
        );
        open.truncate(kept);
        has_bounds = true;
    }
}
