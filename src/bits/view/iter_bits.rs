//! The iterator over bits.

use std::iter::FusedIterator;
use std::ops::Range;

use super::open::IndexView;
use crate::bits::dense::get::Word;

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
            self.word = self.view.word_at(true, position)?;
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

impl ExactSizeIterator for Bits<'_> {
    /// On a 32-bit target this stops at `usize::MAX`.
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

impl FusedIterator for Bits<'_> {}
