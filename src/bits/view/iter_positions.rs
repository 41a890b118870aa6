//! The iterator over the positions of the ones or the zeros.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::open::IndexView;
use crate::arch::{Job, Ops, Places};
use crate::bits::dense::get::{Word, low_bits};
use crate::bits::dense::packing::{Packing, with_packing};
use crate::bits::dense::sections::Block;

/// The positions of the ones or of the zeros of a range, in ascending order, from
/// [`IndexView::iter_ones`] and [`IndexView::iter_zeros`].
#[derive(Clone)]
pub struct Positions<'a> {
    /// The part of `rest.places` yet to come. The front lists a whole block at once, which
    /// leaves one hard branch for each block, not one for each word.
    listed: Range<usize>,
    /// Boxed, so that the calls which change it leave `listed` and the caller in registers.
    rest: Box<Rest<'a>>,
}

#[derive(Clone)]
struct Rest<'a> {
    view: IndexView<'a>,
    bit: bool,
    /// The places in the front's block, and that block's first position.
    places: Places,
    start: u64,
    /// The block after the front's, unless the front has jumped.
    next_block: Option<u64>,
    /// The ranks of the positions yet to come after those listed.
    ranks: Range<u64>,
    /// What is left of the word at the back.
    back: Word,
    /// In a compressed layout, for the front and for the back: a rank, and the positions from it on.
    decoded: [(u64, Vec<u64>); 2],
}

/// Positions that are decoded for one select.
const DECODED: u64 = 256;

impl<'a> Positions<'a> {
    pub(crate) fn new(view: IndexView<'a>, bit: bool, ranks: Range<u64>) -> Self {
        let (places, back) = ([0; 512], Word::default());
        Self {
            listed: 0..0,
            rest: Box::new(Rest {
                view,
                bit,
                places,
                start: 0,
                next_block: None,
                ranks,
                back,
                decoded: Default::default(),
            }),
        }
    }
}

impl Rest<'_> {
    #[inline]
    fn listed(&self, index: usize) -> u64 {
        self.start + u64::from(self.places[index % 512])
    }

    /// Lists the block of the next rank. An empty block is taken for a gap, which select
    /// crosses at a cost that does not grow with it.
    #[cold]
    fn advance(&mut self) -> Range<usize> {
        if self.ranks.is_empty() {
            return 0..0;
        }
        if self.view.parts.compressed.is_some() {
            return self.advance_decoded();
        }
        let listed = with_packing!(self.view.parts.dense.packing, P => {
            let adjacent = self.next_block.and_then(|block| self.list::<P>(block));
            adjacent.or_else(|| self.list::<P>(P::block_of(self.view.select(self.bit, self.ranks.start)?)))
        });
        listed.unwrap_or_else(|| {
            // Only a damaged index has a rank that is in no block. The length stays exact.
            self.ranks.start += 1;
            (self.start, self.places[0], self.next_block) = (0, 0, None);
            0..1
        })
    }

    /// Lists as many decoded positions as are near enough to the first.
    fn advance_decoded(&mut self) -> Range<usize> {
        let (rank, left) = (self.ranks.start, self.ranks.end - self.ranks.start);
        let at = self.decode(0, rank, rank..rank + left.min(DECODED));
        let (positions, mut count) = (&self.decoded[0].1[at..], 0);
        self.start = positions[0];
        for (&position, place) in
            positions.iter().zip(&mut self.places).take(left.min(DECODED) as usize)
        {
            let Ok(offset) = position.wrapping_sub(self.start).try_into() else { break };
            (*place, count) = (offset, count + 1);
        }
        self.ranks.start += count as u64;
        0..count
    }

    /// The place of `rank` among one end's decoded positions. If it is not there, those of `ranks`
    /// take their place.
    fn decode(&mut self, end: usize, rank: u64, ranks: Range<u64>) -> usize {
        let (first, positions) = &mut self.decoded[end];
        if rank.wrapping_sub(*first) >= positions.len() as u64 {
            *first = ranks.start;
            positions.resize((ranks.end - ranks.start) as usize, 0);
            let mut done = 0;
            while let (Some(compressed), rest @ [_, ..]) =
                (&self.view.parts.compressed, &mut positions[done..])
            {
                rest[0] = self.view.select(self.bit, *first + done as u64).unwrap_or(0);
                done += compressed.list(self.bit, rest[0], rest).max(1);
            }
        }
        (rank - *first) as usize
    }

    /// Lists block `index`, and takes the ranks that are in it, if the next one is.
    fn list<P: Packing>(&mut self, index: u64) -> Option<Range<usize>> {
        let block = self.view.parts.dense.block::<P>(index)?;
        let mut count = self.view.cpu.run(List(block, self.bit, &mut self.places));
        let room = self.view.len() - block.start();
        if room < P::BLOCK_BITS {
            count = self.places[..count].partition_point(|&place| u64::from(place) < room);
        }
        let first = self.ranks.start.wrapping_sub(block.rank(self.bit));
        let taken = (count as u64).saturating_sub(first).min(self.ranks.end - self.ranks.start);
        self.ranks.start += taken;
        (self.start, self.next_block) = (block.start(), Some(index + 1));
        (taken > 0).then(|| first as usize..(first + taken) as usize)
    }

    /// The word at the back from the sought bit of this `rank` down.
    fn retreat(&self, rank: u64) -> Option<Word> {
        let word_at = |position| self.view.word_at(self.bit, position);
        let adjacent = self.back.start.checked_sub(1).and_then(word_at);
        adjacent.filter(|word| word.bits != 0).or_else(|| {
            let position = self.view.select(self.bit, rank)?;
            let word = word_at(position)?;
            let place = position - word.start;
            // That bit is set already, unless the index is damaged.
            Some(Word { bits: word.bits & low_bits(place) | 1 << place, ..word })
        })
    }
}

