//! Select near a predicted block, as one block of AVX2 assembly.

use std::mem::offset_of;

use super::select::Select;
use crate::arch::avx2::Tables;

/// `$choose` gets the predicted block in `b`, the offset of the first line to fetch in `line`, and the
/// rank array in `position`. It leaves the offset of the line to try in `line`, and -1 in `position`. It
/// jumps to 2 unless it leaves a rank in that line in `rdx`, which counts a local rank's bits as data.
/// Then come the steps of `Avx2::select` as far as the word, and `$in_word` finds the bit there.
/// That moves `line` to 56 bytes before the word, and `$place` turns it into a position.
macro_rules! select {
    ($this:ident, $rank:ident, $block:ident, $bit:tt, [$($choose:expr,)*], [$($place:literal,)*], $($operands:tt)*) => {
        if PDEP {
            select!(@ $this, $rank, $block, $bit, [$($choose,)*], [
                "test edx, 0xffc0",
                "jnz 2f",
                "mov {c:e}, 1",
                "shlx {c}, {c}, rdx",
                "shr edx, 13",
                "sub {line}, rdx",
                pick!($bit, "", "mov rdx, [{lines} + {line} + 56]"),
                pick!($bit, "", "not rdx"),
                pick!($bit, "pdep {c}, {c}, [{lines} + {line} + 56]", "pdep {c}, {c}, rdx"),
                "tzcnt {c}, {c}",
                "jc 2f",
                $($place,)*
            ], $($operands)*)
        } else {
            // The same search again, among the word's bytes.
            select!(@ $this, $rank, $block, $bit, [$($choose,)*], [
                "movzx {c:e}, dx",
                "shr edx, 13",
                "sub {line}, rdx",
                "popcnt rdx, [{lines} + {line} + 56]",
                pick!($bit, "cmp {c:e}, edx", "add edx, {c:e}"),
                pick!($bit, "", "cmp edx, 64"),
                "jae 2f",
                "vmovq xmm1, qword ptr [{lines} + {line} + 56]",
                pick!($bit, "", "vpxor xmm1, xmm1, [{tables} + {data} + 16]"),
                "vpshufb xmm1, xmm1, [{tables} + {byte_order}]",
                "vpsrlw xmm2, xmm1, 4",
                "vpand xmm1, xmm1, [{tables} + {nibble}]",
                "vmovdqa xmm3, [{tables} + {ones}] /* {data} */",
                "vpshufb xmm1, xmm3, xmm1",
                "vpshufb xmm2, xmm3, xmm2",
                "vpbroadcastw xmm3, xmm0",
                "vpaddw xmm0, xmm1, xmm2",
                running_sums!(),
                "vpsubw xmm0, xmm3, xmm0",
                "vphminposuw xmm0, xmm0",
                "vmovd {c:e}, xmm0",
                "vpextrw edx, xmm0, 1",
                "sub {line}, rdx",
                "and {c:e}, 7",
                "movzx edx, byte ptr [{lines} + {line} + 63]",
                pick!($bit, "", "xor edx, 255"),
                "lea edx, [{c} + 8 * rdx]",
                "movzx {c:e}, byte ptr [{tables} + rdx + {in_byte}]",
                "add {c:e}, 56",
                $($place,)*
            ],
            data = const offset_of!(Tables, data),
            ones = const offset_of!(Tables, ones),
            byte_order = const offset_of!(Tables, byte_order),
            in_byte = const offset_of!(Tables, select_in_byte),
            $($operands)*)
        }
    };
    (@ $this:ident, $rank:ident, $block:ident, $bit:tt, [$($choose:expr,)*], [$($in_word:expr,)*], $($operands:tt)*) => {{
        let (position, line): (u64, u64);
        avx!($this, [out("rdx") _,]
            "prefetcht0 [{lines} + {line}]",
            $($choose,)*
            "vmovdqu ymm0, [{lines} + {line}]",
            "vmovdqu ymm1, [{lines} + {line} + 32]",
            "vpsrlw ymm2, ymm0, 4",
            "vpsrlw ymm3, ymm1, 4",
            "vpand ymm0, ymm0, [{tables} + {nibble}]",
            "vpand ymm1, ymm1, [{tables} + {nibble}]",
            "vpand ymm2, ymm2, [{tables} + {nibble}]",
            "vpand ymm3, ymm3, [{tables} + {nibble}]",
            "vmovdqa ymm4, [{tables} + {four_plus}]",
            "vmovdqa ymm5, [{tables} + {four_minus}]",
            "vpshufb ymm0, ymm4, ymm0",
            "vpshufb ymm1, ymm4, ymm1",
            "vpshufb ymm2, ymm5, ymm2",
            "vpshufb ymm3, ymm5, ymm3",
            "vpsadbw ymm0, ymm0, ymm2",
            "vpsadbw ymm1, ymm1, ymm3",
            "vpackusdw ymm0, ymm0, ymm1",
            "vextracti128 xmm1, ymm0, 1",
            "vpackusdw xmm0, xmm0, xmm1",
            "vpshufb xmm0, xmm0, [{tables} + {order}]",
            running_sums!(),
            "vmovd xmm1, edx",
            "vpbroadcastw xmm1, xmm1",
            pick!($bit, "/* {starts} */", "vpsubw xmm1, xmm1, [{tables} + {starts}]"),
            pick!($bit, "vpsubw xmm0, xmm1, xmm0", "vpaddw xmm0, xmm1, xmm0"),
            // This leaves the rank in the word, and in bits 16 to 18 its number, counted down from 7.
            "vphminposuw xmm0, xmm0",
            "vmovd edx, xmm0",
            $($in_word,)*
            "2:",
            "vzeroupper",
            position = inout(reg) $this.ranks.as_ptr() as u64 => position,
            b = inout(reg) $block.0 => _,
            c = out(reg) _,
            line = inout(reg) $block.1 * 64 => line,
            rank = in(reg) $rank,
            lines = in(reg) $this.lines.as_ptr(),
            nibble = const offset_of!(Tables, nibble),
            four_plus = const offset_of!(Tables, four_plus),
            four_minus = const offset_of!(Tables, four_minus),
            order = const offset_of!(Tables, order),
            starts = const offset_of!(Tables, starts),
            $($operands)*
        );
        (position, line.wrapping_add(56))
    }};
}

