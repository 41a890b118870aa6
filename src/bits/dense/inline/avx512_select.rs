//! The common case of select as one block of assembly, for the default levels of each layout.

use std::arch::asm;
use std::mem::offset_of;

use super::operands::{SelectOperands, pick};
use crate::arch::ABSENT;
use crate::arch::avx512::{Constants, multiples_of};
use crate::format::Layout;

const BLOCK_BITS: u64 = Layout::Interleaved.block_bits();
const SUPERBLOCK_BITS: u64 = 128 * BLOCK_BITS;

/// Constants for select. In each pair, lane 0 is for the high level and lane 1 for the low.
#[repr(C, align(64))]
struct SelectConstants {
    interleaved: Constants,
    plain: Constants,
    /// The bits before each block of a window.
    window_starts: [u16; 32],
    absent: [u64; 2],
    /// What a negative distance between samples has lost.
    wrap: [u64; 2],
    /// To round to the nearest superblock, and to the nearest start of a block.
    rounding: [u64; 2],
    /// Of the sizes of a superblock and of a block, in 52 bits.
    reciprocals: [u64; 2],
    one_block_back: [i64; 2],
    shifts_to_blocks: [u64; 2],
}

const SELECT_CONSTANTS: &SelectConstants = &SelectConstants {
    interleaved: Constants::new(16),
    plain: Constants::new(0),
    window_starts: multiples_of(512),
    absent: [ABSENT << 8; 2],
    wrap: [0, SUPERBLOCK_BITS],
    rounding: [SUPERBLOCK_BITS / 2 + BLOCK_BITS / 2, BLOCK_BITS / 2],
    reciprocals: [(1u64 << 52).div_ceil(SUPERBLOCK_BITS), (1u64 << 52).div_ceil(BLOCK_BITS)],
    one_block_back: [0, -1],
    shifts_to_blocks: [7, 0],
};

/// Runs `$find`, then the steps of `Avx512::select`.
///
/// `$find` gets the high samples in `block` and the narrow array in `position`. It leaves a block
/// in `block`, its start in `position`, its line in `zmm16`, and the rank in it in `zmm19`.
macro_rules! select {
    ($this:ident, $rank:ident, $bit:tt, $layout:ident, [$($find:expr,)*], $($operands:tt)*) => {{
        let (position, block): (u64, u64);
        asm!(
            $($find,)*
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
            "mov {c:e}, 1",
            "shlx {c}, {c}, {a}",
            "pdep {b}, {c}, {b}",
            "tzcnt {b}, {b}",
            "sar {a}, 8",
            "add {position}, {a}",
            "add {position}, {b}",
            "2:",
            a = inout(reg) $this.intervals.logs[0] => _,
            c = out(reg) _,
            block = inout(reg) $this.high.as_ptr() => block,
            rank = in(reg) $rank,
            lines = in(reg) $this.lines.as_ptr(),
            ranks = in(reg) $this.ranks.as_ptr(),
            this = in(reg) $this,
            constants = in(reg) SELECT_CONSTANTS,
            block_limit = const offset_of!(SelectOperands, block_limit),
            data = const offset_of!(SelectConstants, $layout.data),
            starts = const offset_of!(SelectConstants, $layout.starts),
            earlier = const offset_of!(SelectConstants, $layout.earlier),
            zeros = const offset_of!(SelectConstants, $layout.zeros),
            absent = const offset_of!(SelectConstants, absent),
            position = inout(reg) $this.narrow.as_ptr() => position,
            $($operands)*
            out("zmm16") _,
            out("zmm17") _,
            out("zmm18") _,
            out("zmm19") _,
            out("k1") _,
            options(nostack, readonly),
        );
        (position, block)
    }};
}

