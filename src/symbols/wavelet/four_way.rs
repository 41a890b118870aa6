//! A level of two bits: a [`Quads`].

use super::level::{Level, Room};
use crate::arch::Ops;
use crate::symbols::quads::{NONE, QuadLines, Quads, Step};

pub(super) struct QuadLevel {
    pub quads: Quads,
    /// Where the codes with each digit start in the next level.
    starts: [u64; 4],
}

impl QuadLevel {
    pub(super) fn new(quads: Quads) -> Self {
        let counts = quads.counts();
        Self { quads, starts: std::array::from_fn(|digit| counts[..digit].iter().sum()) }
    }

    #[inline(always)]
    fn start(&self, digit: u64) -> u64 {
        self.starts[digit as usize % 4]
    }
}

impl Level for QuadLevel {
    const BITS: u32 = 2;
    const LINE: u64 = crate::format::LINE_SYMBOLS;

    #[inline(always)]
    fn digit_at(&self, position: u64) -> Option<u64> {
        self.quads.get(position).map(u64::from)
    }

    #[inline(always)]
    fn follow(&self, position: u64) -> Option<(u64, u64)> {
        let digit = self.digit_at(position)?;
        Some((digit, self.lead(digit, position)))
    }

    #[inline(always)]
    fn lead(&self, digit: u64, position: u64) -> u64 {
        self.start(digit) + self.quads.view().rank(digit as u8, position)
    }

    #[inline(always)]
    fn leads(&self, position: u64) -> impl AsRef<[u64]> {
        let ranks = self.quads.ranks(position);
        std::array::from_fn::<_, 4, _>(|digit| self.starts[digit] + ranks[digit])
    }

    #[inline(always)]
    fn back(&self, digit: u64, place: u64) -> Option<u64> {
        self.quads.view().select(digit as u8, place.wrapping_sub(self.start(digit)))
    }

    #[inline(always)]
    fn estimate_lead(&self, digit: u64, position: u64) -> u64 {
        self.start(digit).wrapping_add(self.quads.view().estimate_rank(digit as u8, position))
    }

    #[inline(always)]
    fn estimate_back(&self, digit: u64, place: u64) -> Option<u64> {
        self.quads.view().estimate_select(digit as u8, place.wrapping_sub(self.start(digit)))
    }

    #[inline(always)]
    fn prefetch_line(&self, position: u64) {
        self.quads.view().lines().prefetch(position);
    }

    fn follow_all(&self, codes: &mut [u64], places: &mut [u64], is_last: bool, room: &mut Room) {
        let positions = &mut room.numbers[0][..places.len()];
        positions.copy_from_slice(places);
        match is_last {
            true => self.quads.view().at_positions(positions, Append(codes)),
            false => {
                self.quads.view().at_positions(positions, Follow { level: self, codes, places })
            }
        }
    }

    fn lead_all(&self, codes: &[u64], shift: u32, places: &mut [u64], room: &mut Room) {
        let positions = &mut room.numbers[0][..places.len()];
        positions.copy_from_slice(places);
        self.quads.view().at_positions(positions, Lead { level: self, codes, shift, places });
    }

    fn back_all(
        &self,
        codes: &[u64],
        shift: u32,
        places: &mut [u64],
        room: &mut Room,
    ) -> Option<()> {
        let len = places.len();
        let (symbols, ranks) = (&mut room.symbols[..len], &mut room.numbers[0][..len]);
        for (at, &code) in codes[..len].iter().enumerate() {
            let digit = self.digit(code, shift);
            (symbols[at], ranks[at]) = (digit as u8, places[at].wrapping_sub(self.start(digit)));
        }
        self.quads.view().select_all(symbols, ranks, places);
        (!places.contains(&NONE)).then_some(())
    }
}

struct Append<'a>(&'a mut [u64]);

impl Step for Append<'_> {
    const READS_RANKS: bool = false;

    #[inline(always)]
    fn take<K: Ops>(&mut self, _: K, lines: &QuadLines<'_>, at: usize, position: u64) {
        self.0[at] = self.0[at] << 2 | u64::from(lines.get(position));
    }
}

struct Follow<'a> {
    level: &'a QuadLevel,
    codes: &'a mut [u64],
    places: &'a mut [u64],
}

impl Step for Follow<'_> {
    #[inline(always)]
    fn take<K: Ops>(&mut self, ops: K, lines: &QuadLines<'_>, at: usize, position: u64) {
        let (digit, rank) = lines.get_rank(ops, position);
        self.codes[at] = self.level.append(self.codes[at], digit.into());
        self.places[at] = self.level.start(digit.into()).wrapping_add(rank).min(lines.len() - 1);
    }
}

struct Lead<'a> {
    level: &'a QuadLevel,
    codes: &'a [u64],
    shift: u32,
    places: &'a mut [u64],
}

impl Step for Lead<'_> {
    #[inline(always)]
    fn take<K: Ops>(&mut self, ops: K, lines: &QuadLines<'_>, at: usize, position: u64) {
        let digit = self.level.digit(self.codes[at], self.shift);
        let rank = lines.rank(ops, digit as u8, position);
        self.places[at] = self.level.start(digit).wrapping_add(rank).min(lines.len());
    }
}
