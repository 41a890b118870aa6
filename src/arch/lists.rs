//! Bits to lists of numbers and back, many at a time.
//!
//! A load may have to wait for an earlier store whose address is not yet known. So these loops,
//! and their callers, load several items before they store any.

#[cfg(target_arch = "x86_64")]
use super::avx2_lists;
use super::cpu::{Cpu, Kernel};
use super::ops::{Job, Ops};
use super::scalar::compare_eights;

/// The numbers that [`Cpu::list_ones`] may write past its count.
pub(crate) const LIST_SLACK: usize = 72;

/// Numbers of one width, packed from bit `skip` of `bytes` on. Past the bytes they are zeros.
#[derive(Clone, Copy)]
pub(crate) struct LowBits<'a> {
    pub bytes: &'a [u8],
    pub skip: u32,
    pub width: u32,
}

struct Compiled<F>(F);

impl<T, F: FnOnce() -> T> Job for Compiled<F> {
    type Output = T;

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> T {
        self.0()
    }
}

struct CountOnes<'a>(&'a [[u8; 8]]);

impl Job for CountOnes<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        let (lines, rest) = self.0.as_flattened().as_chunks();
        let (ones, rest) = (ops.count_shared(lines, lines, 0), rest.as_chunks().0);
        rest.iter().fold(ones, |ones, &word| ones + ops.count_word(u64::from_ne_bytes(word)))
    }
}

impl Cpu {
    pub(crate) fn count_ones(self, words: &[[u8; 8]]) -> u64 {
        self.run(CountOnes(words))
    }

    /// Compiles plain Rust with this kernel's features. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn compiled<T>(self, work: impl FnOnce() -> T) -> T {
        self.run(Compiled(work))
    }

    /// Lists the places of the ones of `words`, but for the first `skip` bits, and returns how
    /// many. It stops at a word for which `places` has less than [`LIST_SLACK`] left.
    pub(crate) fn list_ones(self, words: &[[u8; 8]], skip: u32, places: &mut [u32]) -> usize {
        self.compiled(
            #[inline(always)]
            move || list_ones(words, skip, places),
        )
    }

    /// [`list_ones`](Self::list_ones) for words of which most have four ones or fewer.
    pub(crate) fn list_few_ones(self, words: &[[u8; 8]], places: &mut [u32]) -> usize {
        self.compiled(
            #[inline(always)]
            move || {
                let mut count = 0;
                for (&word, start) in words.iter().zip((0u32..).step_by(64)) {
                    let Some(room) = places[count..].first_chunk_mut::<LIST_SLACK>() else { break };
                    let mut word = u64::from_le_bytes(word);
                    count += word.count_ones() as usize;
                    for four in room.as_chunks_mut::<4>().0 {
                        for place in four {
                            *place = start + word.trailing_zeros();
                            word &= word.wrapping_sub(1);
                        }
                        if word == 0 {
                            break;
                        }
                    }
                }
                count
            },
        )
    }

    fn has_avx2(self) -> bool {
        matches!(self.kernel(), Kernel::Avx2 | Kernel::Avx512)
    }

    /// Moves the items whose bit in `masks` is set to the front, and returns how many they are.
    pub(crate) fn compress(self, items: &mut [u32], masks: &[u8]) -> usize {
        let (done, mut kept) = match self.has_avx2() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the kernel proves the features.
            true => unsafe { avx2_lists::compress(items, masks, &PLACES.0) },
            _ => (0, 0),
        };
        for at in done..items.len() {
            items[kept] = items[at];
            kept += usize::from(masks[at / 8] >> (at % 8) & 1);
        }
        kept
    }

    /// Clears the bit in `masks` of each item that `others` has too. Both lists rise, in whole eights.
    ///
    /// A step compares eight with eight, and passes the eight that ends first.
    pub(crate) fn mark_lacking(self, items: &[u32], others: &[u32], masks: &mut [u8]) {
        let (items, others) = (items.as_chunks::<8>().0, others.as_chunks::<8>().0);
        match self.has_avx2() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the kernel proves the features.
            true => unsafe { avx2_lists::mark_lacking(items, others, masks) },
            _ => compare_eights(items, others, masks, |a, b| {
                let has = |item| b.iter().fold(false, |has, other| has | (item == other));
                a.iter().rfold(0, |mask, item| mask << 1 | u8::from(has(item)))
            }),
        }
    }

    /// Merges two rising lists, and says whether this kernel can. Each is in whole eights, and ends
    /// with an eight of `u32::MAX`. In `masks`, the numbers that both have get one bit or none.
    #[allow(unused_variables, reason = "only x86-64 can")]
    pub(crate) fn merge(
        self,
        a: &[u32],
        b: &[u32],
        keeps_shared: bool,
        merged: &mut [u32],
        masks: &mut [u8],
    ) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            // SAFETY: the kernel proves the features.
            unsafe { avx2_lists::merge(a, b, keeps_shared, merged, masks) };
        }
        self.has_avx2()
    }

    /// Turns the places of Elias-Fano's upper ones into values: the nth becomes
    /// `((place - n) << width) + low bits + offset`, all modulo 2³².
    pub(crate) fn join_low_bits(self, places: &mut [u32], low: LowBits<'_>, offset: u32) {
        let done = match self.has_avx2() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the kernel proves the features.
            true => unsafe {
                avx2_lists::join_low_bits(places, low.bytes, low.skip, low.width, offset)
            },
            _ => 0,
        };
        let mask = !u32::MAX.unbounded_shl(low.width);
        for (nth, place) in places.iter_mut().enumerate().skip(done) {
            let at = u64::from(low.skip) + nth as u64 * u64::from(low.width);
            let word = low.bytes.get((at / 8) as usize..).and_then(<[u8]>::first_chunk);
            let bits = word.map_or(0, |&word| u64::from_le_bytes(word) >> (at % 8)) as u32;
            let high = place.wrapping_sub(nth as u32).unbounded_shl(low.width);
            *place = (high | bits & mask).wrapping_add(offset);
        }
    }
}

