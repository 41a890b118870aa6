//! What `query` can ask: the numbers that each question takes, and its answers.

use std::ops::RangeInclusive;

use anyhow::{Result, anyhow};
use clap::ValueEnum;
use spider_index::IndexView;

use crate::args;
use crate::ui::count;

/// Stands for no answer. No position or count is so large.
pub const NONE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Op {
    /// The bit at position N
    Get,
    /// The number of ones before position N (also: rank)
    #[value(alias = "rank")]
    Rank1,
    /// The number of zeros before position N
    Rank0,
    /// The position of the one that has N ones before it (also: select)
    #[value(alias = "select")]
    Select1,
    /// The position of the zero that has N zeros before it
    Select0,
    /// The first one at or after position N, or "none"
    Next1,
    /// The first zero at or after position N, or "none"
    Next0,
    /// The last one at or before position N, or "none"
    Prev1,
    /// The last zero at or before position N, or "none"
    Prev0,
    /// The number of ones from START up to END, which is excluded and may be past the last bit;
    /// it takes pairs of numbers
    Count,
    /// The one that is nearest to position N, the lower of two as near, or "none"; N may be past
    /// the last bit (also: nearest1)
    #[value(alias = "nearest1")]
    Nearest,
}

#[derive(Clone, Copy)]
pub struct Question {
    pub op: Op,
    /// Whether numbers count as in the paper.
    pub paper: bool,
}

impl Question {
    /// The numbers in one query.
    pub fn arity(self) -> usize {
        if matches!(self.op, Op::Count) { 2 } else { 1 }
    }

    /// The numbers that `view` has an answer for.
    pub fn valid(self, view: &IndexView) -> RangeInclusive<u64> {
        let first = u64::from(self.paper);
        let (start, len) = match self.op {
            Op::Count | Op::Nearest => return 0..=u64::MAX,
            Op::Get | Op::Next1 | Op::Next0 | Op::Prev1 | Op::Prev0 => (0, view.len()),
            Op::Rank1 | Op::Rank0 => (0, view.len() + 1 - first),
            Op::Select1 => (first, view.count_ones()),
            Op::Select0 => (first, view.count_zeros()),
        };
        len.checked_sub(1).map_or(RangeInclusive::new(1, 0), |last| start..=start + last)
    }

    /// What turns the user's number into the library's.
    pub fn shift(self) -> i64 {
        match self.op {
            Op::Rank1 | Op::Rank0 => self.paper.into(),
            Op::Select1 | Op::Select0 => -i64::from(self.paper),
            _ => 0,
        }
    }

    #[cold]
    pub fn out_of_range(self, number: u64, view: &IndexView, label: &str) -> anyhow::Error {
        let held = match self.op {
            Op::Select1 => count(view.count_ones(), "one"),
            Op::Select0 => count(view.count_zeros(), "zero"),
            _ => count(view.len(), "bit"),
        };
        let valid = match self.valid(view) {
            valid if valid.is_empty() => "no number".into(),
            valid => format!("{} to {}", valid.start(), valid.end()),
        };
        let op = args::name_of(self.op);
        anyhow!("{number} is out of range: {label} has {held}, so {op} takes {valid}")
    }

    /// Fills `answers`, for which there are [`arity`](Self::arity) times as many `numbers`.
    pub fn answer<'a>(
        self,
        view: IndexView<'a>,
        numbers: &[u64],
        answers: &mut [u64],
    ) -> Result<()> {
        let near = |batch: fn(&IndexView<'a>, &[u64], &mut [Option<u64>])| {
            let mut found = vec![None; numbers.len()];
            batch(&view, numbers, &mut found);
            found
        };
        match self.op {
            Op::Get => {
                let mut bits = vec![false; numbers.len()];
                view.get_batch(numbers, &mut bits)?;
                fill(answers, bits.into_iter().map(|bit| Some(bit.into())));
            }
            Op::Rank1 => view.rank1_batch(numbers, answers),
            Op::Rank0 => view.rank0_batch(numbers, answers),
            Op::Select1 => view.select1_batch(numbers, answers)?,
            Op::Select0 => view.select0_batch(numbers, answers)?,
            Op::Next1 => fill(answers, near(IndexView::next1_batch)),
            Op::Prev1 => fill(answers, near(IndexView::prev1_batch)),
            Op::Next0 => fill(answers, numbers.iter().map(|&at| view.next0(at))),
            Op::Prev0 => fill(answers, numbers.iter().map(|&at| view.prev0(at))),
            Op::Count => {
                let pairs = numbers.as_chunks().0.iter().map(|&[start, end]| (start, end));
                let (starts, ends): (Vec<_>, Vec<_>) = pairs.unzip();
                view.count_ones_in_batch(&starts, &ends, answers);
            }
            Op::Nearest => fill(answers, near(IndexView::nearest1_batch)),
        }
        Ok(())
    }
}

fn fill(answers: &mut [u64], found: impl IntoIterator<Item = Option<u64>>) {
    answers.iter_mut().zip(found).for_each(|(answer, found)| *answer = found.unwrap_or(NONE));
}
