//! Iterators over the bits, and over the positions of the ones or the zeros.

use std::iter::FusedIterator;
use std::ops::Range;

use crate::view::IndexView;
use crate::words::{Word, low_bits, word_at};

/// The bits of a range, from [`IndexView::iter_bits`].
#[derive(Clone, Debug)]
pub struct Bits<'a> {
    view: IndexView<'a>,
    positions: Range<u64>,
    /// The word last read, from either end.
    word: Word,
}

impl<'a> Bits<'a> {
    pub(crate) fn new(view: IndexView<'a>, positions: Range<u64>) -> Self {
        Self { view, positions, word: Word::default() }
    }

    #[inline]
    fn read(&mut self, position: Option<u64>) -> Option<bool> {
        let position = position?;
        if !(self.word.start..self.word.end).contains(&position) {
            self.word = word_at(&self.view.sections, true, position)?;
        }
        Some(self.word.bits >> (position - self.word.start) & 1 == 1)
    }
}

impl Iterator for Bits<'_> {
    type Item = bool;

    #[inline]
    fn next(&mut self) -> Option<bool> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<bool> {
        let position = self.positions.nth(skipped);
        self.read(position)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<bool> {
        self.next_back()
    }
}

impl DoubleEndedIterator for Bits<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<bool> {
        self.nth_back(0)
    }

    #[inline]
    fn nth_back(&mut self, skipped: usize) -> Option<bool> {
        let position = self.positions.nth_back(skipped);
        self.read(position)
    }
}

impl ExactSizeIterator for Bits<'_> {}
impl FusedIterator for Bits<'_> {}

/// The positions of the ones or of the zeros of a range, in ascending order, from
/// [`IndexView::iter_ones`] and [`IndexView::iter_zeros`].
#[derive(Clone, Debug)]
pub struct Positions<'a> {
    view: IndexView<'a>,
    bit: bool,
    /// The ranks of the positions yet to come.
    ranks: Range<u64>,
    /// At each end, what is left of the word in hand. An empty range means that select must
    /// find the next word.
    front: Word,
    back: Word,
}

impl<'a> Positions<'a> {
    pub(crate) fn new(view: IndexView<'a>, bit: bool, ranks: Range<u64>) -> Self {
        Self { view, bit, ranks, front: Word::default(), back: Word::default() }
    }
}

/// The word from the sought bit of this `rank` up, given the word `done` before it. One empty
/// word is taken for a gap, which select crosses at a cost that does not grow with it.
#[inline]
fn advance(view: &IndexView<'_>, bit: bool, rank: u64, done: Word) -> Option<Word> {
    let adjacent = (done.start < done.end).then(|| word_at(&view.sections, bit, done.end));
    adjacent.flatten().filter(|word| word.bits != 0).or_else(|| {
        let position = view.select(bit, rank)?;
        let word = word_at(&view.sections, bit, position)?;
        // The `| 1` changes nothing unless the index is damaged.
        Some(Word { bits: word.bits >> (position - word.start) | 1, start: position, ..word })
    })
}

/// The mirror image of [`advance`].
fn retreat(view: &IndexView<'_>, bit: bool, rank: u64, done: Word) -> Option<Word> {
    let adjacent = done.start.checked_sub(1).and_then(|last| word_at(&view.sections, bit, last));
    adjacent.filter(|word| word.bits != 0).or_else(|| {
        let position = view.select(bit, rank)?;
        let word = word_at(&view.sections, bit, position)?;
        let place = position - word.start;
        Some(Word { bits: word.bits & low_bits(place) | 1 << place, ..word })
    })
}

impl Iterator for Positions<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let rank = self.ranks.next()?;
        if self.front.bits == 0 {
            self.front = advance(&self.view, self.bit, rank, self.front)?;
        }
        let place = self.front.bits.trailing_zeros();
        self.front.bits &= self.front.bits - 1;
        Some(self.front.start + u64::from(place))
    }

    fn nth(&mut self, skipped: usize) -> Option<u64> {
        if skipped > 0 {
            self.ranks.nth(skipped - 1);
            self.front = Word::default();
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<u64> {
        self.next_back()
    }
}

impl DoubleEndedIterator for Positions<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u64> {
        let rank = self.ranks.next_back()?;
        if self.back.bits == 0 {
            self.back = retreat(&self.view, self.bit, rank, self.back)?;
        }
        let place = self.back.bits.ilog2();
        self.back.bits ^= 1 << place;
        Some(self.back.start + u64::from(place))
    }

    fn nth_back(&mut self, skipped: usize) -> Option<u64> {
        if skipped > 0 {
            self.ranks.nth_back(skipped - 1);
            self.back = Word::default();
        }
        self.next_back()
    }
}

impl ExactSizeIterator for Positions<'_> {}
impl FusedIterator for Positions<'_> {}
