//! Counts the ones of an expression.

use std::ops::Range;

use super::bitmap::BLOCK_BYTES;
use super::evaluator::{Evaluator, Step};
use super::expression::{Expression, Token};
use super::plan::Plan;
use crate::arch::{Job, Line, Ops};
use crate::bits::view::{IndexView, Sections};

/// So many ones or runs are sooner looked up in another index than a plan is made.
const FEW_PIECES: u64 = 32;

impl Expression<'_> {
    /// The number of ones. It builds nothing. [`Expression`] has an example.
    pub fn count_ones(&self) -> u64 {
        use Token::{Apply, Index, Ones};
        let tokens = [0, 1, 2, 3].map(|at| self.tokens.get(at));
        let (operation, a, b, both) = match tokens {
            [Some(Index(a)), None, ..] => return a.count_ones(),
            [Some(Ones(len)), Some(Index(b)), Some(Apply(operation)), None] if *len == b.len() => {
                (operation, *len, b.count_ones(), b.count_ones())
            }
            [Some(Index(a)), Some(Index(b)), Some(Apply(operation)), None] => {
                (operation, a.count_ones(), b.count_ones(), count_shared(a, b))
            }
            _ => return count(Plan::new(self)),
        };
        // Of two sides, all follows from what they share, which is the cheapest to count.
        let both = both.min(a).min(b);
        let parts = [(true, true, both), (true, false, a - both), (false, true, b - both)];
        let kept = parts.into_iter().filter(|&(in_a, in_b, _)| operation.apply(in_a, in_b));
        kept.map(|(_, _, ones)| ones).sum::<u64>().min(self.len)
    }
}

fn count(plan: Plan<'_>) -> u64 {
    let (cpu, mut evaluator, mut ones) = (plan.cpu, Evaluator::new(plan), 0);
    while let Some((len, step)) = evaluator.next() {
        ones += match step {
            Step::Constant(bit) => u64::from(bit) * len,
            Step::Container(container) => container.count_ones(cpu),
        };
    }
    ones
}

fn count_shared(a: &IndexView<'_>, b: &IndexView<'_>) -> u64 {
    let [few_a, few_b] = [a, b].map(|index| match &index.sections {
        Sections::Compressed(compressed) => Some(compressed).filter(|it| it.pieces() <= FEW_PIECES),
        Sections::Dense(_) => None,
    });
    let sides = [(few_a, b), (few_b, a)].into_iter().filter_map(|(few, other)| Some((few?, other)));
    if let Some((few, other)) = sides.min_by_key(|(few, _)| few.pieces()) {
        let shared = |piece: Range<u64>| match piece.end - piece.start {
            1 => u64::from(other.get(piece.start) == Some(true)),
            len => other.count_ones_in(piece).min(len),
        };
        return few.cursor(0..few.len).map(shared).sum();
    }
    match [a, b].map(interleaved_lines) {
        [Some(of_a), Some(of_b)] => a.cpu.run(CountShared(of_a, of_b)),
        _ => count(Plan::intersection(a, b)),
    }
}

fn interleaved_lines<'a>(index: &IndexView<'a>) -> Option<&'a [Line]> {
    match &index.sections {
        Sections::Dense(dense) => dense.interleaved_lines(),
        Sections::Compressed(_) => None,
    }
}

/// Reads two interleaved indexes side by side, which needs no window.
struct CountShared<'a>(&'a [Line], &'a [Line]);

impl Job for CountShared<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        ops.count_shared(self.0, self.1, 8 * (size_of::<Line>() - BLOCK_BYTES) as u32)
    }
}
