//! The kernel for x86-64 with AVX2 and BMI2.

use std::arch::asm;
use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::line::{ABSENT, Line, word};
use super::ops::{Job, Ops};
use super::scalar::{SELECT_IN_BYTE, select_in_word};
use crate::format::Layout;

/// `PDEP` says whether to use that instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2<const PDEP: bool>(());

impl<const PDEP: bool> Avx2<PDEP> {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        found.then_some(Self(()))
    }
}

/// AMD before Zen 3 (family 0x19), and Hygon, run `pdep` in microcode, a step for each one.
pub(super) fn pdep_is_slow() -> bool {
    // `cpuid` traps in a virtual machine, which would cost more than the rest of opening.
    static SLOW: LazyLock<bool> = LazyLock::new(|| {
        #[allow(unused_unsafe, reason = "`__cpuid` is unsafe in the oldest Rust that we support")]
        // SAFETY: every x86-64 CPU has `cpuid` and these two leaves.
        let (vendor, signature) = unsafe { (__cpuid(0).ebx, __cpuid(1).eax) };
        let family = ((signature >> 8) & 0xf) + ((signature >> 20) & 0xff);
        matches!(&vendor.to_le_bytes(), b"Auth" | b"Hygo") && family < 0x19
    });
    // Miri runs no assembly.
    !cfg!(miri) && *SLOW
}

impl<const PDEP: bool> Ops for Avx2<PDEP> {
    const CACHED_BYTES: usize = 1 << 20;

    unsafe fn assume() -> Self {
        Self(())
    }

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enter<const PDEP: bool, J: Job>(ops: Avx2<PDEP>, job: J) -> J::Output {
            job.run(ops)
        }
        // SAFETY: `self` proves that `detect` found these features.
        unsafe { enter(self, job) }
    }

    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        let row = usize::from(TABLES.rows[count.wrapping_add(skip.into()).min(512) as usize]);
        // SAFETY: `self` proves the features. Each load is of 32 bytes of `line` or of a table, in
        // which a row is followed by at least 64.
        unsafe {
            let mut sum = _mm256_setzero_si256();
            for half in [0, 32] {
                let mut bytes = load(line.as_ptr().add(half));
                if skip > 0 && half == 0 {
                    bytes = _mm256_and_si256(bytes, load(TABLES.data.as_ptr()));
                }
                let nibbles = [bytes, _mm256_srli_epi16::<4>(bytes)];
                for (nibbles, masks) in nibbles.into_iter().zip(&TABLES.masks) {
                    let kept = _mm256_and_si256(nibbles, load(masks.as_ptr().add(row + half)));
                    sum =
                        _mm256_add_epi8(sum, _mm256_shuffle_epi8(load(TABLES.ones.as_ptr()), kept));
                }
            }
            let sum = _mm_add_epi8(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
            let sum = _mm_add_epi8(sum, _mm_unpackhi_epi64(sum, sum));
            _mm_cvtsi128_si64(_mm_sad_epu8(sum, _mm_setzero_si128())) as u64
        }
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        if rank >= 512 - u64::from(skip) {
            return ABSENT;
        }
        // Counting the skipped bits as data spares a mask.
        let flip = if bit { 0 } else { u64::MAX };
        let rank = rank as u32 + ((word(line, 0) ^ flip) & !(u64::MAX << skip)).count_ones();
        // SAFETY: `self` proves the features, and each load is inside `line` or a table.
        let nearest = unsafe {
            let (first, second) = (load(line.as_ptr()), load(line.as_ptr().add(32)));
            let counts = _mm256_packus_epi32(count_words(first), count_words(second));
            let (low, high) =
                (_mm256_castsi256_si128(counts), _mm256_extracti128_si256::<1>(counts));
            let order = _mm_loadu_si128(TABLES.order.as_ptr().cast());
            let before = _mm_shuffle_epi8(_mm_packus_epi32(low, high), order);
            let before = _mm_add_epi16(before, _mm_srli_si128::<2>(before));
            let before = _mm_add_epi16(before, _mm_srli_si128::<4>(before));
            let before = _mm_add_epi16(before, _mm_srli_si128::<8>(before));
            let starts = _mm_loadu_si128(TABLES.starts.as_ptr().cast());
            let before = if bit { before } else { _mm_sub_epi16(starts, before) };
            // The last word with at most `rank` before it, and the rank that remains.
            _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_sub_epi16(_mm_set1_epi16(rank as i16), before)))
                as u32
        };
        let (index, rank) = (7 - (nearest >> 16), nearest & 0xffff);
        let found = word(line, index as usize) ^ flip;
        if rank >= found.count_ones() {
            return ABSENT;
        }
        u64::from(index) * 64 + self.select_in_word(found, rank.into()) - u64::from(skip)
    }

    #[inline(always)]
    fn count_shared(self, a: &[Line], b: &[Line], skip: u32) -> u64 {
        // SAFETY: `self` proves the features, and each load is of 32 bytes of a line or a table.
        unsafe {
            let data = if skip > 0 { load(TABLES.data.as_ptr()) } else { _mm256_set1_epi8(-1) };
            let mut sums = _mm256_setzero_si256();
            for (a, b) in a.iter().zip(b) {
                let (a, b) = (a.as_ptr(), b.as_ptr());
                let first = _mm256_and_si256(_mm256_and_si256(load(a), load(b)), data);
                let second = _mm256_and_si256(load(a.add(32)), load(b.add(32)));
                let both = _mm256_add_epi64(count_words(first), count_words(second));
                sums = _mm256_add_epi64(sums, both);
            }
            std::mem::transmute::<__m256i, [u64; 4]>(sums).into_iter().sum()
        }
    }

    // These two are assembly so that they also inline into a caller without the features.

    #[inline(always)]
    fn count_word(self, word: u64) -> u64 {
        let ones;
        // SAFETY: `self` proves POPCNT. The block is not `pure`, so it stays behind that proof.
        unsafe { asm!("popcnt {0}, {0}", inout(reg) word => ones, options(nomem, nostack)) };
        ones
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u64) -> u64 {
        if !PDEP {
            return select_in_word(word, rank);
        }
        let place;
        // SAFETY: likewise, for BMI1 and BMI2.
        unsafe {
            asm!(
                "shlx {place}, {place}, {rank}",
                "pdep {place}, {place}, {word}",
                "tzcnt {place}, {place}",
                place = inout(reg) 1u64 => place,
                rank = in(reg) rank,
                word = in(reg) word,
                options(nomem, nostack),
            );
        }
        place
    }
}

