//! A cache line of 224 symbols from 0 to 3, and what each kernel does inside one.
//!
//! Each half of the line starts with two 16-bit local ranks. Then come the low bits of the symbols in
//! the first half, and their high bits in the second. So one XOR for each half and one AND leave a
//! bit for each place that holds a given symbol.

use std::hint::select_unpredictable;

use crate::arch::line::{Line, word};
use crate::arch::scalar::select_in_word;
use crate::format::LINE_SYMBOLS;

/// The bits at the start of each half that hold local ranks.
pub(crate) const RANK_BITS: u64 = 256 - LINE_SYMBOLS;

/// The byte at which the local rank of `symbol % 4` starts: 0, 2, 32 or 34.
#[inline(always)]
pub(crate) const fn local_rank_at(symbol: u8) -> usize {
    (symbol as usize % 4 * 18) & 34
}

#[inline(always)]
pub(crate) fn local_rank(line: &Line, symbol: u8) -> u64 {
    u16::from_le_bytes(line.as_chunks().0[local_rank_at(symbol) / 2]).into()
}

/// The symbol at a place below 224.
#[inline(always)]
pub(crate) fn symbol_at(line: &Line, place: u64) -> u8 {
    let (pieces, stored) = (line.as_chunks().0, (place + RANK_BITS) as usize % 256);
    let bit = |half: usize| u32::from_le_bytes(pieces[half + stored / 32]) >> (stored % 32) & 1;
    (bit(0) + 2 * bit(8)) as u8
}

/// Of the four words of a half, the bits at which the line holds `symbol`.
#[inline(always)]
pub(super) fn matches(line: &Line, symbol: u8, index: usize) -> u64 {
    let flip = |bit: u8| u64::from(symbol >> bit & 1).wrapping_sub(1);
    let data = u64::MAX << if index == 0 { RANK_BITS } else { 0 };
    (word(line, index) ^ flip(0)) & (word(line, index + 4) ^ flip(1)) & data
}

/// A kernel's primitives for such a line. Symbols count modulo 4. No argument, however wrong, is unsafe.
pub(crate) trait QuadOps: Copy {
    /// How often `symbol` occurs in the first `count` places, of at most 224.
    #[inline(always)]
    fn rank_quad(self, line: &Line, symbol: u8, count: u64) -> u64 {
        let mut found = 0;
        for index in 0..4 {
            let excess = (64 * index as u64 + 64 - RANK_BITS).saturating_sub(count);
            found += matches(line, symbol, index).unbounded_shl(excess as u32).count_ones();
        }
        found.into()
    }

    /// The same for each symbol, with its local rank added.
    #[inline(always)]
    fn ranks_quad(self, line: &Line, count: u64) -> [u64; 4] {
        let one = self.rank_quad(line, 1, count);
        let (two, three) = (self.rank_quad(line, 2, count), self.rank_quad(line, 3, count));
        let found = [count.wrapping_sub(one + two + three), one, two, three];
        std::array::from_fn(|at| found[at].wrapping_add(local_rank(line, at as u8)))
    }

    /// The place of the `symbol` that has `rank` others like it before it, if the line has so many.
    #[inline(always)]
    fn select_quad(self, line: &Line, symbol: u8, mut rank: u64) -> Option<u64> {
        let (mut start, mut found) = (0, matches(line, symbol, 0));
        for index in 1..4 {
            let count = u64::from(found.count_ones());
            let next = (64 * index as u64, matches(line, symbol, index), rank.wrapping_sub(count));
            (start, found, rank) = select_unpredictable(rank >= count, next, (start, found, rank));
        }
        (rank < found.count_ones().into()).then(|| start + select_in_word(found, rank) - RANK_BITS)
    }
}