/// The top bit of each byte.
#[inline(always)]
pub(crate) fn gather_flags(flags: &[u8; 64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: x86-64 always has SSE2, and the load is of these 16 bytes.
    let gather = |flags: &[u8; 16]| unsafe {
        use std::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};
        _mm_movemask_epi8(_mm_loadu_si128(flags.as_ptr().cast())) as u16 as u64
    };
    #[cfg(not(target_arch = "x86_64"))]
    let gather = |flags: &[u8; 8]| {
        (u64::from_le_bytes(*flags) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081)
            >> 56
    };
    let mut word = 0;
    for (nth, part) in flags.as_chunks().0.iter().enumerate() {
        word |= gather(part) << (nth * part.len());
    }
    word
}

#[inline(always)]
fn list_ones(words: &[[u8; 8]], skip: u32, places: &mut [u32]) -> usize {
    let mut words = words.iter().map(|&word| u64::from_le_bytes(word));
    let (mut count, mut start, mut next) = (0, 0u32, words.next().map(|word| word >> skip << skip));
    while let Some(word) = next
        && let Some(room) = places[count..].first_chunk_mut::<LIST_SLACK>()
    {
        next = words.next();
        let mut found = [[0; 8]; 8];
        for (nth, byte) in word.to_le_bytes().into_iter().enumerate() {
            for (found, place) in found[nth].iter_mut().zip(&PLACES.0[usize::from(byte)]) {
                *found = (place + 8 * nth as u32).wrapping_add(start);
            }
        }
        // Each byte writes eight places, and the next overwrites those that are wrong.
        for (nth, eight) in found.iter().enumerate() {
            let at = (word & ((1 << (8 * nth)) - 1)).count_ones() as usize;
            room[at..at + 8].copy_from_slice(eight);
        }
        (count, start) = (count + word.count_ones() as usize, start.wrapping_add(64));
    }
    count
}

#[repr(align(64))]
struct Places([[u32; 8]; 256]);

/// The places of the ones of each byte.
static PLACES: Places = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut left, mut rank) = (byte, 0);
        while left != 0 {
            table[byte][rank] = left.trailing_zeros();
            left &= left - 1;
            rank += 1;
        }
        byte += 1;
    }
    Places(table)
};