/// Adds to each 16-bit lane of `xmm0` those above it.
macro_rules! running_sums {
    () => {
        "vpsrldq xmm1, xmm0, 2
        vpaddw xmm0, xmm0, xmm1
        vpsrldq xmm1, xmm0, 4
        vpaddw xmm0, xmm0, xmm1
        vpsrldq xmm1, xmm0, 8
        vpaddw xmm0, xmm0, xmm1"
    };
}

/// Takes block `b`, or the one before if its rank is past the one sought.
macro_rules! interleaved {
    ($this:ident, $rank:ident, $block:ident, $bit:tt, [$($choose:literal,)*]) => {
        select!($this, $rank, $block, $bit,
            [
                $($choose,)*
                "mov {position}, -1",
                "cmp rdx, 496",
                "jae 2f",
                "popcnt {b:e}, {b:e}",
                pick!($bit, "add edx, {b:e}", "sub edx, {b:e}"),
                pick!($bit, "", "add edx, 16"),
                // Each line up to this one has 16 bits that are no position.
                "rorx {b}, {line}, 2",
            ],
            ["sub {c}, {b}", "lea {position}, [{c} + 8 * {line} + 8 * 56 - 16]",],
        )
    };
}

/// The steps of `block::refine`. For zeros, ranks are modulo a superblock's size, which is 2¹⁶.
macro_rules! plain {
    ($this:ident, $rank:ident, $block:ident, $bit:tt) => {
        select!($this, $rank, $block, $bit,
            [
                "mov {line}, {b}",
                "shr {line}, 7",
                "mov rdx, {rank}",
                pick!($bit, "sub rdx, [{position} + 8 * {line}]", "add rdx, [{position} + 8 * {line}]"),
                "and {b}, -32",
                "vmovd xmm0, edx",
                "vpbroadcastw ymm0, xmm0",
                pick!($bit, "vmovdqu ymm1, [{local_ranks} + 2 * {b}] /* {window_starts} */", "vmovd xmm3, {b:e}"),
                pick!($bit, "vmovdqu ymm2, [{local_ranks} + 2 * {b} + 32]", "vpsllw xmm3, xmm3, 9"),
                pick!($bit, "", "vpbroadcastw ymm3, xmm3"),
                pick!($bit, "", "vpaddw ymm1, ymm3, [{tables} + {window_starts}]"),
                pick!($bit, "", "vpaddw ymm2, ymm3, [{tables} + {window_starts} + 32]"),
                pick!($bit, "", "vpsubw ymm1, ymm1, [{local_ranks} + 2 * {b}]"),
                pick!($bit, "", "vpsubw ymm2, ymm2, [{local_ranks} + 2 * {b} + 32]"),
                "vpsubusw ymm1, ymm1, ymm0",
                "vpsubusw ymm2, ymm2, ymm0",
                "vpacksswb ymm1, ymm1, ymm2",
                "vpxor xmm0, xmm0, xmm0",
                "vpcmpeqb ymm1, ymm1, ymm0",
                "vpmovmskb {line:e}, ymm1",
                // Leaving out the window's first block keeps the count below 32.
                "shr {line:e}, 1",
                "popcnt {line:e}, {line:e}",
                "add {b}, {line}",
                "rorx {line}, {b}, 58",
                "movzx {c:e}, word ptr [{local_ranks} + 2 * {b}]",
                pick!($bit, "", "shl {b}, 9"),
                pick!($bit, "", "sub {c}, {b}"),
                pick!($bit, "sub rdx, {c}", "add rdx, {c}"),
                "mov {position}, -1",
                "cmp rdx, 512",
                "jae 2f",
            ],
            ["lea {position}, [{c} + 8 * {line} + 8 * 56]",],
            local_ranks = in(reg) $this.local_ranks.as_ptr(),
            window_starts = const offset_of!(Tables, window_starts),
        )
    };
}

