//! Lines of four symbols on NEON, where each half of a line is two registers.

use std::arch::aarch64::*;

use super::line::{QuadOps, RANK_BITS, matches};
use crate::arch::line::Line;
use crate::arch::neon::Neon;
use crate::arch::scalar::select_in_word;

impl Neon {
    /// A bit for each place that holds `symbol`.
    #[inline(always)]
    fn matches(self, line: &Line, symbol: u8) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON, and the load covers exactly `line`.
        unsafe {
            let uint8x16x4_t(a, b, c, d) = vld1q_u8_x4(line.as_ptr());
            let low = vdupq_n_u8((symbol & 1).wrapping_sub(1));
            let high = vdupq_n_u8((symbol >> 1 & 1).wrapping_sub(1));
            let first = vreinterpretq_u32_u8(vandq_u8(veorq_u8(a, low), veorq_u8(c, high)));
            let first = vreinterpretq_u8_u32(vsetq_lane_u32::<0>(0, first));
            [first, vandq_u8(veorq_u8(b, low), veorq_u8(d, high))]
        }
    }
}

impl QuadOps for Neon {
    #[inline(always)]
    fn rank_quad(self, line: &Line, symbol: u8, count: u64) -> u64 {
        const ENDS: [[u32; 4]; 2] = [[0, 32, 64, 96], [128, 160, 192, 224]];
        // SAFETY: `self` proves NEON, and each load covers exactly a row of `ENDS`.
        unsafe {
            let mut bytes = vdupq_n_u8(0);
            for (bits, ends) in self.matches(line, symbol).into_iter().zip(&ENDS) {
                // Each lane is shifted up until only its bits below `count` are left. The shift is
                // read as a signed byte, so it is capped at 32.
                let excess = vqsubq_u32(vld1q_u32(ends.as_ptr()), vdupq_n_u32(count as u32));
                let shift = vreinterpretq_s32_u32(vminq_u32(excess, vdupq_n_u32(32)));
                let kept = vshlq_u32(vreinterpretq_u32_u8(bits), shift);
                bytes = vaddq_u8(bytes, vcntq_u8(vreinterpretq_u8_u32(kept)));
            }
            vaddvq_u8(bytes).into()
        }
    }

    #[inline(always)]
    fn select_quad(self, line: &Line, symbol: u8, rank: u64) -> Option<u64> {
        let [first, second] = self.matches(line, symbol);
        // SAFETY: `self` proves NEON, and nothing here touches memory.
        let (index, before) = unsafe {
            let counts = vpaddlq_u16(vpaddlq_u8(vpaddq_u8(vcntq_u8(first), vcntq_u8(second))));
            let zero = vdupq_n_u32(0);
            let running = vaddq_u32(counts, vextq_u32::<3>(zero, counts));
            let running = vaddq_u32(running, vextq_u32::<2>(zero, running));
            let passed = vcleq_u32(running, vdupq_n_u32(rank.min(256) as u32));
            (vaddvq_u32(vshrq_n_u32::<31>(passed)), vmaxvq_u32(vandq_u32(passed, running)))
        };
        (index < 4).then(|| {
            let found = matches(line, symbol, index as usize);
            64 * u64::from(index) + select_in_word(found, rank - u64::from(before)) - RANK_BITS
        })
    }
}
