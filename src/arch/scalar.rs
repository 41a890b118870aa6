//! The word-at-a-time steps that kernels share.

use super::line::{Line, Places, Window, word};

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

/// `Ops::count_at_most`, in 16-bit steps that the compiler turns into vector code.
#[inline(always)]
pub(super) fn count_at_most(window: &Window, bit: bool, limit: u16) -> u64 {
    let mut count = 0u16;
    for (index, ones) in window.iter().enumerate() {
        let zeros = (index as u16 * 512).wrapping_sub(ones.get()).wrapping_add(window[0].get());
        count = count.wrapping_add((if bit { ones.get() } else { zeros } <= limit).into());
    }
    count.into()
}

/// `Ops::list`, eight places at a time so that fewer branches depend on the bits.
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

/// The place in a byte of the one of each rank.
pub(super) static SELECT_IN_BYTE: [[u8; 8]; 256] = {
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

/// The walk of `Cpu::mark_lacking`. `shared` gives a bit for each of the first eight that the
/// second has.
#[inline(always)]
pub(super) fn compare_eights(
    items: &[[u32; 8]],
    others: &[[u32; 8]],
    masks: &mut [u8],
    shared: impl Fn(&[u32; 8], &[u32; 8]) -> u8,
) {
    // Each step waits for the one before, so the two halves of the items take turns.
    let (middle, masks) = (items.len() / 2, &mut masks[..items.len()]);
    let passed = items.get(middle).map_or(0, |a| others.partition_point(|b| b[7] < a[0]));
    let mut step = |items: &[[u32; 8]], (at, other): &mut (usize, usize)| {
        let (a, b) = (items.get(*at)?, others.get(*other)?);
        masks[*at] &= !shared(a, b);
        (*at, *other) = (*at + usize::from(a[7] <= b[7]), *other + usize::from(b[7] <= a[7]));
        Some(())
    };
    let (mut first, mut second) = ((0, 0), (middle, passed));
    while step(&items[..middle], &mut first).or(step(items, &mut second)).is_some() {}
}
