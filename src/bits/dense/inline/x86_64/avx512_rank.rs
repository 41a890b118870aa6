//! Rank as one block of assembly.

use std::arch::asm;
use std::mem::offset_of;

use super::operands::RankOperands;
use crate::arch::avx512::Constants;
use crate::format::Layout;

const BLOCK_BITS: u64 = Layout::Interleaved.block_bits();

/// The steps of `Avx512::rank`, then the two ranks added.
macro_rules! rank {
    ($this:expr, $skip:literal, $position:expr, [$($locate:literal,)*], $local_rank:literal, $($operands:tt)*) => {{
        let rank: u64;
        asm!(
            $($locate,)*
            "vpbroadcastq zmm16, {rank}",
            "vpsubusw zmm16, zmm16, [{constants} + {before}]",
            "vmovdqa64 zmm17, [{constants} + {data}]",
            "vpsllvq zmm16, zmm17, zmm16",
            "vpternlogq zmm16, zmm17, [{lines} + {line}], 0x08",
            "vpopcntq zmm16, zmm16",
            "vpmovqb xmm16, zmm16",
            "vpsadbw xmm16, xmm16, [{constants} + {zeros}]",
            "vmovq {rank}, xmm16",
            $local_rank,
            "shr {block}, 7",
            "add {line}, [{ranks} + 8 * {block}]",
            "add {rank}, {line}",
            rank = out(reg) rank,
            block = out(reg) _,
            line = out(reg) _,
            lines = in(reg) $this.lines.as_ptr(),
            ranks = in(reg) $this.ranks.as_ptr(),
            constants = in(reg) Constants::of($skip),
            before = const offset_of!(Constants, before),
            data = const offset_of!(Constants, data),
            zeros = const offset_of!(Constants, zeros),
            $($operands)*
            in("rdx") $position,
            out("zmm16") _,
            out("zmm17") _,
            options(nostack, readonly),
        );
        rank
    }};
}

impl RankOperands<'_> {
    /// # Safety
    /// `position` must be below this kernel's limit for the interleaved layout.
    #[inline(always)]
    pub(super) unsafe fn avx512_interleaved(&self, position: u64) -> u64 {
        // SAFETY: the invariant of the limit. The reciprocal divides exactly below 2⁴⁸, and every
        // register that is written is declared.
        unsafe {
            rank!(self, 16, position,
                [
                    "mulx {block}, {block}, {reciprocal}",
                    "imul {rank}, {block}, -496",
                    "add {rank}, rdx",
                    "rorx {line}, {block}, 58",
                ],
                "movzx {line:e}, word ptr [{lines} + {line}]",
                reciprocal = in(reg) u64::MAX / BLOCK_BITS + 1,
            )
        }
    }

    /// # Safety
    /// `position` must be below this kernel's limit for the plain layout.
    #[inline(always)]
    pub(super) unsafe fn avx512_plain(&self, position: u64) -> u64 {
        // SAFETY: likewise.
        unsafe {
            rank!(self, 0, position,
                [
                    "mov {block}, rdx",
                    "shr {block}, 9",
                    "mov {rank:e}, edx",
                    "and {rank:e}, 511",
                    "rorx {line}, {block}, 58",
                ],
                "movzx {line:e}, word ptr [{local_ranks} + 2 * {block}]",
                local_ranks = in(reg) self.local_ranks.as_ptr(),
            )
        }
    }
}
