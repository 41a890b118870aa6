//! The prediction of an interleaved block from direct samples, or from those of a narrow span.
//!
//! It restates `Samples::interpolate_direct` and `Span::predict`. Compiled into a caller's loop, those
//! lack BMI2 and crowd out its registers, which costs a tenth of a select's speed.

use std::arch::asm;
use std::marker::PhantomData;
use std::mem::offset_of;

use crate::bits::dense::packing::{Interleaved, Packing};
use crate::bits::dense::samples::Samples;
use crate::bits::dense::spans::WIDE;
use crate::format::Sampling;

const BLOCK_BITS: u64 = Interleaved::BLOCK_BITS;

/// The operands, which the assembly reads from memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Predictor<'a> {
    /// The address of the direct samples if there are any, and else of the high ones.
    entries: usize,
    /// The ranks below one of these have a pair of entries. At least one is 0.
    direct_limit: u64,
    span_limit: u64,
    /// The ranks between two entries, and 2⁶⁴ over that.
    interval: u64,
    reciprocal: u64,
    /// The stored bits for which a direct sample counts one, and what rounds to the nearest start.
    unit: u64,
    bias: u64,
    /// The address of the span samples, and their number.
    slots: usize,
    slot_count: usize,
    per_block: u64,
    samples: PhantomData<&'a [u8]>,
}

impl<'a> Predictor<'a> {
    pub(super) fn new(samples: &Samples<'a>) -> Self {
        let ((direct, direct_limit), unit, (high, high_limit), spans) = samples.parts();
        let (entries, interval) = match direct_limit {
            0 => (high.as_ptr().expose_provenance(), samples.intervals().high),
            _ => (direct.as_ptr().expose_provenance(), samples.intervals().low),
        };
        Self {
            entries,
            direct_limit,
            span_limit: if direct_limit == 0 && !spans.is_empty() { high_limit } else { 0 },
            interval: 1 << interval.log,
            reciprocal: interval.reciprocal,
            unit,
            bias: unit + BLOCK_BITS / 2,
            slots: spans.as_ptr().expose_provenance(),
            slot_count: spans.len() / 2,
            per_block: u64::MAX / BLOCK_BITS + 1,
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
        // SAFETY: the limits cover the pair of entries, whose index is the rank over the interval, or
        // 0. A span reads two slots from its first to below its last, which is tested against their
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
                "cmp {rank}, [{this} + {span_limit}]",
                "jae 4f",
                "mov {start}, [{a} + 8 * {at}]",
                "mov {len}, [{a} + 8 * {at} + 8]",
                "mov {a}, {len}",
                "shr {a}, {slot_log}",
                "cmp {a}, [{this} + {slot_count}]",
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
                "mov {a}, [{this} + {slots}]",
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
                span_limit = const offset_of!(Self, span_limit),
                interval = const offset_of!(Self, interval),
                reciprocal = const offset_of!(Self, reciprocal),
                unit = const offset_of!(Self, unit),
                bias = const offset_of!(Self, bias),
                slots = const offset_of!(Self, slots),
                slot_count = const offset_of!(Self, slot_count),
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
