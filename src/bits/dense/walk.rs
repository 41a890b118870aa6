//! The positions of the ones or of the zeros, in order: a block at a time from the front, and a
//! word at a time from the back.

use std::ops::Range;

use super::get::{Word, low_bits, word_at};
use super::packing::{Packing, with_packing};
use super::sections::{Block, Dense};
use super::select::select_on;
use crate::arch::{Cpu, Job, Ops, Places};

#[derive(Clone)]
pub(crate) struct DenseWalk<'a> {
    /// The part of `rest.places` yet to come. The front lists a whole block at once, which
    /// leaves one hard branch for each block, not one for each word.
    listed: Range<usize>,
    /// Boxed, so that the calls which change it leave `listed` alone.
    rest: Box<Rest<'a>>,
}

#[derive(Clone)]
struct Rest<'a> {
    dense: Dense<'a>,
    cpu: Cpu,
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
}

impl<'a> DenseWalk<'a> {
    /// Walks the bits equal to `bit` that have these `ranks`.
    pub(crate) fn new(&dense: &Dense<'a>, cpu: Cpu, bit: bool, ranks: Range<u64>) -> Self {
        let (places, back) = ([0; 512], Word::default());
        let rest = Rest { dense, cpu, bit, places, start: 0, next_block: None, ranks, back };
        Self { listed: 0..0, rest: Box::new(rest) }
    }

    /// The positions yet to come.
    #[inline]
    pub(crate) fn left(&self) -> u64 {
        self.rest.ranks.end - self.rest.ranks.start + self.listed.len() as u64
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Option<u64> {
        if self.listed.is_empty() {
            self.listed = self.rest.advance();
        }
        self.listed.next().map(|index| self.rest.listed(index))
    }

    pub(crate) fn skip(&mut self, count: usize) {
        let in_hand = count.min(self.listed.len());
        self.listed.start += in_hand;
        if count > in_hand {
            self.rest.ranks.nth(count - in_hand - 1);
            self.rest.next_block = None;
        }
    }

    #[inline]
    pub(crate) fn next_back(&mut self) -> Option<u64> {
        let rest = &mut *self.rest;
        let Some(rank) = rest.ranks.next_back() else {
            return self.listed.next_back().map(|index| rest.listed(index));
        };
        if rest.back.bits == 0 {
            rest.back = rest.retreat(rank)?;
        }
        let place = rest.back.bits.ilog2();
        rest.back.bits ^= 1 << place;
        Some(rest.back.start + u64::from(place))
    }

    pub(crate) fn skip_back(&mut self, count: usize) {
        if count > 0 {
            let ranks = &mut self.rest.ranks;
            let unlisted = (ranks.end - ranks.start).min(count as u64);
            ranks.end -= unlisted;
            self.listed.end -= (count - unlisted as usize).min(self.listed.len());
            self.rest.back = Word::default();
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
        let listed = with_packing!(self.dense.packing, P => {
            let adjacent = self.next_block.and_then(|block| self.list::<P>(block));
            adjacent.or_else(|| self.list::<P>(P::block_of(self.select(self.ranks.start)?)))
        });
        listed.unwrap_or_else(|| {
            // Only a damaged index has a rank that is in no block. The length stays exact.
            self.ranks.start += 1;
            (self.start, self.places[0], self.next_block) = (0, 0, None);
            0..1
        })
    }

    fn select(&self, rank: u64) -> Option<u64> {
        select_on(self.cpu, &self.dense, self.bit, rank)
    }

    /// Lists block `index`, and takes the ranks that are in it, if the next one is.
    fn list<P: Packing>(&mut self, index: u64) -> Option<Range<usize>> {
        let block = self.dense.block::<P>(index)?;
        let mut count = self.cpu.run(List(block, self.bit, &mut self.places));
        let room = self.dense.len - block.start();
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
        let word_at = |position| word_at(&self.dense, self.bit, position);
        let adjacent = self.back.start.checked_sub(1).and_then(word_at);
        adjacent.filter(|word| word.bits != 0).or_else(|| {
            let position = self.select(rank)?;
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
