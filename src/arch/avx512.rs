//! The kernel for x86-64 with AVX-512, where a cache line is one register.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Job, Line, Ops};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        found.then_some(Self(()))
    }
}

/// Constants for lines with a given `skip`, together so that one register addresses them all.
#[repr(C, align(64))]
struct Constants {
    /// The bits of each word that are data.
    data: [u64; 8],
    /// The number of data bits up to the end of each word.
    ends: [u64; 8],
    zeros: [u64; 8],
    /// A byte shuffle that gives each word the low bytes of the words before it. Its other
    /// bytes come from byte 1, which is zero in a word's count of ones.
    earlier: [u8; 64],
}

impl Constants {
    const fn new(skip: u32) -> Self {
        let mut all = Self { data: [u64::MAX; 8], ends: [0; 8], zeros: [0; 8], earlier: [1; 64] };
        all.data[0] <<= skip;
        let mut byte = 0;
        while byte < 64 {
            all.ends[byte / 8] = (byte as u64 / 8 + 1) * 64 - skip as u64;
            if byte % 8 < byte / 8 {
                all.earlier[byte] = byte as u8 % 8 * 8;
            }
            byte += 1;
        }
        all
    }

    #[inline(always)]
    fn of(skip: u32) -> &'static Self {
        if skip == 0 { &const { Self::new(0) } } else { &const { Self::new(16) } }
    }
}

impl Ops for Avx512 {
    unsafe fn assume() -> Self {
        Self(())
    }

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")]
        #[target_feature(enable = "avx512vpopcntdq,bmi1,bmi2,popcnt")]
        fn enter<J: Job>(ops: Avx512, job: J) -> J::Output {
            job.run(ops)
        }
        // SAFETY: `self` proves that `detect` found these features.
        unsafe { enter(self, job) }
    }

    /// This is assembly so that it inlines into callers that were compiled without AVX-512.
    /// Registers from `zmm16` up leave no state that would need `vzeroupper`.
    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        let ones: u64;
        // SAFETY: `self` proves the features. The code reads `line` and the aligned constants,
        // and declares each register that it writes. It is not `pure`, so that the compiler
        // cannot move it above the test of the CPU.
        unsafe {
            asm!(
                "vpbroadcastq zmm16, {value}",
                "vmovdqa64 zmm17, [{constants} + 64]",
                "vpsubusw zmm16, zmm17, zmm16",
                "vmovdqa64 zmm17, [{constants}]",
                "vpandq zmm17, zmm17, [{line}]",
                "vpsllvq zmm16, zmm17, zmm16",
                "vpopcntq zmm16, zmm16",
                "vpmovqb xmm16, zmm16",
                "vpsadbw xmm16, xmm16, [{constants} + 128]",
                "vmovq {value}, xmm16",
                value = inout(reg) count => ones,
                line = in(reg) line,
                constants = in(reg) Constants::of(skip),
                out("zmm16") _,
                out("zmm17") _,
                options(nostack, readonly, preserves_flags),
            );
        }
        ones
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> Option<u64> {
        let constants = Constants::of(skip);
        // SAFETY: `self` proves the features, and each load covers exactly one 64-byte array.
        unsafe {
            let words = _mm512_loadu_si512(line.as_ptr().cast());
            let data = _mm512_loadu_si512(constants.data.as_ptr().cast());
            let words =
                if bit { _mm512_and_si512(words, data) } else { _mm512_andnot_si512(words, data) };
            let counts = _mm512_popcnt_epi64(words);
            let earlier = _mm512_loadu_si512(constants.earlier.as_ptr().cast());
            let before = _mm512_permutexvar_epi8(earlier, counts);
            let before = _mm512_sad_epu8(before, _mm512_setzero_si512());
            // At most one word has `before <= rank < before + count`.
            let ranks = _mm512_sub_epi64(_mm512_set1_epi64(rank as i64), before);
            let holder = _mm512_cmplt_epu64_mask(ranks, counts);
            if holder == 0 {
                return None;
            }
            let word = first_word(_mm512_maskz_compress_epi64(holder, words));
            let rank = first_word(_mm512_maskz_compress_epi64(holder, ranks));
            let in_word = _pdep_u64(1 << rank, word).trailing_zeros();
            Some(u64::from(u32::from(holder).trailing_zeros() * 64 + in_word))
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn first_word(words: __m512i) -> u64 {
    _mm_cvtsi128_si64(_mm512_castsi512_si128(words)) as u64
}
