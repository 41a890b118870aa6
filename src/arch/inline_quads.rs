//! The kernel for lines of four symbols that can run inside any caller's loop.
//!
//! A function that needs CPU features cannot inline into a caller that was compiled without them, but
//! assembly can. So on x86-64, assembly restates the steps of the AVX2 kernel. No block is `pure`, so
//! the compiler cannot move one above the test that guards it.

use std::mem::{MaybeUninit, offset_of};

use super::avx2::Avx2;
use super::cpu::Cpu;
use super::line::Line;
use super::quads::QuadOps;
use super::quads::avx2::{QUAD_TABLES, QuadTables};

#[derive(Clone, Copy)]
pub(crate) struct Inline(Avx2<true>);

pub(crate) fn inline(cpu: Cpu) -> Option<Inline> {
    cpu.fast_avx2().map(Inline)
}

/// Puts the matches of a symbol in `ymm0`, runs `$mask`, counts each word's ones in `ymm1`, and runs
/// `$rest`. The `vzeroupper` spares a caller's SSE code a penalty on Intel, and changes every register
/// that a caller's AVX code could be using.
macro_rules! on_counts {
    ($line:expr, $symbol:expr, [$($mask:literal,)*], [$($rest:literal,)*], $($operands:tt)*) => {
        std::arch::asm!(
            "vmovdqa ymm0, [{tables} + {row} + {flips}]",
            "vmovdqa ymm1, [{tables} + {row} + {flips} + 32]",
            "vpxor ymm0, ymm0, [{line}]",
            "vpxor ymm1, ymm1, [{line} + 32]",
            "vpand ymm0, ymm0, ymm1",
            $($mask,)*
            "vmovdqa ymm3, [{tables} + {nibble}]",
            "vpsrlw ymm2, ymm0, 4",
            "vpand ymm1, ymm0, ymm3",
            "vpand ymm2, ymm2, ymm3",
            "vmovdqa ymm3, [{tables} + {four_plus}]",
            "vmovdqa ymm4, [{tables} + {four_minus}]",
            "vpshufb ymm1, ymm3, ymm1",
            "vpshufb ymm2, ymm4, ymm2",
            "vpsadbw ymm1, ymm1, ymm2",
            $($rest,)*
            "vzeroupper",
            line = in(reg) $line.as_ptr(),
            row = in(reg) usize::from($symbol % 4) * 64,
            tables = in(reg) &QUAD_TABLES,
            flips = const offset_of!(QuadTables, flips),
            nibble = const offset_of!(QuadTables, nibble),
            four_plus = const offset_of!(QuadTables, four_plus),
            four_minus = const offset_of!(QuadTables, four_minus),
            $($operands)*
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(nostack),
        )
    };
}

impl QuadOps for Inline {
    #[inline(always)]
    fn rank_quad(self, line: &Line, symbol: u8, mut count: u64) -> u64 {
        // SAFETY: `self` proves the features, each load is inside the line or the tables, and every
        // register that is written is declared.
        unsafe {
            on_counts!(line, symbol,
                [
                    "vmovd xmm1, {count:e}",
                    "vpbroadcastd ymm1, xmm1",
                    "vmovdqa ymm2, [{tables} + {ends}]",
                    "vpsubusw ymm1, ymm2, ymm1",
                    "vpsllvd ymm0, ymm0, ymm1",
                ],
                [
                    "vextracti128 xmm0, ymm1, 1",
                    "vpaddq xmm0, xmm0, xmm1",
                    "vpunpckhqdq xmm1, xmm0, xmm0",
                    "vpaddq xmm0, xmm0, xmm1",
                    "vmovd {count:e}, xmm0",
                ],
                count = inout(reg) count,
                ends = const offset_of!(QuadTables, ends),
            );
        }
        count
    }

    #[inline(always)]
    fn select_quad(self, line: &Line, symbol: u8, rank: u64) -> Option<u64> {
        if rank >= 256 {
            return None;
        }
        let (mut words, mut nearest) = (MaybeUninit::<[u64; 4]>::uninit(), rank as u32);
        // SAFETY: likewise, and the store fills exactly `words`.
        let words = unsafe {
            on_counts!(line, symbol,
                [
                    "vpand ymm0, ymm0, [{tables} + {data}]",
                    "vmovdqu [{words}], ymm0",
                    "vmovd xmm5, {nearest:e}",
                    "vpbroadcastw xmm5, xmm5",
                ],
                [
                    "vextracti128 xmm0, ymm1, 1",
                    "vpackusdw xmm0, xmm1, xmm0",
                    "vpshufb xmm0, xmm0, [{tables} + {to_bytes}]",
                    "vpmuludq xmm0, xmm0, [{tables} + {running}]",
                    "vpshufb xmm0, xmm0, [{tables} + {backwards}]",
                    "vpsubw xmm0, xmm5, xmm0",
                    "vphminposuw xmm0, xmm0",
                    "vmovd {nearest:e}, xmm0",
                ],
                nearest = inout(reg) nearest,
                words = in(reg) words.as_mut_ptr(),
                data = const offset_of!(QuadTables, data),
                to_bytes = const offset_of!(QuadTables, to_bytes),
                running = const offset_of!(QuadTables, running),
                backwards = const offset_of!(QuadTables, backwards),
            );
            words.assume_init_ref()
        };
        self.0.select_in_words(words, nearest)
    }
}
