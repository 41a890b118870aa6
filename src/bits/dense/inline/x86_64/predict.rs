//! The prediction of an interleaved block, from direct, low or span samples.
//!
//! It restates the common cases of `predict`. Compiled into a caller's loop, those lack BMI2 and
//! crowd out its registers, which costs up to a fifth of a select's speed.

use std::arch::asm;
use std::marker::PhantomData;
use std::mem::offset_of;

use crate::bits::dense::packing::{Interleaved, Packing};
use crate::bits::dense::samples::Samples;
use crate::bits::dense::spans::WIDE;
use crate::format::Sampling;

const BLOCK_BITS: u64 = Interleaved::BLOCK_BITS;
const SUPERBLOCK_BITS: u64 = Interleaved::SUPERBLOCK_BITS;

/// The operands, which the assembly reads from memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Predictor<'a> {
    /// The address of the direct samples if there are any, and else of the high ones.
    entries: usize,
    /// A rank below one of these has a pair of those entries, and of any low samples.
    direct_limit: u64,
    high_limit: u64,
    /// The ranks between two entries, and 2⁶⁴ over that.
    interval: u64,
    reciprocal: u64,
    /// The stored bits for which a direct sample counts one, and what rounds to the nearest start.
    unit: u64,
    bias: u64,
    /// The address of the span samples if they have slots, and else of the low ones.
    second: usize,
    slots: usize,
    low_reciprocal: u64,
    /// 2⁶⁴ over the bits of each.
    per_block: u64,
    per_superblock: u64,
    samples: PhantomData<&'a [u8]>,
}

impl<'a> Predictor<'a> {
    pub(super) fn new(samples: &Samples<'a>) -> Self {
        let (direct, high, low) =
            (samples.direct.parts(), samples.high.parts(), samples.low.parts());
        let (intervals, slots) = (samples.intervals(), samples.spans.len() / 2);
        let ((entries, _), interval) =
            if samples.has_direct() { (direct, intervals.low) } else { (high, intervals.high) };
        // An interval of 1 has no reciprocal.
        let (second, limit) = match slots {
            0 => (low.0, if intervals.low.log > 0 { low.1 } else { 0 }),
            _ => (samples.spans.as_ptr().expose_provenance(), u64::MAX),
        };
        Self {
            entries,
            direct_limit: direct.1,
            high_limit: if samples.has_direct() || samples.is_complete() {
                0
            } else {
                limit.min(high.1)
            },
            interval: 1 << interval.log,
            reciprocal: interval.reciprocal,
            unit: samples.unit,
            bias: samples.unit + BLOCK_BITS / 2,
            second,
            slots,
            low_reciprocal: intervals.low.reciprocal,
            per_block: u64::MAX / BLOCK_BITS + 1,
            per_superblock: u64::MAX / SUPERBLOCK_BITS + 1,
            samples: PhantomData,
        }
    }

