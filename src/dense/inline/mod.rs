//! The queries that run inside the caller's own loop, with no call. Only AVX-512 has them.
//!
//! A function that needs AVX-512 cannot inline into a caller that was compiled without it, but
//! assembly can, so the two `avx512_` modules restate rank and the common case of select.
//!
//! - Out of cache, a loop is as fast as the number of its queries that the CPU holds in flight.
//!   It runs out of integer registers to rename first, so work goes to vector registers where
//!   it can. The compiler's code for the same steps takes nearly twice as many.
//! - Registers from `zmm16` up leave no state that would need `vzeroupper`.
//! - No block is `pure`, so the compiler cannot move one above the test that guards it.

#[cfg(target_arch = "x86_64")]
mod avx512_rank;
#[cfg(target_arch = "x86_64")]
mod avx512_select;

// The numbers that the assembly spells out: a block's bits, and the shifts from a block to its
// superblock (7), to its line's offset (a rotation by 58) and to a plain block's start (by 55).
const _: () = {
    use crate::arch::{Line, Window};
    use crate::format::{BLOCKS_PER_SUPERBLOCK, Layout, MAX_LEN};
    assert!(Layout::Interleaved.block_bits() == 496 && Layout::Interleaved.skip() == 16);
    assert!(Layout::Plain.block_bits() == 1 << 9 && Layout::Plain.skip() == 0);
    assert!(BLOCKS_PER_SUPERBLOCK == 1 << 7 && size_of::<Line>() == 1 << (64 - 58));
    assert!(size_of::<Window>() == 2 * 32 && MAX_LEN == 1 << 48);
};

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use elsewhere::Inline;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::Inline;

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use super::avx512_rank::InlineRank;
    use super::avx512_select::InlineSelect;
    use crate::arch::Cpu;
    use crate::arch::avx512::Avx512;
    use crate::dense::packing::with_packing;
    use crate::dense::sections::Dense;
    use crate::dense::{rank, search};

    /// Each query gives `None` where it must be answered by a call.
    #[derive(Clone, Copy, Default)]
    pub(crate) struct Inline<'a> {
        rank: InlineRank<'a>,
        /// For zeros, then for ones.
        select: [InlineSelect<'a>; 2],
        ops: Option<Avx512>,
    }

    pub(super) fn inline_select<'a>(ops: Avx512, dense: &Dense<'a>, bit: bool) -> InlineSelect<'a> {
        let samples = dense.samples(bit);
        let count = if samples.is_complete() { 0 } else { dense.count(bit) };
        InlineSelect::new(
            ops,
            count,
            *samples.intervals(),
            samples.arrays(),
            dense.arrays(),
            dense.ranks(),
        )
    }

    impl<'a> Inline<'a> {
        pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
            let Cpu::Avx512(ops) = cpu else { return Self::default() };
            let ((lines, local_ranks), ranks) = (dense.arrays(), dense.ranks());
            let select = [false, true].map(|bit| inline_select(ops, dense, bit));
            Self {
                rank: InlineRank::new(ops, dense.len, lines, local_ranks, ranks),
                select,
                ops: Some(ops),
            }
        }

        #[inline(always)]
        pub(crate) fn rank1(&self, position: u64) -> Option<u64> {
            Some(rank::at_most(position, self.rank.rank1(position)?))
        }

        #[inline(always)]
        pub(crate) fn select(
            &self,
            dense: &Dense<'_>,
            bit: bool,
            rank: u64,
        ) -> Option<Option<u64>> {
            let (position, block) = self.select[usize::from(bit)].select(bit, rank)?;
            Some(if position < dense.len {
                Some(position)
            } else {
                self.search(dense, bit, rank, block)
            })
        }

        #[cold]
        #[inline(never)]
        fn search(&self, dense: &Dense<'_>, bit: bool, rank: u64, missed: u64) -> Option<u64> {
            with_packing!(dense.packing, P => match bit {
                true => search::search::<_, P, true>(self.ops?, dense, rank, missed),
                false => search::search::<_, P, false>(self.ops?, dense, rank, missed),
            })
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod elsewhere {
    use std::marker::PhantomData;

    use crate::arch::Cpu;
    use crate::dense::sections::Dense;

    #[derive(Clone, Copy)]
    pub(crate) struct Inline<'a>(PhantomData<&'a ()>);

    impl<'a> Inline<'a> {
        pub(crate) fn new(_: Cpu, _: &Dense<'a>) -> Self {
            Self(PhantomData)
        }

        #[inline(always)]
        pub(crate) fn rank1(&self, _: u64) -> Option<u64> {
            None
        }

        #[inline(always)]
        pub(crate) fn select(&self, _: &Dense<'_>, _: bool, _: u64) -> Option<Option<u64>> {
            None
        }
    }
}

/// A wrong prediction still gives the right answer, by search, so no test of answers sees one.
#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use crate::arch::{ABSENT, Cpu};
    use crate::{BuildOptions, Builder, Layout, Output};

    #[test]
    fn the_assembly_finds_nearly_all_uniform_bits_by_itself() {
        let Cpu::Avx512(ops) = Cpu::best() else { return };
        let mut bytes = vec![0; 1 << 20];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        for layout in [Layout::Interleaved, Layout::Plain] {
            let options = BuildOptions::new().layout(layout).select0(true);
            let mut builder = Builder::new(Output::memory(), options).unwrap();
            builder.push_bytes(&bytes).unwrap();
            let index = builder.finish().unwrap().into_index().unwrap();
            let dense = index.view().dense;
            for bit in [false, true] {
                let inline = super::x86_64::inline_select(ops, &dense, bit);
                let ranks = (0..dense.count(bit)).step_by(97);
                let misses =
                    ranks.clone().filter(|&rank| inline.select(bit, rank).unwrap().0 >= ABSENT);
                assert!(misses.count() < ranks.count() / 100, "{layout:?} {bit}");
            }
        }
    }
}
