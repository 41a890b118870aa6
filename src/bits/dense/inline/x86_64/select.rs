//! Select: one prediction for every kernel, and then the kernel's assembly.

use zerocopy::little_endian::{U16, U64};

use super::operands::whole_blocks;
use super::predict::Predictor;
use crate::arch::avx2::Tables;
use crate::arch::{Cpu, Line, rarely};
use crate::bits::dense::packing::{Interleaved, PackingId, Plain};
use crate::bits::dense::predict::{self, Aim, NO_BLOCK, Prediction};
use crate::bits::dense::sections::Dense;

/// The assembly that this CPU is known to run.
#[derive(Clone, Copy, PartialEq)]
enum Assembly {
    Avx2,
    Avx2SlowPdep,
    Avx512,
}

/// Each block below `block_limit` has a line and a rank entry. So has the next block (interleaved),
/// or every block of its window, along with a local rank (plain).
#[derive(Clone, Copy, Default)]
pub(crate) struct Select<'a> {
    /// For zeros, then for ones: the assembly, if the index has that layout and samples of them.
    interleaved: [Option<Assembly>; 2],
    plain: [Option<Assembly>; 2],
    predictors: [Predictor<'a>; 2],
    pub(super) block_limit: u64,
    pub(super) lines: &'a [Line],
    pub(super) local_ranks: &'a [U16],
    pub(super) ranks: &'a [U64],
    pub(super) tables: &'static Tables,
}

impl<'a> Select<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        let assembly = match cpu {
            Cpu::Portable => None,
            Cpu::Avx2(_) => Some(Assembly::Avx2),
            Cpu::Avx2SlowPdep(_) => Some(Assembly::Avx2SlowPdep),
            Cpu::Avx512(_) => Some(Assembly::Avx512),
        };
        let ((lines, local_ranks), blocks) = (dense.arrays(), whole_blocks(dense));
        let mut select = Self { lines, local_ranks, ranks: dense.ranks(), ..Self::default() };
        let samples = [false, true].map(|bit| dense.samples(bit));
        if dense.packing == PackingId::Interleaved {
            select.interleaved = samples.map(|samples| assembly.filter(|_| samples.exist()));
            select.predictors = samples.map(Predictor::new);
            select.block_limit = blocks.saturating_sub(1) as u64;
        } else {
            // A sidecar that starts inside a byte has no lines to read in place.
            select.plain =
                samples.map(|samples| assembly.filter(|_| samples.has_one_level() && blocks > 0));
            select.block_limit = blocks.min(local_ranks.len()) as u64 / 32 * 32;
        }
        select
    }

    /// The answer, or else the block that was tried, which need not exist. `None` tried nothing.
    #[inline(always)]
    pub(crate) fn select(
        &self,
        dense: &Dense<'_>,
        bit: bool,
        rank: u64,
    ) -> Option<Result<u64, u64>> {
        if let Some(assembly) = self.interleaved[usize::from(bit)] {
            // SAFETY: every kernel that has assembly has BMI2.
            let mut block = unsafe { self.predictors[usize::from(bit)].block(rank) };
            if !self.has(block.wrapping_sub(1)) {
                rarely();
                match predict::by_other_samples::<Interleaved>(dense, bit, rank, Aim::NearestStart)
                {
                    Some(Prediction::Block(other)) if self.has(other.wrapping_sub(1)) => {
                        block = other
                    }
                    Some(Prediction::Answer(position)) => return Some(Ok(position)),
                    _ => return Some(Err(NO_BLOCK)),
                }
            }
            // SAFETY: the invariant of the field, and the tests of the block.
            return Some(unsafe { self.try_near(assembly, false, dense, bit, rank, block) });
        }
        rarely();
        let assembly = self.plain[usize::from(bit)]?;
        let block = predict::by_high_samples::<Plain>(dense, bit, rank)?;
        if !self.has(block) {
            return Some(Err(NO_BLOCK));
        }
        // SAFETY: likewise.
        Some(unsafe { self.try_near(assembly, true, dense, bit, rank, block) })
    }

    #[inline(always)]
    fn has(&self, block: u64) -> bool {
        block < self.block_limit
    }

    /// The steps of `select::try_near`.
    ///
    /// # Safety
    /// The CPU must run that assembly, and the index must have that layout. The first block to
    /// fetch must be below the limit: the `predicted` one if plain, and else the one before.
    #[inline(always)]
    unsafe fn try_near(
        &self,
        assembly: Assembly,
        is_plain: bool,
        dense: &Dense<'_>,
        bit: bool,
        rank: u64,
        predicted: u64,
    ) -> Result<u64, u64> {
        let block = predicted - u64::from(!is_plain);
        // SAFETY: the caller's promise.
        let (position, line) = unsafe {
            match assembly {
                Assembly::Avx2 => self.avx2::<true>(is_plain, bit, rank, predicted, block),
                Assembly::Avx2SlowPdep => {
                    rarely();
                    self.avx2::<false>(is_plain, bit, rank, predicted, block)
                }
                Assembly::Avx512 => self.avx512(is_plain, bit, rank, block),
            }
        };
        // A miss gives a position past the end.
        if position >= dense.len {
            rarely();
            return Err(line / 64);
        }
        Ok(position)
    }
}