impl Select<'_> {
    /// The answer and nothing of use, or else a position past the end and an offset in the line tried.
    ///
    /// # Safety
    /// The CPU must have AVX2, the index must have that layout, and `first` must be below the limit.
    /// It is the `predicted` block in the plain layout, and else the one before.
    #[inline(always)]
    pub(super) unsafe fn avx2<const PDEP: bool>(
        &self,
        is_plain: bool,
        bit: bool,
        rank: u64,
        predicted: u64,
        first: u64,
    ) -> (u64, u64) {
        let block = (predicted, first);
        // SAFETY: the limit covers every read of the index: the word and the byte that are read last
        // lie in the line. Any byte and three bits index the table, and every register that is
        // written is declared.
        unsafe {
            match (is_plain, bit) {
                // If the lower block is in an earlier superblock, this rank is negative: a miss.
                (false, true) => interleaved!(
                    self,
                    rank,
                    block,
                    true,
                    [
                        "shr {b}, 7",
                        "mov rdx, {rank}",
                        "sub rdx, [{position} + 8 * {b}]",
                        "movzx {b:e}, word ptr [{lines} + {line} + 64]",
                        "lea {c}, [{line} + 64]",
                        "cmp rdx, {b}",
                        "cmovge {line}, {c}",
                        "movzx {b:e}, word ptr [{lines} + {line}]",
                        "sub rdx, {b}",
                    ]
                ),
                (false, false) => interleaved!(
                    self,
                    rank,
                    block,
                    false,
                    [
                        "imul rdx, {b}, -496",
                        "add rdx, {rank}",
                        "shr {b}, 7",
                        "add rdx, [{position} + 8 * {b}]",
                        "movzx {b:e}, word ptr [{lines} + {line} + 64]",
                        "lea {c}, [{line} + 64]",
                        "add rdx, {b}",
                        "cmovns {line}, {c}",
                        "rorx {c}, {line}, 6",
                        "imul rdx, {c}, -496",
                        "add rdx, {rank}",
                        "shr {c}, 7",
                        "add rdx, [{position} + 8 * {c}]",
                        "movzx {b:e}, word ptr [{lines} + {line}]",
                        "add rdx, {b}",
                    ]
                ),
                (true, true) => plain!(self, rank, block, true),
                (true, false) => plain!(self, rank, block, false),
            }
        }
    }
}
