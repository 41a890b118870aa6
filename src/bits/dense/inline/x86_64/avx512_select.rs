//! Select near a predicted block, as one block of AVX-512 assembly.

use std::arch::asm;
use std::mem::offset_of;

use super::select::Select;
use crate::arch::avx512::Constants;

/// Runs `$choose`, then the steps of `Avx512::select`.
///
/// `$choose` gets a block in `block`. It leaves the offset of the line to try in `line`, that block's
/// start in `position`, and the rank in it in `a`.
macro_rules! select {
    ($this:ident, $rank:ident, $block:ident, $bit:tt, $skip:literal, [$($choose:expr,)*], $($operands:tt)*) => {{
        let (position, line): (u64, u64);
        asm!(
            "rorx {line}, {block}, 58",
            "prefetcht0 [{lines} + {line}]",
            $($choose,)*
            "vpbroadcastq zmm19, {a}",
            "vmovdqu64 zmm16, [{lines} + {line}]",
            pick!(
                $bit,
                "vpandq zmm16, zmm16, [{constants} + {data}]",
                "vpandnq zmm16, zmm16, [{constants} + {data}]"
            ),
            "vpopcntq zmm17, zmm16",
            "vmovdqa64 zmm18, [{constants} + {earlier}]",
            "vpermb zmm18, zmm18, zmm17",
            "vpsadbw zmm18, zmm18, [{constants} + {zeros}]",
            "vpsubq zmm18, zmm19, zmm18",
            "vpcmpltuq k1, zmm18, zmm17",
            "vpaddq zmm18, zmm18, [{constants} + {starts}]",
            "vmovdqa64 xmm17, [{constants} + {absent}]",
            "vpcompressq zmm17 {{k1}}, zmm18",
            "vpcompressq zmm16 {{k1}}, zmm16",
            "vmovq {a}, xmm17",
            "vmovq {b}, xmm16",
            "mov {block:e}, 1",
            "shlx {block}, {block}, {a}",
            "pdep {b}, {block}, {b}",
            "tzcnt {b}, {b}",
            "sar {a}, 8",
            "add {position}, {a}",
            "add {position}, {b}",
            a = out(reg) _,
            b = out(reg) _,
            block = inout(reg) $block => _,
            line = out(reg) line,
            position = out(reg) position,
            rank = in(reg) $rank,
            lines = in(reg) $this.lines.as_ptr(),
            ranks = in(reg) $this.ranks.as_ptr(),
            constants = in(reg) Constants::of($skip),
            data = const offset_of!(Constants, data),
            starts = const offset_of!(Constants, starts),
            earlier = const offset_of!(Constants, earlier),
            zeros = const offset_of!(Constants, zeros),
            absent = const offset_of!(Constants, absent),
            $($operands)*
            out("zmm16") _,
            out("zmm17") _,
            out("zmm18") _,
            out("zmm19") _,
            out("k1") _,
            options(nostack, readonly),
        );
        (position, line)
    }};
}

/// Takes the block after `block`, unless its rank is past the one sought.
macro_rules! interleaved {
    ($this:ident, $rank:ident, $block:ident, $bit:tt) => {
        select!(
            $this,
            $rank,
            $block,
            $bit,
            16,
            [
                "movzx {a:e}, word ptr [{lines} + {line} + 64]",
                "inc {block}",
                "mov {b}, {block}",
                "shr {b}, 7",
                "add {a}, [{ranks} + 8 * {b}]",
                pick!($bit, "", "imul {b}, {block}, 496"),
                pick!($bit, "", "sub {b}, {a}"),
                pick!($bit, "cmp {rank}, {a}", "cmp {rank}, {b}"),
                "sbb {block}, 0",
                "rorx {line}, {block}, 58",
                "imul {position}, {block}, 496",
                "movzx {b:e}, word ptr [{lines} + {line}]",
                "shr {block}, 7",
                "add {b}, [{ranks} + 8 * {block}]",
                "mov {a}, {rank}",
                pick!($bit, "", "sub {b}, {position}"),
                pick!($bit, "sub {a}, {b}", "add {a}, {b}"),
            ],
        )
    };
}

/// The steps of `block::refine`. For zeros, ranks are modulo a superblock's size, which is 2¹⁶.
macro_rules! plain {
    ($this:ident, $rank:ident, $block:ident, $bit:tt) => {
        select!($this, $rank, $block, $bit, 0,
            [
                "mov {b}, {block}",
                "shr {b}, 7",
                "mov {a}, {rank}",
                pick!($bit, "sub {a}, [{ranks} + 8 * {b}]", "add {a}, [{ranks} + 8 * {b}]"),
                "and {block}, -32",
                "vpbroadcastw zmm16, {a:e}",
                pick!($bit, "/* {window_starts} */", "rorx {b}, {block}, 55"),
                pick!($bit, "", "vpbroadcastw zmm17, {b:e}"),
                pick!($bit, "", "vpaddw zmm17, zmm17, [{constants} + {window_starts}]"),
                pick!($bit, "", "vpsubw zmm17, zmm17, [{local_ranks} + 2 * {block}]"),
                pick!($bit, "vpcmpnltuw k1, zmm16, [{local_ranks} + 2 * {block}]", "vpcmpnltuw k1, zmm16, zmm17"),
                // Leaving out the window's first block keeps the count below 32.
                "kshiftrd k1, k1, 1",
                "kmovd {b:e}, k1",
                "popcnt {b:e}, {b:e}",
                "add {block}, {b}",
                "rorx {line}, {block}, 58",
                "rorx {position}, {block}, 55",
                "movzx {b:e}, word ptr [{local_ranks} + 2 * {block}]",
                pick!($bit, "", "sub {a}, {position}"),
                pick!($bit, "sub {a}, {b}", "add {a}, {b}"),
            ],
            local_ranks = in(reg) $this.local_ranks.as_ptr(),
            window_starts = const offset_of!(Constants, window_starts),
        )
    };
}

impl Select<'_> {
    /// A position, which is past the end on a miss, and the offset of the line tried.
    ///
    /// # Safety
    /// The CPU must have AVX-512, the index must have that layout, and `block` must be below the limit.
    #[inline(always)]
    pub(super) unsafe fn avx512(
        &self,
        is_plain: bool,
        bit: bool,
        rank: u64,
        block: u64,
    ) -> (u64, u64) {
        // SAFETY: the limit covers every read of the index. The constants are aligned, and every
        // register that is written is declared.
        unsafe {
            match (is_plain, bit) {
                (false, true) => interleaved!(self, rank, block, true),
                (false, false) => interleaved!(self, rank, block, false),
                (true, true) => plain!(self, rank, block, true),
                (true, false) => plain!(self, rank, block, false),
            }
        }
    }
}
