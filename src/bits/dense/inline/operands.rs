//! What the assembly reads, and the limits below which it may.

use std::marker::PhantomData;

use zerocopy::little_endian::{U16, U64};

use crate::arch::avx2::{TABLES, Tables};
use crate::arch::{Cpu, Line};
use crate::bits::dense::predict::Intervals;
use crate::bits::dense::sections::Dense;
use crate::format::{BLOCKS_PER_SUPERBLOCK, Layout, MAX_LEN};

// The numbers that the assembly spells out: a block's bits, and the shifts from a block to its
// superblock (7), to its line's offset (6, or a rotation by 58) and to a plain block's start (9,
// or a rotation by 55).
const _: () = {
    assert!(size_of::<usize>() == 8, "the assembly needs 64-bit pointers, which x32 lacks");
    assert!(Layout::Interleaved.block_bits() == 496 && Layout::Interleaved.skip() == 16);
    assert!(Layout::Plain.block_bits() == 1 << 9 && Layout::Plain.skip() == 0);
    assert!(BLOCKS_PER_SUPERBLOCK == 1 << 7 && size_of::<Line>() == 1 << 6);
    assert!(size_of::<crate::arch::Window>() == 2 * 32 && MAX_LEN == 1 << 48);
};

/// One instruction for ones, and another for zeros.
macro_rules! pick {
    (true, $ones:literal, $zeros:literal) => {
        $ones
    };
    (false, $ones:literal, $zeros:literal) => {
        $zeros
    };
}

pub(super) use pick;

/// The queries that one kernel's assembly may answer, in each layout. A limit is zero unless the
/// CPU runs that kernel and the index has that layout, so one comparison tests everything.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub interleaved: u64,
    pub plain: u64,
}

/// Each position below a limit has a line, a rank entry and, in the plain layout, a local rank.
#[derive(Clone, Copy, Default)]
pub(super) struct RankOperands<'a> {
    pub avx512: Limits,
    pub avx2: Limits,
    pub lines: &'a [Line],
    pub local_ranks: &'a [U16],
    pub ranks: &'a [U64],
    /// A field, so that a loop keeps it in a register and does not look it up for each query.
    pub tables: &'static Tables,
}

/// For the ones or the zeros, with the default levels of each layout.
///
/// Each rank below a limit has a sample and a next sample in the arrays that its layout reads.
/// Each block below `block_limit` has a line and a rank entry, and so has the next block
/// (interleaved), or every block of its window, along with a local rank (plain).
#[derive(Clone, Copy, Default)]
pub(super) struct SelectOperands<'a> {
    pub avx512: Limits,
    /// This kernel has assembly for the interleaved layout alone. AVX-512 borrows it for span samples.
    pub avx2: u64,
    pub block_limit: u64,
    /// The slots of the span samples, if there are any, and the interval of the high ones.
    pub slot_limit: u64,
    pub interval: u64,
    pub intervals: Intervals,
    pub high: Start<'a, U64>,
    /// The low or span samples (interleaved), or the local ranks (plain).
    pub narrow: Start<'a, U16>,
    pub lines: Start<'a, Line>,
    pub ranks: Start<'a, U64>,
    pub tables: &'static Tables,
}

/// A slice without its length, which assembly can read from memory as a pointer.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Start<'a, T>(*const T, PhantomData<&'a [T]>);

// SAFETY: it stands for a shared slice.
unsafe impl<T: Sync> Send for Start<'_, T> {}
// SAFETY: likewise.
unsafe impl<T: Sync> Sync for Start<'_, T> {}

impl<T> Default for Start<'_, T> {
    fn default() -> Self {
        Self::of(&[])
    }
}

impl Default for &Tables {
    fn default() -> Self {
        &TABLES
    }
}

impl<'a, T> Start<'a, T> {
    fn of(slice: &'a [T]) -> Self {
        Self(slice.as_ptr(), PhantomData)
    }

    #[inline(always)]
    pub(super) fn as_ptr(&self) -> *const T {
        self.0
    }
}

/// The blocks that have a line and a rank entry.
fn whole_blocks(dense: &Dense<'_>) -> usize {
    dense.arrays().0.len().min(dense.ranks().len().saturating_mul(BLOCKS_PER_SUPERBLOCK as usize))
}

impl<'a> RankOperands<'a> {
    pub(super) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        let ((lines, local_ranks), blocks) = (dense.arrays(), whole_blocks(dense));
        let reach = |blocks: usize, layout: Layout| {
            dense.len.min(MAX_LEN).min(blocks as u64 * layout.block_bits())
        };
        let limits = match local_ranks.len() {
            0 => Limits { interleaved: reach(blocks, Layout::Interleaved), plain: 0 },
            count => Limits { interleaved: 0, plain: reach(blocks.min(count), Layout::Plain) },
        };
        let only_if = |runs: bool| if runs { limits } else { Limits::default() };
        let avx512 = only_if(matches!(cpu, Cpu::Avx512(_)));
        let avx2 = only_if(matches!(cpu, Cpu::Avx2(_) | Cpu::Avx2SlowPdep(_)));
        Self { avx512, avx2, lines, local_ranks, ranks: dense.ranks(), tables: &TABLES }
    }
}

impl<'a> SelectOperands<'a> {
    pub(super) fn new(cpu: Cpu, dense: &Dense<'a>, bit: bool) -> Self {
        let (samples, (lines, local_ranks)) = (dense.samples(bit), dense.arrays());
        let ((high, low, slots), intervals, blocks) =
            (samples.arrays(), *samples.intervals(), whole_blocks(dense));
        let covered = |entries: usize, log: u64| (entries.saturating_sub(1) as u64) << (log % 64);
        let count = if samples.is_complete() { 0 } else { dense.count(bit) };
        let count = count.min(covered(high.len(), intervals.logs[0]));
        let (mut limits, mut narrow, mut block_limit) = (Limits::default(), low, 0);
        if local_ranks.is_empty() {
            limits.interleaved = count.min(covered(low.len(), intervals.logs[1]));
            block_limit = blocks.saturating_sub(1) as u64;
        } else if low.is_empty() && slots.is_empty() && !lines.is_empty() {
            (limits.plain, narrow) = (count, local_ranks);
            block_limit = blocks.min(local_ranks.len()) as u64 / 32 * 32;
        }
        let avx512 = if matches!(cpu, Cpu::Avx512(_)) { limits } else { Limits::default() };
        let mut avx2 = if matches!(cpu, Cpu::Avx2(_)) { limits.interleaved } else { 0 };
        let mut slot_limit = 0;
        if !slots.is_empty()
            && local_ranks.is_empty()
            && low.is_empty()
            && cpu.fast_avx2().is_some()
        {
            (avx2, narrow, slot_limit) = (count, slots, slots.len() as u64);
        }
        Self {
            avx512,
            avx2,
            block_limit,
            slot_limit,
            interval: intervals.masks[0] + 1,
            intervals,
            high: Start::of(high),
            narrow: Start::of(narrow),
            lines: Start::of(lines),
            ranks: Start::of(dense.ranks()),
            tables: &TABLES,
        }
    }
}