struct List<'s, P>(Block<'s, P>, bool, &'s mut Places);

impl<P: Packing> Job for List<'_, P> {
    type Output = usize;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> usize {
        ops.list(&self.0.line(), P::SKIP, self.1, self.2)
    }
}

impl Iterator for Positions<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.listed.is_empty() {
            self.listed = self.rest.advance();
        }
        self.listed.next().map(|index| self.rest.listed(index))
    }

    fn nth(&mut self, skipped: usize) -> Option<u64> {
        let in_hand = skipped.min(self.listed.len());
        self.listed.start += in_hand;
        if skipped > in_hand {
            self.rest.ranks.nth(skipped - in_hand - 1);
            self.rest.next_block = None;
        }
        self.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.rest.ranks.start..self.rest.ranks.end + self.listed.len() as u64).size_hint()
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
        let rest = &mut *self.rest;
        let Some(rank) = rest.ranks.next_back() else {
            return self.listed.next_back().map(|index| rest.listed(index));
        };
        if rest.back.bits == 0 {
            if rest.view.parts.compressed.is_some() {
                let at = rest.decode(
                    1,
                    rank,
                    (rank + 1).saturating_sub(DECODED).max(rest.ranks.start)..rank + 1,
                );
                return Some(rest.decoded[1].1[at]);
            }
            rest.back = rest.retreat(rank)?;
        }
        let place = rest.back.bits.ilog2();
        rest.back.bits ^= 1 << place;
        Some(rest.back.start + u64::from(place))
    }

    fn nth_back(&mut self, skipped: usize) -> Option<u64> {
        if skipped > 0 {
            let ranks = &mut self.rest.ranks;
            let unlisted = (ranks.end - ranks.start).min(skipped as u64);
            ranks.end -= unlisted;
            self.listed.end -= (skipped - unlisted as usize).min(self.listed.len());
            self.rest.back = Word::default();
        }
        self.next_back()
    }
}

impl ExactSizeIterator for Positions<'_> {
    /// On a 32-bit target this stops at `usize::MAX`.
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

impl FusedIterator for Positions<'_> {}

impl fmt::Debug for Positions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Positions").field("left", &self.size_hint().0).finish_non_exhaustive()
    }
}
