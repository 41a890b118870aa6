//! Lines of four symbols on AVX2, where each half of a line is one register. The AVX-512 kernel uses
//! the same code.

use std::arch::x86_64::*;

use super::line::{QuadOps, RANK_BITS};
use crate::arch::avx2::Avx2;
use crate::arch::avx512::Avx512;
use crate::arch::line::Line;
use crate::arch::ops::Ops;

/// Every constant of the kernel, together so that one register addresses them all.
#[repr(C, align(64))]
pub(crate) struct QuadTables {
    /// For each symbol, what turns its bits into ones in each half.
    pub flips: [Line; 4],
    /// The places up to the end of each 32-bit lane. The first lane holds ranks, and never ends.
    pub ends: [u32; 8],
    pub nibble: [u8; 32],
    /// Four plus the ones in a nibble, and four minus them. Their difference is a sum, so one
    /// instruction adds the nibbles and the bytes.
    pub four_plus: [u8; 32],
    pub four_minus: [u8; 32],
    /// The bits of a half that are data.
    pub data: [u32; 8],
    /// Gathers the low bytes of four 32-bit lanes.
    pub to_bytes: [u8; 16],
    /// Its product with four bytes has in each byte the sum of those before it.
    pub running: [u64; 2],
    /// Spreads bytes 3 down to 0 over 16-bit lanes, and byte 0 over the rest.
    pub backwards: [u16; 8],
}

pub(crate) static QUAD_TABLES: QuadTables = {
    let mut all = QuadTables {
        flips: [[0; 64]; 4],
        ends: [0xffff, 32, 64, 96, 128, 160, 192, 224],
        nibble: [0x0f; 32],
        four_plus: [0; 32],
        four_minus: [0; 32],
        data: [0, !0, !0, !0, !0, !0, !0, !0],
        to_bytes: [0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        running: [0x0101_0100, 0],
        backwards: [0x8003, 0x8002, 0x8001, 0x8000, 0x8000, 0x8000, 0x8000, 0x8000],
    };
    let mut at = 0;
    while at < 256 {
        let (symbol, half) = (at / 64, at / 32 % 2);
        all.flips[symbol][at % 64] = if symbol >> half & 1 == 0 { 0xff } else { 0 };
        let ones = (at % 16).count_ones() as u8;
        (all.four_plus[at % 32], all.four_minus[at % 32]) = (4 + ones, 4 - ones);
        at += 1;
    }
    all
};

impl<const PDEP: bool> Avx2<PDEP> {
    /// The first 32 bytes of a value.
    #[inline(always)]
    fn first_half<T: zerocopy::IntoBytes + zerocopy::Immutable>(self, value: &T) -> __m256i {
        const { assert!(size_of::<T>() >= 32) };
        // SAFETY: `self` proves AVX2, and the value has that many initialised bytes.
        unsafe { _mm256_loadu_si256(std::ptr::from_ref(value).cast()) }
    }

    #[inline(always)]
    fn halves(self, line: &Line) -> [__m256i; 2] {
        let halves = line.as_chunks::<32>().0;
        [self.first_half(&halves[0]), self.first_half(&halves[1])]
    }

    /// A bit for each place that holds `symbol`. The first lane means nothing.
    #[inline(always)]
    fn matches(self, line: &Line, symbol: u8) -> __m256i {
        let ([low, high], flips) =
            (self.halves(line), self.halves(&QUAD_TABLES.flips[usize::from(symbol % 4)]));
        // SAFETY: `self` proves AVX2.
        unsafe {
            _mm256_and_si256(_mm256_xor_si256(low, flips[0]), _mm256_xor_si256(high, flips[1]))
        }
    }

    /// Shifts out all but the bits of the first `count` places.
    #[inline(always)]
    fn keep(self, bits: __m256i, count: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let count = _mm256_set1_epi32(count as i32);
            _mm256_sllv_epi32(bits, _mm256_subs_epu16(self.first_half(&QUAD_TABLES.ends), count))
        }
    }

    /// The ones in each of four words.
    #[inline(always)]
    fn count_words(self, bits: __m256i) -> __m256i {
        let (tables, nibble) = (&QUAD_TABLES, self.first_half(&QUAD_TABLES.nibble));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let low = _mm256_and_si256(bits, nibble);
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bits), nibble);
            _mm256_sad_epu8(
                _mm256_shuffle_epi8(self.first_half(&tables.four_plus), low),
                _mm256_shuffle_epi8(self.first_half(&tables.four_minus), high),
            )
        }
    }

    /// The end of a select. `nearest` has the last word with at most the rank before it, counted
    /// backwards, above 16 bits for the rank that remains.
    #[inline(always)]
    pub(crate) fn select_in_words(self, words: &[u64; 4], nearest: u32) -> Option<u64> {
        let (index, rank) = (!(nearest >> 16) as usize % 4, u64::from(nearest as u16));
        (rank < self.count_word(words[index]))
            .then(|| 64 * index as u64 + self.select_in_word(words[index], rank) - RANK_BITS)
    }

    /// The sum of four words, in the first of two.
    #[inline(always)]
    fn sum_words(self, words: __m256i) -> __m128i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let high = _mm256_extracti128_si256::<1>(words);
            let sum = _mm_add_epi64(_mm256_castsi256_si128(words), high);
            _mm_add_epi64(sum, _mm_unpackhi_epi64(sum, sum))
        }
    }
}

