//! Picks a block of assembly, by the one comparison that also proves it safe.

use super::operands::{RankOperands, SelectOperands};
use crate::arch::{Cpu, rarely};
use crate::bits::dense::sections::Dense;

/// Rank gives `None` where it must be answered by a call. The default answers nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inline<'a> {
    len: u64,
    rank: RankOperands<'a>,
    /// For zeros, then for ones.
    select: [SelectOperands<'a>; 2],
}

impl<'a> Inline<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        let select = [false, true].map(|bit| SelectOperands::new(cpu, dense, bit));
        Self { len: dense.len, rank: RankOperands::new(cpu, dense), select }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, position: u64) -> Option<u64> {
        let operands = &self.rank;
        // SAFETY: each call follows the test of its limit.
        let rank = unsafe {
            if position < operands.avx512.interleaved {
                operands.avx512_interleaved(position)
            } else if position < operands.avx2.interleaved {
                operands.avx2_interleaved(position)
            } else {
                rarely();
                if position < operands.avx512.plain {
                    operands.avx512_plain(position)
                } else if position < operands.avx2.plain {
                    operands.avx2_plain(position)
                } else {
                    return None;
                }
            }
        };
        // Only damage passes the position, and it must not reach a caller who indexes with the
        // answer. A branch takes less of the CPU's room than a conditional move.
        if rank > position {
            rarely();
            return None;
        }
        Some(rank)
    }

    /// The answer, or else the block that was tried, which need not exist, if one was.
    #[inline(always)]
    pub(crate) fn select(&self, bit: bool, rank: u64) -> Result<u64, Option<u64>> {
        let operands = &self.select[usize::from(bit)];
        // A miss gives a position past the end.
        let judge = |(position, block)| {
            if position < self.len {
                return Ok(position);
            }
            rarely();
            Err(Some(block))
        };
        // SAFETY: each call follows the test of its limit.
        unsafe {
            if rank < operands.avx512.interleaved {
                judge(operands.avx512(false, bit, rank))
            } else if rank < operands.avx2 {
                let (position, line) = operands.avx2(bit, rank);
                judge((position, line / 64)).map_err(|block| block.filter(|_| line != u64::MAX))
            } else {
                rarely();
                if rank < operands.avx512.plain {
                    judge(operands.avx512(true, bit, rank))
                } else {
                    Err(None)
                }
            }
        }
    }
}

/// A wrong prediction still gives the right answer, by search, so no test of answers sees one.
#[cfg(test)]
mod tests {
    use crate::arch::Cpu;
    use crate::bits::view::Sections;
    use crate::{BuildOptions, Builder, Kernel, Layout, Output};

    #[test]
    fn the_assembly_finds_nearly_all_uniform_bits_by_itself() {
        let mut bytes = vec![0; 1 << 20];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        for (kernel, layout) in [
            (Kernel::Avx512, Layout::Interleaved),
            (Kernel::Avx512, Layout::Plain),
            (Kernel::Avx2, Layout::Interleaved),
        ] {
            let Some(cpu @ (Cpu::Avx512(_) | Cpu::Avx2(_))) = Cpu::new(kernel) else { continue };
            let options = BuildOptions::new().layout(layout).select0(true);
            let mut builder = Builder::new(Output::memory(), options).unwrap();
            builder.push_bytes(&bytes).unwrap();
            let index = builder.finish().unwrap().into_index().unwrap();
            let Sections::Dense(dense) = index.view().sections else { panic!("not dense") };
            let inline = super::Inline::new(cpu, &dense);
            assert_eq!(inline.rank1(8), Some(bytes[0].count_ones().into()));
            for bit in [false, true] {
                let ranks = (0..dense.count(bit)).step_by(97);
                let misses = ranks.clone().filter(|&rank| inline.select(bit, rank).is_err());
                assert!(misses.count() < ranks.count() / 100, "{kernel:?} {layout:?} {bit}");
            }
        }
    }
}
