//! Walks the ones in order, with no search for each.

use std::ops::Range;

use super::query::Compressed;
use crate::bits::dense::get::{Word, low_bits};
use crate::integers::{ANY_CPU, Gap, READ_BITS, Sequence};

/// The values of a sequence from some gap on.
#[derive(Clone)]
struct Values<'a> {
    sequence: Sequence<'a>,
    gap: Gap,
    /// The upper bits from the gap on that are still to come.
    bits: u64,
}

impl<'a> Values<'a> {
    fn new(sequence: Sequence<'a>, index: u64) -> Self {
        let gap = if index < sequence.count {
            sequence.gap_at(ANY_CPU, index)
        } else {
            Gap { index, upper: 0 }
        };
        Self { sequence, gap, bits: sequence.upper_bits(gap.upper) }
    }
}

impl Iterator for Values<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let Self { sequence, gap, bits } = self;
        if gap.index >= sequence.count {
            return None;
        }
        if *bits == 0 {
            gap.upper = gap.upper.wrapping_add(READ_BITS);
            if sequence.upper_bits(gap.upper) == 0 {
                gap.upper = sequence.find_far(true, gap.index);
            }
            *bits = sequence.upper_bits(gap.upper);
        }
        let value = sequence.value(gap.index, gap.upper.wrapping_add(bits.trailing_zeros().into()));
        (*bits, gap.index) = (*bits & bits.wrapping_sub(1), gap.index + 1);
        Some(value)
    }
}

/// The pieces of an index that meet a range, cut to it. Whatever the damage, they are not empty,
/// they rise, and they are no more than the index has.
#[derive(Clone)]
pub(crate) struct RunCursor<'a> {
    starts: Values<'a>,
    /// In the runs layout: the ones before each later piece, before the next, and in all.
    ranks: Option<(Values<'a>, u64, u64)>,
    left: Range<u64>,
}

impl Iterator for RunCursor<'_> {
    type Item = Range<u64>;

    #[inline]
    fn next(&mut self) -> Option<Range<u64>> {
        // Only the first piece can lie before the range. Looking further for one that is not empty
        // would let damage make each call take as long as the whole index.
        for _ in 0..2 {
            let Some(start) = self.starts.next().filter(|&start| start < self.left.end) else {
                break;
            };
            let size = self.ranks.as_mut().map_or(1, |(later, before, all)| {
                let after = later.next().unwrap_or(*all);
                after.saturating_sub(std::mem::replace(before, after))
            });
            let piece = start.max(self.left.start)..start.saturating_add(size).min(self.left.end);
            if !piece.is_empty() {
                self.left.start = piece.end;
                return Some(piece);
            }
        }
        self.left.end = 0;
        None
    }
}

impl<'a> Compressed<'a> {
    /// `range` must be inside the index.
    pub(crate) fn cursor(&self, range: Range<u64>) -> RunCursor<'a> {
        let first =
            self.starts.search(ANY_CPU, range.start).index.saturating_sub(self.has_runs().into());
        let ranks = self.ranks.map(|ranks| {
            let mut later = Values::new(ranks, first);
            let before = later.next().unwrap_or(0);
            (later, before, self.ones)
        });
        RunCursor { starts: Values::new(self.starts, first), ranks, left: range }
    }

    /// Lists the positions of bits equal to `bit` from `first` on, which is one, and returns how
    /// many. It stops early at a long run of the others, which a select crosses sooner.
    pub(crate) fn list(&self, bit: bool, first: u64, positions: &mut [u64]) -> usize {
        let (wanted, mut places, mut end) = (positions.len(), positions.iter_mut(), first);
        let pieces = self.cursor(first..self.len).chain(std::iter::once(self.len..self.len));
        for piece in pieces.take(4 * wanted) {
            let stretch = if bit { piece.clone() } else { end..piece.start };
            stretch.zip(&mut places).for_each(|(position, place)| *place = position);
            end = piece.end;
            if places.len() == 0 {
                break;
            }
        }
        wanted - places.len()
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
