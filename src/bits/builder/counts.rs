//! The ones and the runs of the bits so far, which choose a compressed layout and fix its size.

use super::container::Container;
use crate::arch::{Cpu, Job, Ops};

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub len: u64,
    pub ones: u64,
    pub runs: u64,
    ends_in_one: bool,
}

impl Counts {
    /// Adds `count` copies of `bit`, of which there is at least one.
    #[inline]
    pub(crate) fn add_run(&mut self, bit: bool, count: u64) {
        self.runs += u64::from(bit && !self.ends_in_one);
        self.ones += if bit { count } else { 0 };
        (self.len, self.ends_in_one) = (self.len + count, bit);
    }

    /// Adds `len` bits, of which there is at least one.
    pub(crate) fn add_container(&mut self, cpu: Cpu, container: Container<'_>, len: u64) {
        let ends = |list: &[u32], last| [list.first() == Some(&0), list.last() == Some(&last)];
        let (ones, runs, [first, last]) = match container {
            Container::Points(points) => {
                (points.len() as u64, count_runs(cpu, points), ends(points, len as u32 - 1))
            }
            Container::Edges(edges) => {
                (container.count_ones(cpu), edges.len() as u64 / 2, ends(edges, len as u32))
            }
            Container::Bits(words) => {
                let (ones, runs) = cpu.run(CountRuns(words.as_chunks().0));
                (ones, runs, [0, len as usize - 1].map(|at| words[at / 8] >> (at % 8) & 1 == 1))
            }
        };
        self.runs += runs - u64::from(first && self.ends_in_one);
        (self.len, self.ones, self.ends_in_one) = (self.len + len, self.ones + ones, last);
    }
}

fn count_runs(cpu: Cpu, points: &[u32]) -> u64 {
    let Some(later) = points.get(1..) else { return 0 };
    cpu.compiled(
        #[inline(always)]
        || points.iter().zip(later).fold(1, |runs, (a, b)| runs + u32::from(a + 1 != *b)).into(),
    )
}

/// Counts the ones and the runs of some words.
struct CountRuns<'a>(&'a [[u8; 8]]);

impl Job for CountRuns<'_> {
    type Output = (u64, u64);

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> (u64, u64) {
        let (mut ones, mut runs, mut carry) = (0, 0, 0);
        for &word in self.0 {
            let word = u64::from_le_bytes(word);
            ones += ops.count_word(word);
            runs += ops.count_word(word & !(word << 1 | carry));
            carry = word >> 63;
        }
        (ones, runs)
    }
}
