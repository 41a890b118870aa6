//! What the assembly for rank reads, and the limits below which it may.

use zerocopy::little_endian::{U16, U64};

use crate::arch::avx2::{TABLES, Tables};
use crate::arch::{Cpu, Line};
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

/// The queries that one kernel's assembly may answer, in each layout. A limit is zero unless the
/// CPU runs that kernel and the index has that layout, so one comparison tests everything.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub interleaved: u64,
    pub plain: u64,
}

/// Each position below a limit has a line, a rank entry and, in the plain layout, a local rank.
#[derive(Clone, Copy, Default)]
pub(crate) struct RankOperands<'a> {
    pub(super) avx512: Limits,
    pub(super) avx2: Limits,
    pub lines: &'a [Line],
    pub local_ranks: &'a [U16],
    pub ranks: &'a [U64],
    /// A field, so that a loop keeps it in a register and does not look it up for each query.
    pub tables: &'static Tables,
}

impl Default for &Tables {
    fn default() -> Self {
        &TABLES
    }
}

/// The blocks that have a line and a rank entry.
pub(super) fn whole_blocks(dense: &Dense<'_>) -> usize {
    dense.arrays().0.len().min(dense.ranks().len().saturating_mul(BLOCKS_PER_SUPERBLOCK as usize))
}

impl<'a> RankOperands<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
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
