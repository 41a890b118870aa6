//! The kernel for 64-bit little-endian Arm.

use std::arch::aarch64::*;

use super::line::{ABSENT, Line, word};
use super::ops::{Job, Ops};
use super::scalar::select_in_word;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    /// The line in four registers, with ones where the data bits equal `bit`.
    #[inline(always)]
    fn load(self, line: &Line, skip: u32, bit: bool) -> [uint8x16_t; 4] {
        // SAFETY: `self` proves NEON, and the loads cover exactly `line` and `data`.
        unsafe {
            let uint8x16x4_t(a, b, c, d) = vld1q_u8_x4(line.as_ptr());
            let flip = vdupq_n_u8(if bit { 0 } else { u8::MAX });
            let data = (u128::MAX << skip).to_le_bytes();
            let first = vandq_u8(veorq_u8(a, flip), vld1q_u8(data.as_ptr()));
            [first, veorq_u8(b, flip), veorq_u8(c, flip), veorq_u8(d, flip)]
        }
    }
}

impl Ops for Neon {
    unsafe fn assume() -> Self {
        Self(())
    }

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(enable = "neon")]
        fn enter<J: Job>(ops: Neon, job: J) -> J::Output {
            job.run(ops)
        }
        // SAFETY: `self` proves NEON.
        unsafe { enter(self, job) }
    }

    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        // SAFETY: `self` proves NEON, and nothing here touches memory.
        unsafe {
            let end = vdupq_n_u64(count.wrapping_add(skip.into()));
            let mut word_ends = vcombine_u64(vdup_n_u64(64), vdup_n_u64(128));
            let mut bytes = vdupq_n_u8(0);
            for part in self.load(line, skip, true) {
                // Each word is shifted up until only its bits below `end` are left. The shift
                // is read as a signed byte, so it is capped at 64.
                let excess = vreinterpretq_u32_u64(vqsubq_u64(word_ends, end));
                let shift = vreinterpretq_s64_u32(vminq_u32(excess, vdupq_n_u32(64)));
                let kept = vshlq_u64(vreinterpretq_u64_u8(part), shift);
                bytes = vaddq_u8(bytes, vcntq_u8(vreinterpretq_u8_u64(kept)));
                word_ends = vaddq_u64(word_ends, vdupq_n_u64(128));
            }
            vaddlvq_u8(bytes).into()
        }
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        let [a, b, c, d] = self.load(line, skip, bit);
        // SAFETY: `self` proves NEON, and nothing here touches memory.
        let (index, before) = unsafe {
            let pairs = (vpaddq_u8(vcntq_u8(a), vcntq_u8(b)), vpaddq_u8(vcntq_u8(c), vcntq_u8(d)));
            let counts = vpaddlq_u8(vpaddq_u8(pairs.0, pairs.1));
            let zero = vdupq_n_u16(0);
            let running = vaddq_u16(counts, vextq_u16::<7>(zero, counts));
            let running = vaddq_u16(running, vextq_u16::<6>(zero, running));
            let running = vaddq_u16(running, vextq_u16::<4>(zero, running));
            let passed = vcleq_u16(running, vdupq_n_u16(rank.min(512) as u16));
            (vaddvq_u16(vshrq_n_u16::<15>(passed)), vmaxvq_u16(vandq_u16(passed, running)))
        };
        if index == 8 {
            return ABSENT;
        }
        let flip = if bit { 0 } else { u64::MAX };
        let data = u64::MAX << if index == 0 { skip } else { 0 };
        let found = (word(line, index.into()) ^ flip) & data;
        u64::from(index) * 64 + select_in_word(found, rank - u64::from(before)) - u64::from(skip)
    }
}
