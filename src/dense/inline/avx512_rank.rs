//! Rank as one block of assembly.

use std::arch::asm;
use std::mem::offset_of;

use zerocopy::little_endian::{U16, U64};

use crate::arch::Line;
use crate::arch::avx512::{Avx512, Constants};
use crate::format::Layout;

const BLOCK_BITS: u64 = Layout::Interleaved.block_bits();

/// Rank in either layout.
///
/// A limit is not zero only if the CPU has AVX-512, and then each position below it has a line,
/// a rank entry and, in the plain layout, a local rank. So one comparison tests everything.
#[derive(Clone, Copy, Default)]
pub(crate) struct InlineRank<'a> {
    interleaved_limit: u64,
    plain_limit: u64,
    lines: &'a [Line],
    local_ranks: &'a [U16],
    ranks: &'a [U64],
}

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

impl<'a> InlineRank<'a> {
    /// The layout is the interleaved one if there are no `local_ranks`.
    pub(crate) fn new(
        _: Avx512,
        len: u64,
        lines: &'a [Line],
        local_ranks: &'a [U16],
        ranks: &'a [U64],
    ) -> Self {
        let (len, blocks) = (len.min(1 << 48), lines.len().min(ranks.len().saturating_mul(128)));
        let (interleaved_limit, plain_limit) = match local_ranks.len() {
            0 => (len.min(blocks as u64 * BLOCK_BITS), 0),
            count => (0, len.min(blocks.min(count) as u64 * 512)),
        };
        Self { interleaved_limit, plain_limit, lines, local_ranks, ranks }
    }

    /// The ones before `position`, or `None` if other code must answer.
    #[inline(always)]
    pub(crate) fn rank1(&self, position: u64) -> Option<u64> {
        if position < self.interleaved_limit {
            // SAFETY: the invariant of the limit. The reciprocal divides exactly below 2⁴⁸, and
            // every register that is written is declared.
            return Some(unsafe {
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
            });
        }
        // SAFETY: likewise.
        (position < self.plain_limit).then(|| unsafe {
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
        })
    }
}
