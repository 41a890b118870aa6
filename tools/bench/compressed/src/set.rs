//! A set of positions as plain arrays, and the naive oracle over it.

use std::ops::Range;

/// The queries. `sdsl.cpp` has the same numbers.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Op {
    Rank1,
    Next1,
    Select1,
}

pub const OPS: [Op; 3] = [Op::Rank1, Op::Next1, Op::Select1];

/// Sorted pieces: single ones, or runs. Its last bit is a one, so `next1` always has an answer.
pub struct Set {
    pub starts: Vec<u64>,
    /// The ones before each run, and then all of them. Single ones need no such array.
    before: Option<Vec<u64>>,
}

/// Joins the ranges that touch or overlap. They come in the order of their starts.
pub fn joined(ranges: impl Iterator<Item = Range<u64>>) -> impl Iterator<Item = Range<u64>> {
    let mut ranges = ranges.peekable();
    std::iter::from_fn(move || {
        let mut run = ranges.next()?;
        while let Some(next) = ranges.next_if(|next| next.start <= run.end) {
            run.end = run.end.max(next.end);
        }
        Some(run)
    })
}

impl Set {
    pub fn of_ones(ones: impl Iterator<Item = u64>) -> Self {
        Self { starts: ones.collect(), before: None }
    }

    pub fn of_runs(ranges: impl Iterator<Item = Range<u64>>) -> Self {
        let (mut starts, mut before) = (Vec::new(), vec![0]);
        for run in joined(ranges) {
            before.push(before[starts.len()] + run.end - run.start);
            starts.push(run.start);
        }
        Self { starts, before: Some(before) }
    }

    pub fn has_runs(&self) -> bool {
        self.before.is_some()
    }

    fn ones_before(&self, piece: usize) -> u64 {
        self.before.as_ref().map_or(piece as u64, |before| before[piece])
    }

    fn piece(&self, nth: usize) -> Range<u64> {
        self.starts[nth]..self.starts[nth] + self.ones_before(nth + 1) - self.ones_before(nth)
    }

    pub fn runs(&self) -> impl Iterator<Item = Range<u64>> {
        joined((0..self.starts.len()).map(|nth| self.piece(nth)))
    }

    pub fn len(&self) -> u64 {
        self.piece(self.starts.len() - 1).end
    }

    pub fn ones(&self) -> u64 {
        self.ones_before(self.starts.len())
    }

    pub fn contains(&self, position: u64) -> bool {
        position < self.len() && self.answer(Op::Next1, position) == position
    }

    /// What the arguments of `op` stay below.
    pub fn limit(&self, op: Op) -> u64 {
        if matches!(op, Op::Select1) { self.ones() } else { self.len() }
    }

    pub fn answer(&self, op: Op, argument: u64) -> u64 {
        match (op, &self.before) {
            (Op::Rank1, _) => match self.starts.partition_point(|&start| start < argument) {
                0 => 0,
                after => {
                    self.ones_before(after) - self.piece(after - 1).end.saturating_sub(argument)
                }
            },
            (Op::Next1, _) => self.answer(Op::Select1, self.answer(Op::Rank1, argument)),
            (Op::Select1, None) => self.starts[argument as usize],
            (Op::Select1, Some(before)) => {
                let run = before.partition_point(|&ones| ones <= argument) - 1;
                self.starts[run] + argument - before[run]
            }
        }
    }
}
