//! A level of one bit: an index.

use std::hint::select_unpredictable;

use super::level::{Level, Room};
use crate::file::SpiderIndex;

/// Where `position`, which has `ones` before it, leads for a code with `bit` at this level.
///
/// The bit is as good as random, and a wrong guess of it would cost the overlap of cache misses.
#[inline(always)]
fn lead_by(level: &SpiderIndex, bit: bool, position: u64, ones: u64) -> u64 {
    select_unpredictable(bit, level.count_zeros() + ones, position.saturating_sub(ones))
}

impl Level for SpiderIndex {
    const BITS: u32 = 1;
    const LINE: u64 = 496;

    #[inline(always)]
    fn digit_at(&self, position: u64) -> Option<u64> {
        self.get(position).map(u64::from)
    }

    #[inline(always)]
    fn follow(&self, position: u64) -> Option<(u64, u64)> {
        let (bit, ones) = self.get_rank1(position)?;
        Some((bit.into(), lead_by(self, bit, position, ones)))
    }

    #[inline(always)]
    fn lead(&self, digit: u64, position: u64) -> u64 {
        lead_by(self, digit != 0, position, self.rank1(position))
    }

    #[inline(always)]
    fn leads(&self, position: u64) -> impl AsRef<[u64]> {
        let ones = self.rank1(position);
        [false, true].map(|bit| lead_by(self, bit, position, ones))
    }

    #[inline(always)]
    fn back(&self, digit: u64, place: u64) -> Option<u64> {
        match digit {
            0 => self.select0(place),
            _ => self.select1(place.wrapping_sub(self.count_zeros())),
        }
    }

    #[inline(always)]
    fn estimate_lead(&self, digit: u64, position: u64) -> u64 {
        lead_by(self, digit != 0, position, self.estimate_rank1(position))
    }

    #[inline(always)]
    fn estimate_back(&self, digit: u64, place: u64) -> Option<u64> {
        let first = select_unpredictable(digit != 0, self.count_zeros(), 0);
        self.estimate_select(digit != 0, place.wrapping_sub(first))
    }

    #[inline(always)]
    fn prefetch_line(&self, position: u64) {
        self.prefetch(position);
    }

    fn follow_all(&self, codes: &mut [u64], places: &mut [u64], is_last: bool, room: &mut Room) {
        let len = places.len();
        let (bits, ones) = (&mut room.bits[..len], &mut room.numbers[0][..len]);
        if is_last {
            self.get_batch(places, bits).expect("the places are inside");
        } else {
            self.get_rank1_batch(places, bits, ones).expect("the places are inside");
            for at in 0..len {
                places[at] = lead_by(self, bits[at], places[at], ones[at]).min(self.len() - 1);
            }
        }
        codes
            .iter_mut()
            .zip(bits)
            .for_each(|(code, bit)| *code = self.append(*code, (*bit).into()));
    }

    fn lead_all(&self, codes: &[u64], shift: u32, places: &mut [u64], room: &mut Room) {
        let ones = &mut room.numbers[0][..places.len()];
        self.rank1_batch(places, ones);
        for ((place, &ones), &code) in places.iter_mut().zip(&*ones).zip(codes) {
            *place = lead_by(self, self.digit(code, shift) != 0, *place, ones);
        }
    }

    fn back_all(
        &self,
        codes: &[u64],
        shift: u32,
        places: &mut [u64],
        room: &mut Room,
    ) -> Option<()> {
        let len = places.len();
        let [sorted, found, slots] = room.numbers.each_mut().map(|room| &mut room[..len]);
        // The selects of zeros gather at the front, and those of ones at the back.
        let (mut zeros, first_one, codes) = (0, self.count_zeros(), &codes[..len]);
        for at in 0..len {
            let bit = self.digit(codes[at], shift) != 0;
            let slot = select_unpredictable(bit, len - 1 - (at - zeros), zeros);
            sorted[slot] = places[at].wrapping_sub(select_unpredictable(bit, first_one, 0));
            slots[at] = slot as u64;
            zeros += usize::from(!bit);
        }
        self.select0_batch(&sorted[..zeros], &mut found[..zeros]).ok()?;
        self.select1_batch(&sorted[zeros..], &mut found[zeros..]).ok()?;
        places.iter_mut().zip(slots).for_each(|(place, slot)| *place = found[*slot as usize]);
        Some(())
    }
}
