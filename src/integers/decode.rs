//! Decodes a stretch of a sequence in two passes: the places of its upper ones, a byte at a time,
//! and then its low bits, eight values at a time.

use std::ops::Range;

use super::list::List;
use super::sequence::Sequence;
use crate::arch::{Cpu, LIST_SLACK, LowBits};

impl Sequence<'_> {
    /// Appends the values at `indexes`, each less `within.start`. The caller knows that the first
    /// is `first` and that all are `within`, which is shorter than 2³².
    ///
    /// Damage gives any numbers, but no more work than those promises allow.
    pub(crate) fn decode(
        &self,
        cpu: Cpu,
        indexes: Range<u64>,
        first: u64,
        within: Range<u64>,
        list: &mut List,
    ) {
        let (count, width) = ((indexes.end - indexes.start) as usize, self.low.width as u32);
        if count == 1 {
            return list.extend(&[first.wrapping_sub(within.start) as u32]);
        }
        let place = (first >> width).wrapping_add(indexes.start + 1);
        let bits = (within.end.wrapping_sub(within.start) >> width).saturating_add(count as u64);
        let words = from_byte(self.upper, place / 8).as_chunks().0;
        let words = &words[..(words.len() as u64).min(bits / 64 + 2) as usize];
        let (skip, room) = ((place % 8) as u32, list.room(count + LIST_SLACK));
        cpu.list_ones(words, skip, room);

        let at = indexes.start * u64::from(width);
        let low = LowBits { bytes: from_byte(self.low.bytes, at / 8), skip: at as u32 % 8, width };
        let origin = (first >> width).wrapping_sub(skip.into()) << width;
        // A few values too many spare the last ones a slower loop.
        let places = &mut room[..count.next_multiple_of(8)];
        cpu.join_low_bits(places, low, origin.wrapping_sub(within.start) as u32);
        list.keep(count);
    }
}

fn from_byte(bytes: &[u8], start: u64) -> &[u8] {
    &bytes[start.min(bytes.len() as u64) as usize..]
}
