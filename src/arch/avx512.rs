//! The kernel for x86-64 with AVX-512, where a cache line is one register.

use std::arch::x86_64::*;

use super::line::{ABSENT, Line, Places, Window};
use super::ops::{Job, Ops};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        found.then_some(Self(()))
    }

    /// Any 64 bytes, as a register.
    #[inline(always)]
    fn load<T: zerocopy::IntoBytes + zerocopy::Immutable>(self, value: &T) -> __m512i {
        const { assert!(size_of::<T>() == 64) };
        // SAFETY: `self` proves the features, and the value is 64 initialised bytes.
        unsafe { _mm512_loadu_si512(std::ptr::from_ref(value).cast()) }
    }
}

/// Constants for lines with a given `skip`, together so that one register addresses them all.
#[repr(C, align(64))]
pub(crate) struct Constants {
    /// The bits of each word that are data.
    pub data: [u64; 8],
    /// The number of data bits before each word.
    pub before: [u64; 8],
    /// The place of each word's bit 0 among the data bits, moved up by a byte.
    pub starts: [i64; 8],
    /// A byte shuffle that gives each word the low bytes of the words before it. Its other
    /// bytes come from byte 1, which is zero in a word's count of ones.
    pub earlier: [u8; 64],
    pub zeros: [u64; 8],
    /// What `starts` would be for a word that does not exist.
    pub absent: [u64; 8],
    /// The bits before each block of a window.
    pub window_starts: [u16; 32],
}

impl Constants {
    const fn new(skip: u32) -> Self {
        let mut all = Self {
            data: [u64::MAX; 8],
            before: [0; 8],
            starts: [0; 8],
            earlier: [1; 64],
            zeros: [0; 8],
            absent: [ABSENT << 8; 8],
            window_starts: multiples_of(512),
        };
        all.data[0] <<= skip;
        let mut byte = 0;
        while byte < 64 {
            let word = byte / 8;
            all.before[word] = (word as u64 * 64).saturating_sub(skip as u64);
            all.starts[word] = (word as i64 * 64 - skip as i64) << 8;
            if byte % 8 < word {
                all.earlier[byte] = byte as u8 % 8 * 8;
            }
            byte += 1;
        }
        all
    }

    #[inline(always)]
    pub(crate) fn of(skip: u32) -> &'static Self {
        if skip == 0 { &const { Self::new(0) } } else { &const { Self::new(16) } }
    }
}

const fn multiples_of(step: u16) -> [u16; 32] {
    let (mut all, mut at) = ([0; 32], 0);
    while at < 32 {
        all[at] = at as u16 * step;
        at += 1;
    }
    all
}

impl Ops for Avx512 {
    unsafe fn assume() -> Self {
        Self(())
    }

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2")]
        #[target_feature(enable = "avx512vpopcntdq,bmi1,bmi2,popcnt")]
        fn enter<J: Job>(ops: Avx512, job: J) -> J::Output {
            job.run(ops)
        }
        // SAFETY: `self` proves that `detect` found these features.
        unsafe { enter(self, job) }
    }

    #[inline(always)]
    fn count_shared(self, a: &[Line], b: &[Line], skip: u32) -> u64 {
        // SAFETY: `self` proves the features.
        unsafe {
            let (data, mut sums) = (self.load(&Constants::of(skip).data), _mm512_setzero_si512());
            for (a, b) in a.iter().zip(b) {
                let both = _mm512_and_si512(_mm512_and_si512(self.load(a), self.load(b)), data);
                sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(both));
            }
            _mm512_reduce_add_epi64(sums) as u64
        }
    }

    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        let constants = Constants::of(skip);
        // SAFETY: `self` proves the features.
        unsafe {
            let data = self.load(&constants.data);
            let kept =
                _mm512_subs_epu16(_mm512_set1_epi64(count as i64), self.load(&constants.before));
            let mask = _mm512_andnot_si512(_mm512_sllv_epi64(data, kept), data);
            let counts = _mm512_popcnt_epi64(_mm512_and_si512(self.load(line), mask));
            _mm_cvtsi128_si64(_mm_sad_epu8(_mm512_cvtepi64_epi8(counts), _mm_setzero_si128()))
                as u64
        }
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        let constants = Constants::of(skip);
        let (words, data) = (self.load(line), self.load(&constants.data));
        // SAFETY: `self` proves the features.
        unsafe {
            let words =
                if bit { _mm512_and_si512(words, data) } else { _mm512_andnot_si512(words, data) };
            let counts = _mm512_popcnt_epi64(words);
            let before = _mm512_permutexvar_epi8(self.load(&constants.earlier), counts);
            let before = _mm512_sad_epu8(before, _mm512_setzero_si512());
            // At most one word has `before <= rank < before + count`.
            let ranks = _mm512_sub_epi64(_mm512_set1_epi64(rank as i64), before);
            let holder = _mm512_cmplt_epu64_mask(ranks, counts);
            // That word's start rides above its rank. Merging, unlike zeroing, has no false
            // dependency on Zen 4 and 5.
            let ranks = _mm512_add_epi64(ranks, self.load(&constants.starts));
            let absent = self.load(&constants.absent);
            let rank = _mm512_castsi512_si128(_mm512_mask_compress_epi64(absent, holder, ranks));
            let word = _mm512_castsi512_si128(_mm512_mask_compress_epi64(words, holder, words));
            let (rank, word) = (_mm_cvtsi128_si64(rank), _mm_cvtsi128_si64(word) as u64);
            ((rank >> 8) + i64::from(_pdep_u64(1 << (rank & 63), word).trailing_zeros())) as u64
        }
    }

    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u64) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pdep_u64(1 << (rank % 64), word) }.trailing_zeros().into()
    }

    #[inline(always)]
    fn count_at_most(self, window: &Window, bit: bool, limit: u16) -> u64 {
        // SAFETY: `self` proves the features.
        unsafe {
            let (mut ranks, limit) = (self.load(window), _mm512_set1_epi16(limit as i16));
            if !bit {
                let zeros = _mm512_sub_epi16(self.load(&const { multiples_of(512) }), ranks);
                ranks = _mm512_add_epi16(zeros, _mm512_set1_epi16(window[0].get() as i16));
            }
            _mm512_cmple_epu16_mask(ranks, limit).count_ones().into()
        }
    }

    #[inline(always)]
    fn list(self, line: &Line, skip: u32, bit: bool, places: &mut Places) -> usize {
        let mut count = 0;
        for (index, &piece) in line.as_chunks().0.iter().enumerate() {
            let piece = if bit { u32::from_le_bytes(piece) } else { !u32::from_le_bytes(piece) };
            let piece = if index == 0 { piece >> skip << skip } else { piece };
            let target = &mut places[count..][..32];
            // SAFETY: `self` proves the features, and the store covers exactly `target`.
            unsafe {
                let start = _mm512_set1_epi16(index as i16 * 32 - skip as i16);
                let all = _mm512_add_epi16(self.load(&const { multiples_of(1) }), start);
                _mm512_storeu_si512(
                    target.as_mut_ptr().cast(),
                    _mm512_mask_compress_epi16(all, piece, all),
                );
            }
            count += piece.count_ones() as usize;
        }
        count
    }
}
