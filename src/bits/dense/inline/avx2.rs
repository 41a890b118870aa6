//! Rank, and the common case of select, as blocks of AVX2 assembly.
//!
//! Counting with `popcnt` takes fewer instructions, but they all wait in the integer scheduler,
//! and a loop out of cache is then a third slower. Loads take room too: rank gains 8% there by
//! having two of its constants in its instructions.

use std::arch::asm;
use std::mem::offset_of;

use super::operands::{RankOperands, SelectOperands, pick};
use crate::arch::avx2::{MASK_BYTES, Tables};
use crate::bits::dense::spans::WIDE;
use crate::format::{Layout, Sampling};

const BLOCK_BITS: u64 = Layout::Interleaved.block_bits();
const SUPERBLOCK_BITS: u64 = Layout::Interleaved.superblock_bits();

/// Assembly that holds `vzeroupper`. That spares a caller's SSE code a penalty on Intel, and
/// changes every register that a caller's AVX code could be using.
macro_rules! avx {
    ($this:expr, [$($fixed:tt)*] $($all:tt)*) => {
        asm!(
            $($all)*
            tables = in(reg) $this.tables,
            $($fixed)*
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(nostack, readonly),
        )
    };
}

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

/// The steps of `select::try_both_sides` with low or span samples, and then those of `Avx2::select`.
///
/// `$choose` gets the lower block's offset in `line` and the upper block in `b`. It leaves the
/// offset of the one to try in `line`, its local rank in `b`, and the rank in it in `rdx`. Operands
/// are read from memory: a caller's loop has no registers for them, and would spill its own.
macro_rules! select {
    ($this:ident, $rank:ident, $bit:tt, [$($choose:literal,)*]) => {{
        let (position, line): (u64, u64);
        avx!($this, [out("rdx") _,]
            "cmp qword ptr [{this} + {slot_limit}], 0",
            "je 3f",
            // As in `Span::predict`. A wide span is left to that, by a line that cannot be.
            "mov edx, [{this} + {logs}]",
            "mov {b}, [{this} + {high}]",
            "shrx {line}, {rank}, rdx",
            "mov {c}, [{b} + 8 * {line} + 8]",
            "mov {b}, [{b} + 8 * {line}]",
            "mov {position}, {c}",
            "sub {position}, {b}",
            "shr {c}, {slot_log}",
            "cmp {position}, {wide}",
            "jae 5f",
            "cmp {c}, [{this} + {slot_limit}]",
            "jae 5f",
            "vmovq xmm0, {b}",
            "shr {b}, {slot_log}",
            "bzhi {line}, {rank}, rdx",
            "sub {c}, {b}",
            "dec {c}",
            "jle 6f",
            "cmp {c}, [{this} + {interval}]",
            "cmova {c}, [{this} + {interval}]",
            "imul {c}, {line}",
            "shrx {line}, {c}, rdx",
            "bzhi {c}, {c}, rdx",
            "add {line}, {b}",
            "mov {b}, [{this} + {low}]",
            "lea {line}, [{b} + 2 * {line}]",
            "movzx {b:e}, word ptr [{line}]",
            "movzx {line:e}, word ptr [{line} + 2]",
            "sub {line}, {b}",
            "imul {line}, {c}",
            "shrx {line}, {line}, rdx",
            "add {line}, {b}",
            "mov edx, 16",
            "6:",
            "imul {position}, {line}",
            "shrx {position}, {position}, rdx",
            "vmovq rdx, xmm0",
            "lea rdx, [rdx + {position} + 248]",
            "mulx {b}, {b}, [{tables} + {per_block_wide}]",
            "jmp 4f",
            "5:",
            "mov {line}, -1",
            "mov {position}, -1",
            "jmp 2f",
            "3:",
            // As in `predict::two_levels`: the offset in a superblock, and the coarse position.
            "mov edx, [{this} + {logs} + 8]",
            "mov {b}, [{this} + {low}]",
            "shrx {line}, {rank}, rdx",
            "movzx {c:e}, word ptr [{b} + 2 * {line} + 2]",
            "movzx {position:e}, word ptr [{b} + 2 * {line}]",
            "sub {c:e}, {position:e}",
            "lea {b:e}, [{c} + {superblock_bits}]",
            "cmovb {c:e}, {b:e}",
            "bzhi {line}, {rank}, rdx",
            "imul {c}, {line}",
            "shrx {c}, {c}, rdx",
            "lea {position}, [{position} + {c} + 248]",
            "mov edx, [{this} + {logs}]",
            "mov {b}, [{this} + {high}]",
            "shrx {line}, {rank}, rdx",
            "mov {c}, [{b} + 8 * {line} + 8]",
            "mov {b}, [{b} + 8 * {line}]",
            "sub {c}, {b}",
            "bzhi {line}, {rank}, rdx",
            "imul {c}, {line}",
            "shrx rdx, {c}, rdx",
            "lea rdx, [rdx + {b} + {rounding}]",
            "sub rdx, {position}",
            "mulx {b}, {b}, [{tables} + {per_superblock}]",
            "imul {position}, {position}, {per_block}",
            "shr {position}, 32",
            "shl {b}, 7",
            "add {b}, {position}",
            "4:",
            "mov {position}, -1",
            "lea {line}, [{b} - 1]",
            "cmp {line}, [{this} + {block_limit}]",
            "jae 2f",
            "shl {line}, 6",
            "prefetcht0 [{lines} + {line}]",
            $($choose,)*
            "cmp rdx, 496",
            "jae 2f",
            "popcnt {b:e}, {b:e}",
            pick!($bit, "add edx, {b:e}", "sub edx, {b:e}"),
            pick!($bit, "", "add edx, 16"),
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
            "vpsrldq xmm1, xmm0, 2",
            "vpaddw xmm0, xmm0, xmm1",
            "vpsrldq xmm1, xmm0, 4",
            "vpaddw xmm0, xmm0, xmm1",
            "vpsrldq xmm1, xmm0, 8",
            "vpaddw xmm0, xmm0, xmm1",
            "vmovd xmm1, edx",
            "vpbroadcastw xmm1, xmm1",
            pick!($bit, "/* {starts} */", "vpsubw xmm1, xmm1, [{tables} + {starts}]"),
            pick!($bit, "vpsubw xmm0, xmm1, xmm0", "vpaddw xmm0, xmm1, xmm0"),
            "vphminposuw xmm0, xmm0",
            "vmovd edx, xmm0",
            "vzeroupper",
            "test edx, 0xffc0",
            "jnz 2f",
            // The word's offset, less 56. Its number is counted down from 7, in bits 16 to 18.
            "mov {c:e}, 1",
            "shlx {c}, {c}, rdx",
            "shr edx, 13",
            "mov {b}, {line}",
            "sub {b}, rdx",
            pick!($bit, "", "mov rdx, [{lines} + {b} + 56]"),
            pick!($bit, "", "not rdx"),
            pick!($bit, "pdep {c}, {c}, [{lines} + {b} + 56]", "pdep {c}, {c}, rdx"),
            "tzcnt {c}, {c}",
            "jc 2f",
            // Each line up to this one has 16 bits that are no position.
            "shr {line}, 2",
            "sub {c}, {line}",
            "lea {position}, [{c} + 8 * {b} + 8 * 56 - 16]",
            "2:",
            position = out(reg) position,
            b = out(reg) _,
            c = out(reg) _,
            line = out(reg) line,
            rank = in(reg) $rank,
            lines = in(reg) $this.lines.as_ptr(),
            this = in(reg) $this,
            logs = const offset_of!(SelectOperands, intervals.logs),
            high = const offset_of!(SelectOperands, high),
            low = const offset_of!(SelectOperands, narrow),
            ranks = const offset_of!(SelectOperands, ranks),
            block_limit = const offset_of!(SelectOperands, block_limit),
            slot_limit = const offset_of!(SelectOperands, slot_limit),
            interval = const offset_of!(SelectOperands, interval),
            slot_log = const Sampling::SLOT_BITS.ilog2(),
            wide = const WIDE,
            per_block_wide = const offset_of!(Tables, per_block),
            superblock_bits = const SUPERBLOCK_BITS,
            rounding = const SUPERBLOCK_BITS / 2 + BLOCK_BITS / 2,
            per_superblock = const offset_of!(Tables, per_superblock),
            per_block = const (1u64 << 32).div_ceil(BLOCK_BITS),
            nibble = const offset_of!(Tables, nibble),
            four_plus = const offset_of!(Tables, four_plus),
            four_minus = const offset_of!(Tables, four_minus),
            order = const offset_of!(Tables, order),
            starts = const offset_of!(Tables, starts),
        );
        (position, line)
    }};
}