impl<const PDEP: bool> QuadOps for Avx2<PDEP> {
    #[inline(always)]
    fn rank_quad(self, line: &Line, symbol: u8, count: u64) -> u64 {
        let sum = self.sum_words(self.count_words(self.keep(self.matches(line, symbol), count)));
        // SAFETY: x86-64 always has SSE2.
        unsafe { _mm_cvtsi128_si64(sum) as u64 }
    }

    #[inline(always)]
    fn ranks_quad(self, line: &Line, count: u64) -> [u64; 4] {
        let [low, high] = self.halves(line);
        // SAFETY: `self` proves AVX2, and any 32 bytes are four numbers.
        unsafe {
            let local =
                _mm_unpacklo_epi32(_mm256_castsi256_si128(low), _mm256_castsi256_si128(high));
            let (low, high) = (self.keep(low, count), self.keep(high, count));
            let one = self.count_words(_mm256_andnot_si256(high, low));
            let two = self.count_words(_mm256_andnot_si256(low, high));
            let three = self.count_words(_mm256_and_si256(low, high));
            // Sixteen bits for each symbol. Those of symbol 0 count the others at first.
            let others = _mm256_add_epi64(_mm256_add_epi64(one, two), three);
            let first = _mm256_sub_epi64(_mm256_slli_epi64::<16>(one), others);
            let last =
                _mm256_or_si256(_mm256_slli_epi64::<32>(two), _mm256_slli_epi64::<48>(three));
            let found = self.sum_words(_mm256_add_epi64(first, last));
            let found = _mm_add_epi64(found, _mm_cvtsi64_si128(count as i64));
            std::mem::transmute(_mm256_cvtepu16_epi64(_mm_add_epi16(found, local)))
        }
    }

    #[inline(always)]
    fn select_quad(self, line: &Line, symbol: u8, rank: u64) -> Option<u64> {
        if rank >= 256 {
            return None;
        }
        let tables = &QUAD_TABLES;
        // SAFETY: `self` proves AVX2, each load is of a whole table, and any 32 bytes are four numbers.
        let (words, nearest) = unsafe {
            let bits = _mm256_and_si256(self.matches(line, symbol), self.first_half(&tables.data));
            let counts = self.count_words(bits);
            let high = _mm256_extracti128_si256::<1>(counts);
            let counts = _mm_packus_epi32(_mm256_castsi256_si128(counts), high);
            // A byte for each word's count, and then for the count before it.
            let counts = _mm_shuffle_epi8(counts, _mm_loadu_si128(tables.to_bytes.as_ptr().cast()));
            let before = _mm_mul_epu32(counts, _mm_loadu_si128(tables.running.as_ptr().cast()));
            let before =
                _mm_shuffle_epi8(before, _mm_loadu_si128(tables.backwards.as_ptr().cast()));
            let nearest = _mm_minpos_epu16(_mm_sub_epi16(_mm_set1_epi16(rank as i16), before));
            (std::mem::transmute::<__m256i, [u64; 4]>(bits), _mm_cvtsi128_si32(nearest) as u32)
        };
        self.select_in_words(&words, nearest)
    }
}

impl Avx512 {
    #[inline(always)]
    fn narrow(self) -> Avx2<true> {
        // SAFETY: `self` proves BMI1, BMI2, POPCNT and AVX-512F, which includes AVX2.
        unsafe { Avx2::assume() }
    }
}

impl QuadOps for Avx512 {
    #[inline(always)]
    fn rank_quad(self, line: &Line, symbol: u8, count: u64) -> u64 {
        self.narrow().rank_quad(line, symbol, count)
    }

    #[inline(always)]
    fn ranks_quad(self, line: &Line, count: u64) -> [u64; 4] {
        self.narrow().ranks_quad(line, count)
    }

    #[inline(always)]
    fn select_quad(self, line: &Line, symbol: u8, rank: u64) -> Option<u64> {
        self.narrow().select_quad(line, symbol, rank)
    }
}
