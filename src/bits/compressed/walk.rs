//! The positions of the ones or of the zeros, in order. A short walk costs one search, and
//! allocates nothing.

use std::ops::Range;

use super::cursor::RunCursor;
use super::query::{Compressed, One, Question};
use crate::arch::Cpu;

/// Pieces that may touch one another before a walk over the zeros leaps to the next by select.
const TOUCHING: usize = 256;

/// The most positions that the back decodes for one select. It starts with one.
const DECODED: u64 = 256;

/// It gives one position for each of its ranks, and none past the end, whatever the damage.
#[derive(Clone)]
pub(crate) struct CompressedWalk<'a> {
    /// The ranks of the positions yet to come.
    pub ranks: Range<u64>,
    /// The next positions of the front, which lie side by side.
    stretch: Range<u64>,
    /// The pieces after those.
    pieces: RunCursor<'a>,
    bit: bool,
    cpu: Cpu,
    /// The next positions of the back, the last first, and how many to decode after them.
    back: Vec<u64>,
    back_step: u64,
}

impl<'a> CompressedWalk<'a> {
    /// Walks the bits equal to `bit` from position `start` on, until the one of rank `end`.
    #[inline(always)]
    pub(crate) fn new(index: &Compressed<'a>, cpu: Cpu, bit: bool, start: u64, end: u64) -> Self {
        let (pieces, ones) = index.seek(cpu, start..index.len);
        let ranks = end.min(if bit { ones } else { start - ones })..end;
        Self { ranks, stretch: 0..0, pieces, bit, cpu, back: Vec::new(), back_step: 1 }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Option<u64> {
        let rank = self.ranks.next()?;
        if self.stretch.is_empty() {
            let stretch = if self.bit { self.pieces.next() } else { self.zeros(rank) };
            // Only a damaged index has too few. Any position is as good as another then.
            self.stretch = stretch.unwrap_or(0..1);
        }
        self.stretch.start += 1;
        Some(self.stretch.start - 1)
    }

    /// The next stretch of zeros, which starts with that of this `rank`.
    #[inline(always)]
    fn zeros(&mut self, rank: u64) -> Option<Range<u64>> {
        for left in (0..TOUCHING).rev() {
            if left == 0 {
                self.leap(rank);
            }
            let gap = self.pieces.next_gap();
            if !gap.is_empty() {
                return Some(gap);
            }
        }
        None
    }

    #[inline(always)]
    fn select(&self, rank: u64) -> u64 {
        let question = if self.bit { Question::Select1 } else { Question::Select0 };
        self.cpu.run(One(&{ self.pieces.index }, question, rank))
    }

    /// Moves the front to a `rank` in range.
    #[inline(always)]
    fn leap(&mut self, rank: u64) {
        let index = self.pieces.index;
        (self.pieces, self.stretch) = (index.seek(self.cpu, self.select(rank)..index.len).0, 0..0);
    }

    pub(crate) fn skip(&mut self, count: u64) {
        self.ranks.start = self.ranks.start.saturating_add(count).min(self.ranks.end);
        if count <= self.stretch.end - self.stretch.start {
            self.stretch.start += count;
        } else if !self.ranks.is_empty() {
            self.leap(self.ranks.start);
        }
    }

    pub(crate) fn next_back(&mut self) -> Option<u64> {
        let rank = self.ranks.next_back()?;
        if self.back.is_empty() {
            let first = (rank + 1).saturating_sub(self.back_step).max(self.ranks.start);
            self.back_step = DECODED.min(4 * self.back_step);
            if first == rank {
                return Some(self.select(rank));
            }
            let mut walk = Self::new(&self.pieces.index, self.cpu, self.bit, self.select(first), 0);
            walk.ranks = first..rank + 1;
            self.back.extend(std::iter::from_fn(|| walk.next()));
        }
        self.back.pop()
    }

    pub(crate) fn skip_back(&mut self, count: u64) {
        self.ranks.end = self.ranks.end.saturating_sub(count).max(self.ranks.start);
        if count > self.back.len() as u64 {
            self.back_step = 1;
        }
        self.back.truncate((self.back.len() as u64).saturating_sub(count) as usize);
    }
}
