//! The queries that run inside the caller's own loop, with no call.
//!
//! A function that needs CPU features cannot inline into a caller that was compiled without them,
//! but assembly can. So on x86-64, assembly restates rank, and the common cases of
//! select. Elsewhere the best kernel is known at compile time, and its ordinary code inlines.
//!
//! - Out of cache, a loop is as fast as the number of its queries that the CPU holds in flight.
//!   It runs out of room for integer work first, so work goes to vector registers where it can.
//! - Registers from `zmm16` up leave no state that would need `vzeroupper`.
//! - No block is `pure`, so the compiler cannot move one above the test that guards it.

#[cfg(not(target_arch = "x86_64"))]
mod elsewhere;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use elsewhere::{Rank, Select};
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::{Rank, Select};

/// A wrong prediction still gives the right answer, by search, so no test of answers sees one.
#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::Select;
    use crate::arch::{Cpu, Kernel};
    use crate::{BuildOptions, Builder, Layout, Output};

    #[test]
    fn the_assembly_finds_nearly_all_uniform_bits_by_itself() {
        let mut bytes = vec![0; 1 << 16];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        // Words and bytes that are empty or full make ties in the search.
        bytes.chunks_mut(1000).for_each(|bytes| bytes[..9].fill(0));
        bytes.chunks_mut(1000).for_each(|bytes| bytes[9..18].fill(0xff));
        let default = BuildOptions::new().select0(true);
        for options in [default, default.paper(true), default.layout(Layout::Plain)] {
            let mut builder = Builder::new(Output::memory(), options).unwrap();
            builder.push_bytes(&bytes).unwrap();
            let index = builder.finish().unwrap().into_index().unwrap();
            let view = index.view();
            let dense = view.sections.dense().unwrap();
            for bit in [false, true] {
                let is_sought = |&at: &usize| (bytes[at / 8] >> (at % 8) & 1 == 1) == bit;
                let positions: Vec<usize> = (0..8 * bytes.len()).filter(is_sought).collect();
                for cpu in Cpu::all().into_iter().filter(|cpu| cpu.kernel() != Kernel::Portable) {
                    let (select, mut misses) = (Select::new(cpu, dense), 0);
                    for (rank, &position) in positions.iter().enumerate().step_by(13) {
                        match select.select(dense, bit, rank as u64).unwrap() {
                            Ok(found) => assert_eq!(found, position as u64, "{cpu:?} {options:?}"),
                            Err(_) => misses += 13,
                        }
                    }
                    assert!(misses < positions.len() / 100, "{cpu:?} {options:?} {bit}");
                }
            }
        }
    }
}
