//! The queries that run inside the caller's own loop, with no call. Only AVX-512 has them.

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use elsewhere::Inline;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::Inline;

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use crate::arch::Cpu;
    use crate::arch::avx512::{Avx512, InlineRank, InlineSelect};
    use crate::form::with_form;
    use crate::sections::Sections;
    use crate::{rank, select};

    /// Each query gives `None` where it must be answered by a call.
    #[derive(Clone, Copy, Default)]
    pub(crate) struct Inline<'a> {
        rank: InlineRank<'a>,
        /// For zeros, then for ones.
        select: [InlineSelect<'a>; 2],
        ops: Option<Avx512>,
    }

    pub(super) fn inline_select<'a>(
        ops: Avx512,
        sections: &Sections<'a>,
        bit: bool,
    ) -> InlineSelect<'a> {
        let samples = sections.samples(bit);
        let count = if samples.is_complete() { 0 } else { sections.count(bit) };
        InlineSelect::new(
            ops,
            count,
            *samples.intervals(),
            samples.arrays(),
            sections.arrays(),
            sections.ranks(),
        )
    }

    impl<'a> Inline<'a> {
        pub(crate) fn new(cpu: Cpu, sections: &Sections<'a>) -> Self {
            let Cpu::Avx512(ops) = cpu else { return Self::default() };
            let ((lines, local_ranks), ranks) = (sections.arrays(), sections.ranks());
            let select = [false, true].map(|bit| inline_select(ops, sections, bit));
            Self {
                rank: InlineRank::new(ops, sections.len, lines, local_ranks, ranks),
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
            sections: &Sections<'_>,
            bit: bool,
            rank: u64,
        ) -> Option<Option<u64>> {
            let (position, block) = self.select[usize::from(bit)].select(bit, rank)?;
            Some(if position < sections.len {
                Some(position)
            } else {
                self.search(sections, bit, rank, block)
            })
        }

        #[cold]
        #[inline(never)]
        fn search(
            &self,
            sections: &Sections<'_>,
            bit: bool,
            rank: u64,
            missed: u64,
        ) -> Option<u64> {
            with_form!(sections.form, F => match bit {
                true => select::search::<_, F, true>(self.ops?, sections, rank, missed),
                false => select::search::<_, F, false>(self.ops?, sections, rank, missed),
            })
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod elsewhere {
    use std::marker::PhantomData;

    use crate::arch::Cpu;
    use crate::sections::Sections;

    #[derive(Clone, Copy)]
    pub(crate) struct Inline<'a>(PhantomData<&'a ()>);

    impl<'a> Inline<'a> {
        pub(crate) fn new(_: Cpu, _: &Sections<'a>) -> Self {
            Self(PhantomData)
        }

        #[inline(always)]
        pub(crate) fn rank1(&self, _: u64) -> Option<u64> {
            None
        }

        #[inline(always)]
        pub(crate) fn select(&self, _: &Sections<'_>, _: bool, _: u64) -> Option<Option<u64>> {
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
            let sections = index.view().sections;
            for bit in [false, true] {
                let inline = super::x86_64::inline_select(ops, &sections, bit);
                let ranks = (0..sections.count(bit)).step_by(97);
                let misses =
                    ranks.clone().filter(|&rank| inline.select(bit, rank).unwrap().0 >= ABSENT);
                assert!(misses.count() < ranks.count() / 100, "{layout:?} {bit}");
            }
        }
    }
}
