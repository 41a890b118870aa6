//! Rank as one block of AVX2 assembly.
//!
//! Counting with `popcnt` takes fewer instructions, but they all wait in the integer scheduler,
//! and a loop out of cache is then a third slower. Loads take room too: rank gains 8% there by
//! having two of its constants in its instructions.

use std::mem::offset_of;

use super::operands::RankOperands;
use crate::arch::avx2::{MASK_BYTES, Tables};
use crate::format::Layout;

const BLOCK_BITS: u64 = Layout::Interleaved.block_bits();

/// The steps of `Avx2::rank`, then the two ranks added.
///
/// `$locate` leaves the block in `block`, its line's offset in `line`, an index of `$rows` in
/// `rank`, and the data of the line's first half in `ymm0`.
macro_rules! rank {
    ($this:expr, $rows:ident, [$($locate:literal,)*], $local_rank:literal, $fixed:tt, $($operands:tt)*) => {{
        let rank: u64;
        avx!($this, $fixed
            $($locate,)*
            "vmovdqu ymm1, [{lines} + {line} + 32]",
            "movzx {rank:e}, word ptr [{tables} + 2 * {rank} + {rows}]",
            $local_rank,
            "shr {block}, 7",
            "add {line}, [{ranks} + 8 * {block}]",
            "vpsrlw ymm2, ymm0, 4",
            "vpsrlw ymm3, ymm1, 4",
            "vpand ymm0, ymm0, [{tables} + {rank} + {masks}]",
            "vpand ymm1, ymm1, [{tables} + {rank} + {masks} + 32]",
            "vpand ymm2, ymm2, [{tables} + {rank} + {high_masks}]",
            "vpand ymm3, ymm3, [{tables} + {rank} + {high_masks} + 32]",
            "vmovdqa ymm4, [{tables} + {ones}]",
            "vpshufb ymm0, ymm4, ymm0",
            "vpshufb ymm1, ymm4, ymm1",
            "vpshufb ymm2, ymm4, ymm2",
            "vpshufb ymm3, ymm4, ymm3",
            "vpaddb ymm0, ymm0, ymm1",
            "vpaddb ymm2, ymm2, ymm3",
            "vpaddb ymm0, ymm0, ymm2",
            "vextracti128 xmm1, ymm0, 1",
            "vpaddb xmm0, xmm0, xmm1",
            "vpunpckhqdq xmm1, xmm0, xmm0",
            "vpaddb xmm0, xmm0, xmm1",
            "vpxor xmm1, xmm1, xmm1",
            "vpsadbw xmm0, xmm0, xmm1",
            "vmovd {rank:e}, xmm0",
            "vzeroupper",
            "add {rank}, {line}",
            rank = out(reg) rank,
            block = out(reg) _,
            line = out(reg) _,
            lines = in(reg) $this.lines.as_ptr(),
            ranks = in(reg) $this.ranks.as_ptr(),
            rows = const offset_of!(Tables, $rows),
            masks = const offset_of!(Tables, masks),
            high_masks = const offset_of!(Tables, masks) + MASK_BYTES,
            ones = const offset_of!(Tables, ones),
            $($operands)*
        );
        rank
    }};
}

impl RankOperands<'_> {
    /// # Safety
    /// `position` must be below this kernel's limit for the interleaved layout.
    #[inline(always)]
    pub(super) unsafe fn avx2_interleaved(&self, position: u64) -> u64 {
        // SAFETY: the invariant of the limit. The reciprocal divides exactly below 2⁴⁸, any
        // nine bits are the index of a row, and every register that is written is declared.
        unsafe {
            rank!(self, rows_by_fraction,
                [
                    "mov {rank}, {per_block}",
                    "mulx {block}, {rank}, {rank}",
                    "rorx {line}, {block}, 58",
                    "vmovdqa ymm0, [{tables} + {data}]",
                    "vpand ymm0, ymm0, [{lines} + {line}]",
                    "shr {rank}, 55",
                ],
                "movzx {line:e}, word ptr [{lines} + {line}]",
                [in("rdx") position,],
                per_block = const u64::MAX / BLOCK_BITS + 1,
                data = const offset_of!(Tables, data),
            )
        }
    }

    /// # Safety
    /// `position` must be below this kernel's limit for the plain layout.
    #[inline(always)]
    pub(super) unsafe fn avx2_plain(&self, position: u64) -> u64 {
        // SAFETY: likewise.
        unsafe {
            rank!(self, rows,
                [
                    "mov {block}, {position}",
                    "shr {block}, 9",
                    "rorx {line}, {block}, 58",
                    "vmovdqu ymm0, [{lines} + {line}]",
                    "mov {rank:e}, {position:e}",
                    "and {rank:e}, 511",
                ],
                "movzx {line:e}, word ptr [{local_ranks} + 2 * {block}]",
                [],
                position = in(reg) position,
                local_ranks = in(reg) self.local_ranks.as_ptr(),
            )
        }
    }
}
