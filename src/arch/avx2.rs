//! The kernel for x86-64 with AVX2 and BMI2.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::line::{ABSENT, Line, word};
use super::ops::{Job, Ops};
use super::scalar::select_in_word;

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
    *SLOW
}

impl<const PDEP: bool> Ops for Avx2<PDEP> {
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
        // SAFETY: `self` proves the features, and the two loads cover exactly `line`.
        unsafe {
            let low = _mm256_loadu_si256(line.as_ptr().cast());
            let high = _mm256_loadu_si256(line.as_ptr().add(32).cast());
            let low = _mm256_and_si256(low, _mm256_setr_epi64x(-1 << skip, -1, -1, -1));
            // Each word is shifted up until only its bits below `count` are left.
            let (count, first) = (_mm256_set1_epi64x(count as i64), 64 - i64::from(skip));
            let low_ends = _mm256_setr_epi64x(first, first + 64, first + 128, first + 192);
            let high_ends = _mm256_add_epi64(low_ends, _mm256_set1_epi64x(256));
            let low = _mm256_sllv_epi64(low, _mm256_subs_epu16(low_ends, count));
            let high = _mm256_sllv_epi64(high, _mm256_subs_epu16(high_ends, count));
            let bytes = _mm256_add_epi8(count_bytes(low), count_bytes(high));
            let half = _mm256_extracti128_si256::<1>(bytes);
            let bytes = _mm_add_epi8(_mm256_castsi256_si128(bytes), half);
            let bytes = _mm_add_epi8(bytes, _mm_unpackhi_epi64(bytes, bytes));
            _mm_cvtsi128_si64(_mm_sad_epu8(bytes, _mm_setzero_si128())) as u64
        }
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        if rank >= 512 {
            return ABSENT;
        }
        // SAFETY: `self` proves the features, and the four loads cover exactly `line`.
        let nearest = unsafe {
            let quarter = |index: usize| line.as_ptr().add(16 * index).cast();
            // Packing works within halves of a register, so this order comes out as words 0 to 7.
            let first = _mm256_loadu2_m128i(quarter(2), quarter(0));
            let second = _mm256_loadu2_m128i(quarter(3), quarter(1));
            let flip = _mm256_set1_epi8(if bit { 0 } else { -1 });
            let data = _mm256_setr_epi64x(-1 << skip, -1, -1, -1);
            let first = count_bytes(_mm256_and_si256(_mm256_xor_si256(first, flip), data));
            let second = count_bytes(_mm256_xor_si256(second, flip));
            let zero = _mm256_setzero_si256();
            let counts =
                _mm256_packus_epi32(_mm256_sad_epu8(first, zero), _mm256_sad_epu8(second, zero));
            let counts = _mm_packus_epi32(
                _mm256_castsi256_si128(counts),
                _mm256_extracti128_si256::<1>(counts),
            );
            let running = _mm_add_epi16(counts, _mm_slli_si128::<2>(counts));
            let running = _mm_add_epi16(running, _mm_slli_si128::<4>(running));
            let running = _mm_add_epi16(running, _mm_slli_si128::<8>(running));
            // The first word whose running count is past the rank, and by how many more than one.
            let past = _mm_add_epi16(running, _mm_set1_epi16(!rank as i16));
            _mm_cvtsi128_si32(_mm_minpos_epu16(past)) as u32
        };
        let (index, after) = (nearest >> 16, nearest & 0xffff);
        if after >= 64 {
            return ABSENT;
        }
        // Counted from the top of the word, the skipped bits do not matter.
        let found = word(line, index as usize) ^ if bit { 0 } else { u64::MAX };
        let rank = found.count_ones() - 1 - after;
        let place = match PDEP {
            // SAFETY: `self` proves BMI2.
            true => unsafe { _pdep_u64(1 << rank, found) }.trailing_zeros().into(),
            false => select_in_word(found, rank.into()),
        };
        u64::from(index) * 64 + place - u64::from(skip)
    }
}

/// The ones in each byte, by looking up its two halves.
#[inline]
#[target_feature(enable = "avx2")]
fn count_bytes(bytes: __m256i) -> __m256i {
    let table = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    let (table, nibble) = (_mm256_broadcastsi128_si256(table), _mm256_set1_epi8(0x0f));
    let low = _mm256_and_si256(bytes, nibble);
    let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble);
    _mm256_add_epi8(_mm256_shuffle_epi8(table, low), _mm256_shuffle_epi8(table, high))
}
