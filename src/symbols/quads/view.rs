//! Single queries on the kernel that was chosen at open.
//!
//! Out of cache, a loop is as fast as the number of its queries that the CPU holds in flight. So the
//! usual kernel runs inside the caller's own loop, and only the others are called.

use super::batches::{AtPositions, Selects, Step};
use super::lines::QuadLines;
use super::samples::FRACTION_BITS;
use super::select::Selector;
use crate::arch::inline_quads::{Inline, inline};
use crate::arch::{Cpu, Job, Ops, rarely};
use crate::format::{LINE_SYMBOLS, SUPERBLOCK_LINES};

/// Symbols count modulo 4. Whatever the damage, no rank is over its position or the length, and no
/// position is past the end.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) selector: Selector<'a>,
    inline: Option<Inline>,
    cpu: Cpu,
}

/// Defines a method that runs `$body` in a function of its own, with the features of the kernel.
macro_rules! called {
    (fn $name:ident($selector:ident, $ops:ident, $($argument:ident: $type:ty),+) -> $answer:ty { $body:expr }) => {
        #[inline(never)]
        fn $name(&self, $($argument: $type),+) -> $answer {
            struct Call<'a>(&'a Selector<'a>, $($type),+);
            impl Job for Call<'_> {
                type Output = $answer;

                #[inline(always)]
                fn run<K: Ops>(self, $ops: K) -> $answer {
                    let Self($selector, $($argument),+) = self;
                    $body
                }
            }
            self.cpu.run(Call(&self.selector, $($argument),+))
        }
    };
}

impl<'a> View<'a> {
    pub(super) fn new(selector: Selector<'a>, cpu: Cpu) -> Self {
        Self { selector, inline: inline(cpu), cpu }
    }

    #[inline(always)]
    pub(crate) fn lines(&self) -> &QuadLines<'a> {
        &self.selector.lines
    }

    #[inline(always)]
    pub(crate) fn rank(&self, symbol: u8, position: u64) -> u64 {
        if let Some(ops) = self.inline.filter(|_| position <= self.lines().len()) {
            let rank = self.lines().rank(ops, symbol, position);
            // A branch takes less of the CPU's room than a conditional move.
            if rank <= position {
                return rank;
            }
        }
        rarely();
        self.call_rank(symbol, position)
    }

    called! {
        fn call_rank(selector, ops, symbol: u8, position: u64) -> u64 {
            selector.lines.rank(ops, symbol, position).min(position).min(selector.lines.len())
        }
    }

    #[inline(always)]
    pub(crate) fn ranks(&self, position: u64) -> [u64; 4] {
        self.call_ranks(position)
    }

    called! {
        fn call_ranks(selector, ops, position: u64) -> [u64; 4] {
            selector.lines.ranks_in_bounds(ops, position)
        }
    }

    #[inline(always)]
    pub(crate) fn select(&self, symbol: u8, rank: u64) -> Option<u64> {
        let Some(ops) = self.inline else {
            rarely();
            return self.call_select(symbol, rank);
        };
        if let Some(position) = self.selector.near_prediction(ops, symbol, rank) {
            return Some(position);
        }
        rarely();
        self.search(symbol, rank)
    }

    called! {
        fn call_select(selector, ops, symbol: u8, rank: u64) -> Option<u64> {
            match selector.near_prediction(ops, symbol, rank) {
                None => selector.search(ops, symbol, rank),
                found => found,
            }
        }
    }

    called! {
        fn search(selector, ops, symbol: u8, rank: u64) -> Option<u64> {
            selector.search(ops, symbol, rank)
        }
    }

    /// Takes a step at each position, with its line prefetched.
    pub(crate) fn at_positions(&self, positions: &[u64], step: impl Step) {
        self.cpu.run(AtPositions(*self.lines(), positions, step));
    }

    /// A select that has no answer gives `u64::MAX`.
    pub(crate) fn select_all(&self, symbols: &[u8], ranks: &[u64], answers: &mut [u64]) {
        self.cpu.run(Selects(self.selector, symbols, ranks, answers));
    }

    /// About the rank, from the superblocks alone. It takes the symbol to be spread evenly over each.
    #[inline(always)]
    pub(crate) fn estimate_rank(&self, symbol: u8, position: u64) -> u64 {
        const SYMBOLS: u64 = LINE_SYMBOLS * SUPERBLOCK_LINES;
        let pair = self.lines().superblocks().get((position / SYMBOLS) as usize..);
        let Some([before, after, ..]) = pair else { return self.call_rank(symbol, position) };
        let [before, after] = [before, after].map(|ranks| ranks[usize::from(symbol % 4)].get());
        before.wrapping_add(after.wrapping_sub(before).wrapping_mul(position % SYMBOLS) / SYMBOLS)
    }

    /// About the position of an occurrence, from its samples alone.
    #[inline(always)]
    pub(crate) fn estimate_select(&self, symbol: u8, rank: u64) -> Option<u64> {
        Some(
            (self.selector.predict(symbol, rank)? >> 8).wrapping_mul(LINE_SYMBOLS)
                >> (FRACTION_BITS - 8),
        )
    }
}