impl SelectOperands<'_> {
    /// A position, and the offset of the line tried, which is `u64::MAX` if none was.
    ///
    /// # Safety
    /// `rank` must be below this kernel's limit.
    #[inline(always)]
    pub(super) unsafe fn avx2(&self, bit: bool, rank: u64) -> (u64, u64) {
        // SAFETY: the invariant of the limit covers the features and the samples. A span reads only
        // slots from its first to below its last, which is tested against `slot_limit`. The lower block
        // is tested against `block_limit`, which covers every other read of the index: the word
        // read last is one of its line's eight. Every register that is written is declared.
        unsafe {
            if bit {
                // If the lower block is in an earlier superblock, this rank is negative: a miss.
                select!(
                    self,
                    rank,
                    true,
                    [
                        "shr {b}, 7",
                        "mov rdx, {rank}",
                        "mov {c}, [{this} + {ranks}]",
                        "sub rdx, [{c} + 8 * {b}]",
                        "movzx {b:e}, word ptr [{lines} + {line} + 64]",
                        "lea {c}, [{line} + 64]",
                        "cmp rdx, {b}",
                        "cmovge {line}, {c}",
                        "movzx {b:e}, word ptr [{lines} + {line}]",
                        "sub rdx, {b}",
                    ]
                )
            } else {
                select!(
                    self,
                    rank,
                    false,
                    [
                        "imul rdx, {b}, -496",
                        "add rdx, {rank}",
                        "shr {b}, 7",
                        "mov {c}, [{this} + {ranks}]",
                        "add rdx, [{c} + 8 * {b}]",
                        "movzx {b:e}, word ptr [{lines} + {line} + 64]",
                        "lea {c}, [{line} + 64]",
                        "add rdx, {b}",
                        "cmovns {line}, {c}",
                        "rorx {c}, {line}, 6",
                        "imul rdx, {c}, -496",
                        "add rdx, {rank}",
                        "shr {c}, 7",
                        "mov {b}, [{this} + {ranks}]",
                        "add rdx, [{b} + 8 * {c}]",
                        "movzx {b:e}, word ptr [{lines} + {line}]",
                        "add rdx, {b}",
                    ]
                )
            }
        }
    }
}
