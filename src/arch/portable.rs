//! The kernel for any CPU, and the word-at-a-time steps that other kernels borrow.

use std::hint::select_unpredictable;

use super::{ABSENT, Job, Line, Ops, Places, Window, word};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl Ops for Portable {
    unsafe fn assume() -> Self {
        Self
    }

    #[inline(never)]
    fn run<J: Job>(self, job: J) -> J::Output {
        job.run(self)
    }

    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        let end = count.wrapping_add(skip.into());
        let mut ones = 0;
        for index in 0..8 {
            let kept = end.saturating_sub(64 * index as u64).min(64);
            let data = if index == 0 { u64::MAX << skip } else { u64::MAX };
            let mask = data & !u64::MAX.unbounded_shl(kept as u32);
            ones += u64::from((word(line, index) & mask).count_ones());
        }
        ones
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        let Some((start, word, rank)) = find_word(line, skip, bit, rank) else { return ABSENT };
        start + select_in_word(word, rank) - u64::from(skip)
    }
}

/// The first bit and the value of the word that holds the answer to [`Ops::select`], and the
/// rank that remains in it. Zeros come back as ones. It halves the line without a branch.
#[inline(always)]
fn find_word(line: &Line, skip: u32, bit: bool, rank: u64) -> Option<(u64, u64, u64)> {
    if rank >= 512 {
        return None;
    }
    let flip = if bit { 0 } else { u64::MAX };
    // Counting the skipped bits as data spares a mask on every word read below.
    let mut rank = rank + u64::from(((word(line, 0) ^ flip) & !(u64::MAX << skip)).count_ones());
    let mut first = 0;
    for half in [4, 2, 1] {
        let mut count = 0;
        for index in first..first + half {
            count += u64::from((word(line, index) ^ flip).count_ones());
        }
        let beyond = rank >= count;
        first = select_unpredictable(beyond, first + half, first);
        rank = select_unpredictable(beyond, rank.wrapping_sub(count), rank);
    }
    let found = word(line, first) ^ flip;
    (rank < found.count_ones().into()).then_some((64 * first as u64, found, rank))
}

/// The position of the one with `rank` ones before it. The word must have so many.
#[inline(always)]
pub(super) fn select_in_word(word: u64, rank: u64) -> u64 {
    const EACH_BYTE: u64 = u64::MAX / 255;
    const TOP_BITS: u64 = EACH_BYTE << 7;
    let pairs = word - ((word >> 1) & (EACH_BYTE * 0x55));
    let nibbles = (pairs & (EACH_BYTE * 0x33)) + ((pairs >> 2) & (EACH_BYTE * 0x33));
    let bytes = (nibbles + (nibbles >> 4)) & (EACH_BYTE * 0x0f);
    let running = bytes.wrapping_mul(EACH_BYTE);
    // A byte keeps its top bit where its running total is past the rank.
    let past = ((running | TOP_BITS) - (rank + 1) * EACH_BYTE) & TOP_BITS;
    let start = past.trailing_zeros() & 56;
    let rank = rank - (((running << 8) >> start) & 0xff);
    u64::from(start) + u64::from(SELECT_IN_BYTE[(word >> start) as u8 as usize][rank as usize % 8])
}

/// [`Ops::count_at_most`], in 16-bit steps that the compiler turns into vector code.
#[inline(always)]
pub(super) fn count_at_most(window: &Window, bit: bool, limit: u16) -> u64 {
    let mut count = 0u16;
    for (index, ones) in window.iter().enumerate() {
        let zeros = (index as u16 * 512).wrapping_sub(ones.get()).wrapping_add(window[0].get());
        count = count.wrapping_add((if bit { ones.get() } else { zeros } <= limit).into());
    }
    count.into()
}

/// [`Ops::list`], eight places at a time so that fewer branches depend on the bits.
#[inline(always)]
pub(super) fn list(line: &Line, skip: u32, bit: bool, places: &mut Places) -> usize {
    let mut count = 0;
    for index in 0..8 {
        let stored = if bit { word(line, index) } else { !word(line, index) };
        let mut left = if index == 0 { stored >> skip << skip } else { stored };
        let (start, ones) =
            ((index as u16 * 64).wrapping_sub(skip as u16), left.count_ones() as usize);
        for eight in places[count..].as_chunks_mut::<8>().0.iter_mut().take(ones.div_ceil(8)) {
            for place in eight {
                *place = start.wrapping_add(left.trailing_zeros() as u16);
                left &= left.wrapping_sub(1);
            }
        }
        count += ones;
    }
    count
}

static SELECT_IN_BYTE: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut left, mut rank) = (byte, 0);
        while left != 0 {
            table[byte][rank] = left.trailing_zeros() as u8;
            left &= left - 1;
            rank += 1;
        }
        byte += 1;
    }
    table
};