/// # Safety
/// The CPU must have AVX2, and `bytes` must point to 32 of them.
#[inline(always)]
unsafe fn load(bytes: *const u8) -> __m256i {
    // SAFETY: the caller's promise.
    unsafe { _mm256_loadu_si256(bytes.cast()) }
}

/// The ones in each of four words.
///
/// # Safety
/// The CPU must have AVX2.
#[inline(always)]
unsafe fn count_words(bytes: __m256i) -> __m256i {
    // SAFETY: the caller's promise, and the tables have 32 bytes each.
    unsafe {
        let nibble = load(TABLES.nibble.as_ptr());
        let low = _mm256_and_si256(bytes, nibble);
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble);
        let low = _mm256_shuffle_epi8(load(TABLES.four_plus.as_ptr()), low);
        _mm256_sad_epu8(low, _mm256_shuffle_epi8(load(TABLES.four_minus.as_ptr()), high))
    }
}

pub(crate) const MASK_BYTES: usize = 8 * 128;

/// Every constant of the kernel, together so that one register addresses them all.
#[repr(C, align(64))]
pub(crate) struct Tables {
    /// The bits of an interleaved line's first half that are data.
    pub data: [u8; 32],
    /// The ones in a nibble; four plus that, and four minus it. The difference of the last two
    /// is a sum, so one instruction adds the nibbles and the bytes.
    pub ones: [u8; 32],
    pub four_plus: [u8; 32],
    pub four_minus: [u8; 32],
    pub nibble: [u8; 32],
    /// From the order in which packing leaves the words' counts, to that of words 6 down to 0.
    pub order: [u8; 16],
    /// The bits before words 7 down to 0.
    pub starts: [u16; 8],
    /// Spreads bytes 6 down to 0 of a word over 16-bit lanes.
    pub byte_order: [u8; 16],
    /// Starts what follows on a cache line.
    _padding: [u8; 48],
    /// The bits before each block of a window.
    pub window_starts: [u16; 32],
    /// For the low and for the high nibbles: eight steps from kept to dropped, one for each bit
    /// of a byte. The mask for any count is 64 bytes across a step, which takes a fifteenth of the
    /// cache that a mask for each count would.
    pub masks: [[u8; MASK_BYTES]; 2],
    /// Where the mask that keeps so many bits starts.
    pub rows: [u16; 513],
    /// The same for an interleaved block, by the top nine bits of the fraction that multiplying a
    /// position by 2⁶⁴ / 496 leaves. Below 2⁴⁸ that is too large by less than 1/128 of their
    /// last place, and an offset is at least 1/31 of it from the next index.
    pub rows_by_fraction: [u16; 512],
    pub select_in_byte: [[u8; 8]; 256],
}

pub(crate) static TABLES: Tables = {
    const BLOCK_BITS: usize = Layout::Interleaved.block_bits() as usize;
    let mut all = Tables {
        data: [0xff; 32],
        ones: [0; 32],
        four_plus: [0; 32],
        four_minus: [0; 32],
        nibble: [0x0f; 32],
        order: [12, 13, 6, 7, 4, 5, 10, 11, 8, 9, 2, 3, 0, 1, 0x80, 0x80],
        starts: [448, 384, 320, 256, 192, 128, 64, 0],
        byte_order: [6, 0x80, 5, 0x80, 4, 0x80, 3, 0x80, 2, 0x80, 1, 0x80, 0, 0x80, 0x80, 0x80],
        _padding: [0; 48],
        window_starts: [0; 32],
        masks: [[0; MASK_BYTES]; 2],
        rows: [0; 513],
        rows_by_fraction: [0; 512],
        select_in_byte: SELECT_IN_BYTE,
    };
    (all.data[0], all.data[1]) = (0, 0);
    let mut at = 0;
    while at < MASK_BYTES {
        let kept = if at % 128 < 64 {
            8
        } else if at % 128 == 64 {
            at / 128
        } else {
            0
        };
        let mask = ((1u32 << kept) - 1) as u8;
        (all.masks[0][at], all.masks[1][at]) = (mask & 0x0f, mask >> 4);
        if at <= 512 {
            all.rows[at] = (at % 8 * 128 + 64 - at / 8) as u16;
        }
        if at >= 16 && at < 512 {
            all.rows_by_fraction[(at - 16) * 512 / BLOCK_BITS] = all.rows[at];
        }
        if at < 32 {
            all.window_starts[at] = at as u16 * 512;
            let ones = (at % 16).count_ones() as u8;
            (all.ones[at], all.four_plus[at], all.four_minus[at]) = (ones, 4 + ones, 4 - ones);
        }
        at += 1;
    }
    all
};