/// The steps of `select::try_both_sides`, with two levels.
macro_rules! interleaved {
    ($this:ident, $rank:ident, $bit:tt) => {
        select!($this, $rank, $bit, interleaved,
            [
                // Interpolate at both levels at once, as in `predict::two_levels`. Only 32
                // bits of a distance count: over a longer one no prediction is of use.
                "shrx {a}, {rank}, {a}",
                "shrx {b}, {rank}, {b}",
                "vmovdqu64 xmm16, [{block} + 8 * {a}]",
                "vpmovzxwq xmm17, dword ptr [{position} + 2 * {b}]",
                "vpunpckhqdq xmm18, xmm16, xmm17",
                "vpunpcklqdq xmm16, xmm16, xmm17",
                "vpsubq xmm18, xmm18, xmm16",
                "vpaddq xmm17, xmm18, [{constants} + {wrap}]",
                "vpminuq xmm18, xmm18, xmm17",
                "vpbroadcastq zmm19, {rank}",
                "vpandq xmm17, xmm19, [{this} + {masks}]",
                "vpmuludq xmm18, xmm18, xmm17",
                "vpsrlvq xmm18, xmm18, [{this} + {logs}]",
                "vpaddq xmm16, xmm16, [{constants} + {rounding}]",
                "vpaddq xmm16, xmm16, xmm18",
                // From the coarse position and the offset, to the lower of two blocks.
                "vpsrldq xmm17, xmm16, 8",
                "vpsubq xmm16, xmm16, xmm17",
                "vmovdqa64 xmm17, [{constants} + {one_block_back}]",
                "vpmadd52huq xmm17, xmm16, [{constants} + {reciprocals}]",
                "vpsllvq xmm16, xmm17, [{constants} + {shifts_to_blocks}]",
                "vpsrldq xmm17, xmm17, 8",
                "vpaddq xmm16, xmm16, xmm17",
                "vmovq {block}, xmm16",
                "mov {position}, -1",
                "cmp {block}, [{this} + {block_limit}]",
                "jae 2f",
                // Take the upper block unless its rank is past the one sought.
                "rorx {a}, {block}, 58",
                "prefetcht0 [{lines} + {a}]",
                "movzx {a:e}, word ptr [{lines} + {a} + 64]",
                "inc {block}",
                "mov {b}, {block}",
                "shr {b}, 7",
                "add {a}, [{ranks} + 8 * {b}]",
                pick!($bit, "", "imul {b}, {block}, 496"),
                pick!($bit, "", "sub {b}, {a}"),
                pick!($bit, "cmp {rank}, {a}", "cmp {rank}, {b}"),
                "sbb {block}, 0",
                "rorx {a}, {block}, 58",
                "vmovdqu64 zmm16, [{lines} + {a}]",
                "movzx {a:e}, word ptr [{lines} + {a}]",
                "mov {b}, {block}",
                "shr {b}, 7",
                "add {a}, [{ranks} + 8 * {b}]",
                "imul {position}, {block}, 496",
                pick!($bit, "", "sub {a}, {position}"),
                "vpbroadcastq zmm17, {a}",
                pick!($bit, "vpsubq zmm19, zmm19, zmm17", "vpaddq zmm19, zmm19, zmm17"),
            ],
            b = inout(reg) $this.intervals.logs[1] => _,
            logs = const offset_of!(SelectOperands, intervals.logs),
            masks = const offset_of!(SelectOperands, intervals.masks),
            wrap = const offset_of!(SelectConstants, wrap),
            rounding = const offset_of!(SelectConstants, rounding),
            reciprocals = const offset_of!(SelectConstants, reciprocals),
            one_block_back = const offset_of!(SelectConstants, one_block_back),
            shifts_to_blocks = const offset_of!(SelectConstants, shifts_to_blocks),
        )
    };
}

/// The steps of `predict::coarse_position` and `guess::refine`.
macro_rules! plain {
    ($this:ident, $rank:ident, $bit:tt) => {
        select!($this, $rank, $bit, plain,
            [
                "shrx {b}, {rank}, {a}",
                "mov {c}, [{block} + 8 * {b} + 8]",
                "mov {block}, [{block} + 8 * {b}]",
                "sub {c}, {block}",
                "bzhi {b}, {rank}, {a}",
                "imul {c}, {b}",
                "shrx {c}, {c}, {a}",
                "add {block}, {c}",
                "shr {block}, 9",
                "mov {c}, {position}",
                "mov {position}, -1",
                "cmp {block}, [{this} + {block_limit}]",
                "jae 2f",
                "rorx {a}, {block}, 58",
                "prefetcht0 [{lines} + {a}]",
                // For zeros, ranks are modulo a superblock's size, which is 2¹⁶.
                "mov {a}, {block}",
                "shr {a}, 7",
                "mov {b}, {rank}",
                pick!($bit, "sub {b}, [{ranks} + 8 * {a}]", "add {b}, [{ranks} + 8 * {a}]"),
                "and {block}, -32",
                "vpbroadcastw zmm16, {b:e}",
                pick!($bit, "/* {window_starts} */", "rorx {a}, {block}, 55"),
                pick!($bit, "", "vpbroadcastw zmm17, {a:e}"),
                pick!($bit, "", "vpaddw zmm17, zmm17, [{constants} + {window_starts}]"),
                pick!($bit, "", "vpsubw zmm17, zmm17, [{c} + 2 * {block}]"),
                pick!($bit, "vpcmpnltuw k1, zmm16, [{c} + 2 * {block}]", "vpcmpnltuw k1, zmm16, zmm17"),
                // Leaving out the window's first block keeps the count below 32.
                "kshiftrd k1, k1, 1",
                "kmovd {a:e}, k1",
                "popcnt {a:e}, {a:e}",
                "add {block}, {a}",
                "rorx {a}, {block}, 58",
                "vmovdqu64 zmm16, [{lines} + {a}]",
                "rorx {position}, {block}, 55",
                "movzx {a:e}, word ptr [{c} + 2 * {block}]",
                pick!($bit, "", "sub {b}, {position}"),
                pick!($bit, "sub {b}, {a}", "add {b}, {a}"),
                "vpbroadcastq zmm19, {b}",
            ],
            b = out(reg) _,
            window_starts = const offset_of!(SelectConstants, window_starts),
        )
    };
}

impl SelectOperands<'_> {
    /// # Safety
    /// `rank` must be below this kernel's limit for the layout.
    #[inline(always)]
    pub(super) unsafe fn avx512(&self, is_plain: bool, bit: bool, rank: u64) -> (u64, u64) {
        // SAFETY: the invariant of the limits covers the features and the samples. The predicted
        // block is tested against `block_limit`, which covers every other read of the index. The
        // constants are aligned, and every register that is written is declared.
        unsafe {
            match (is_plain, bit) {
                (false, true) => interleaved!(self, rank, true),
                (false, false) => interleaved!(self, rank, false),
                (true, true) => plain!(self, rank, true),
                (true, false) => plain!(self, rank, false),
            }
        }
    }
}