    /// The block whose start is nearest to the prediction, which need not exist. It is 0 for other
    /// samples, and for a span that is wide or has no entries.
    ///
    /// # Safety
    /// The CPU must have BMI2.
    #[inline(always)]
    pub(super) unsafe fn block(&self, rank: u64) -> u64 {
        let block;
        // SAFETY: the limits cover each pair of entries, whose index is the rank over its interval.
        // A span reads two slots from its first to below its last, which is tested against their
        // number. Every register that is written is declared.
        unsafe {
            asm!(
                // This leaves the index of an entry, and in `rdx` how far the rank is on to the next.
                "mov rdx, [{this} + {reciprocal}]",
                "mulx {at}, rdx, {rank}",
                "mov {a}, [{this} + {entries}]",
                "cmp {rank}, [{this} + {direct_limit}]",
                "jb 3f",
                "xor {block:e}, {block:e}",
                "cmp {rank}, [{this} + {high_limit}]",
                "jae 4f",
                "mov {start}, [{a} + 8 * {at}]",
                "mov {len}, [{a} + 8 * {at} + 8]",
                "cmp qword ptr [{this} + {slots}], 0",
                "jne 5f",
                // Low samples: the coarse position, the offset in a superblock, and then the block.
                "sub {len}, {start}",
                "mulx {len}, {len}, {len}",
                "mov rdx, [{this} + {low_reciprocal}]",
                "mulx {at}, rdx, {rank}",
                "mov {a}, [{this} + {second}]",
                "movzx {block:e}, word ptr [{a} + 2 * {at} + 2]",
                "movzx {a:e}, word ptr [{a} + 2 * {at}]",
                "sub {block}, {a}",
                "lea {at}, [{block} + {superblock_bits}]",
                "cmovb {block}, {at}",
                "mulx {block}, {block}, {block}",
                "lea {a}, [{a} + {block} + {half_block}]",
                "lea rdx, [{start} + {len} + {superblock_bits} / 2 + {half_block}]",
                "sub rdx, {a}",
                "mulx {block}, {block}, [{this} + {per_superblock}]",
                "imul {a}, {a}, {per_block_32}",
                "shr {a}, 32",
                "shl {block}, 7",
                "add {block}, {a}",
                "jmp 4f",
                // Span samples.
                "5:",
                "mov {a}, {len}",
                "shr {a}, {slot_log}",
                "cmp {a}, [{this} + {slots}]",
                "ja 4f",
                "mov {at}, {start}",
                "shr {at}, {slot_log}",
                "sub {len}, {start}",
                // Now `a` is the intervals between the span's entries, less one.
                "sub {a}, {at}",
                "sub {a}, 2",
                "cmp {a}, {narrow}",
                "jae 4f",
                "inc {a}",
                "cmp {a}, [{this} + {interval}]",
                "cmova {a}, [{this} + {interval}]",
                "mulx {a}, rdx, {a}",
                "add {at}, {a}",
                "mov {a}, [{this} + {second}]",
                "movzx {block:e}, word ptr [{a} + 2 * {at} + 2]",
                "movzx {a:e}, word ptr [{a} + 2 * {at}]",
                "sub {block}, {a}",
                "mulx {block}, {block}, {block}",
                "add {a}, {block}",
                "imul {a}, {len}",
                "shr {a}, 16",
                "lea rdx, [{start} + {a} + {half_block}]",
                "mulx {block}, {block}, [{this} + {per_block}]",
                "jmp 4f",
                // Direct samples.
                "3:",
                "mov {block:e}, [{a} + 4 * {at} + 4]",
                "mov {a:e}, [{a} + 4 * {at}]",
                "sub {block:e}, {a:e}",
                "mulx {block}, {block}, {block}",
                "add {block}, {a}",
                "imul {block}, [{this} + {unit}]",
                "add {block}, [{this} + {bias}]",
                "shr {block}, 9",
                "4:",
                block = out(reg) block,
                a = out(reg) _,
                at = out(reg) _,
                start = out(reg) _,
                len = out(reg) _,
                out("rdx") _,
                rank = in(reg) rank,
                this = in(reg) self,
                entries = const offset_of!(Self, entries),
                direct_limit = const offset_of!(Self, direct_limit),
                high_limit = const offset_of!(Self, high_limit),
                interval = const offset_of!(Self, interval),
                reciprocal = const offset_of!(Self, reciprocal),
                unit = const offset_of!(Self, unit),
                bias = const offset_of!(Self, bias),
                slots = const offset_of!(Self, slots),
                second = const offset_of!(Self, second),
                low_reciprocal = const offset_of!(Self, low_reciprocal),
                per_superblock = const offset_of!(Self, per_superblock),
                per_block_32 = const (1u64 << 32).div_ceil(BLOCK_BITS),
                superblock_bits = const SUPERBLOCK_BITS,
                per_block = const offset_of!(Self, per_block),
                slot_log = const Sampling::SLOT_BITS.ilog2(),
                narrow = const WIDE / Sampling::SLOT_BITS - 2,
                half_block = const BLOCK_BITS / 2,
                options(nostack, readonly),
            );
        }
        block
    }
}
