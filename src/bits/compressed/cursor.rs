//! Walks the ones in order, with no search for each.

use std::ops::Range;

use super::query::{Compressed, Question};
use crate::arch::{Cpu, Job, Ops};
use crate::bits::dense::get::{Word, low_bits};
use crate::integers::{Reader, Scan, Sequence};

/// Where a walk stands in an index.
#[derive(Clone, Copy, Default)]
struct Progress {
    starts: Reader,
    /// In the runs layout: the ones before each later run, and before the next.
    ranks: Reader,
    before: u64,
    /// The end of the last run that starts at or before the walk.
    first_end: u64,
}

impl Progress {
    /// Moves past the size of the next run.
    #[inline(always)]
    fn next_size(&mut self, ranks: &Sequence<'_>, ones: u64) -> u64 {
        let after = self.ranks.next(ranks).unwrap_or(ones);
        // Damage must not make the runs longer, all together, than the index has ones.
        let after = after.min(ones).max(self.before);
        after - std::mem::replace(&mut self.before, after)
    }
}

/// Finds the start of a walk from a position, and the ones before that.
struct Seek<'s>(&'s Compressed<'s>, u64);

impl Job for Seek<'_> {
    type Output = (Progress, u64);

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> (Progress, u64) {
        let (Self(index, position), ops) = (self, Scan::Walk(ops));
        let Some(ranks) = index.ranks.as_ref().filter(|_| position < index.len) else {
            let gap = index.starts.search(ops, position);
            let ones = if index.has_runs() { index.ones } else { gap.index };
            return (
                Progress { starts: Reader::new(&index.starts, gap), ..Progress::default() },
                ones,
            );
        };
        index.prefetch_run(ranks, Question::Rank, position);
        let gap = index.starts.search(ops, position + 1);
        let mut progress =
            Progress { starts: Reader::new(&index.starts, gap), ..Progress::default() };
        progress.ranks = Reader::new(ranks, ranks.gap_at(ops, gap.index.saturating_sub(1)));
        progress.before = progress.ranks.next(ranks).unwrap_or(0);
        let mut ones = progress.before;
        if gap.index > 0 {
            let (start, size) =
                (index.starts.before(gap).min(position), progress.next_size(ranks, index.ones));
            progress.first_end = start.saturating_add(size);
            ones = ones.saturating_add(size.min(position - start));
        }
        (progress, ones)
    }
}

/// The pieces of an index that meet a range, cut to it. Whatever the damage, they are not empty,
/// they rise, and they and their ones are no more than the index has.
#[derive(Clone)]
pub(crate) struct RunCursor<'a> {
    pub(super) index: Compressed<'a>,
    progress: Progress,
    left: Range<u64>,
}

impl Iterator for RunCursor<'_> {
    type Item = Range<u64>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<u64>> {
        let Self { index, progress, left } = self;
        let (mut start, mut end) = (left.start, progress.first_end);
        if start >= end {
            start = progress.starts.next(&index.starts).unwrap_or(u64::MAX);
            let size =
                index.ranks.as_ref().map_or(1, |ranks| progress.next_size(ranks, index.ones));
            end = start.saturating_add(size);
        }
        let piece = start.max(left.start)..end.min(left.end);
        // Looking further for a piece that is not empty would let damage make each call take as
        // long as the whole index.
        left.start = if piece.is_empty() { left.end } else { piece.end };
        (!piece.is_empty()).then_some(piece)
    }
}

impl RunCursor<'_> {
    /// Moves past the next piece, and returns the zeros before it, of which there may be none.
    #[inline(always)]
    pub(super) fn next_gap(&mut self) -> Range<u64> {
        self.left.start..self.next().map_or(self.left.end, |piece| piece.start)
    }
}

impl<'a> Compressed<'a> {
    /// `range` must be inside the index.
    pub(crate) fn cursor(&self, range: Range<u64>) -> RunCursor<'a> {
        self.seek(Cpu::Portable, range).0
    }

    /// Likewise, with the ones before the range.
    #[inline(always)]
    pub(super) fn seek(&self, cpu: Cpu, range: Range<u64>) -> (RunCursor<'a>, u64) {
        let (progress, ones) = cpu.run(Seek(self, range.start));
        let ones = ones.min(range.start);
        (RunCursor { index: *self, progress, left: range }, ones)
    }

    /// The 64 positions that hold `position`, with ones where their bits equal `bit`.
    #[cold]
    pub(crate) fn word_at(&self, bit: bool, position: u64) -> Option<Word> {
        let start = (position < self.len).then_some(position / 64 * 64)?;
        let end = self.len.min(start + 64);
        let mask = |piece: Range<u64>| low_bits(piece.end - start) & !low_bits(piece.start - start);
        let ones = self.cursor(start..end).map(mask).fold(0, |all, piece| all | piece);
        Some(Word { bits: if bit { ones } else { !ones & low_bits(end - start) }, start, end })
    }
}
