//! Sorted positions or runs as plain arrays, for the compressed suite.

use std::ops::Range;

use fastrand::Rng;

use super::{TRACKS, dictionary, exon_like, independent, joined, track};
use crate::calls::{Call, Op};
use crate::subject::Side;
use crate::timing::Oracle;

pub const NAMES: [&str; 5] = ["lines", "1-in-80", "1-in-5000", "exons", "chr1-exons"];

/// Its last bit is a one, so that `next1` always has an answer.
pub struct Set {
    /// Each one's position, or each run's start and end.
    pub numbers: Vec<u64>,
    /// The ones before each run, and then all of them. Single ones need no such array.
    before: Option<Vec<u64>>,
}

/// The runs in a set's numbers.
pub fn runs_of(numbers: &[u64], are_runs: bool) -> impl Iterator<Item = Range<u64>> {
    let pieces = numbers.chunks(1 + usize::from(are_runs));
    joined(pieces.map(|piece| piece[0]..piece.get(1).copied().unwrap_or(piece[0] + 1)))
}

pub fn line_ends() -> impl Iterator<Item = u64> {
    (0..).zip(dictionary()).filter_map(|(at, byte)| (byte == b'\n').then_some(at))
}

impl Set {
    /// `count` ones or runs. The real exons come in one size.
    pub fn generate(name: &str, count: usize) -> Self {
        let one_in = |bits: f64| independent(1.0 / bits, 1).map(|run| run.start).take(count);
        match name {
            "lines" => {
                let once: Vec<u64> = line_ends().collect();
                let (ends, len) = (once.len(), once[once.len() - 1] + 1);
                Self::of_ones((0..count).map(|nth| (nth / ends) as u64 * len + once[nth % ends]))
            }
            "1-in-80" => Self::of_ones(one_in(80.0)),
            "1-in-5000" => Self::of_ones(one_in(5000.0)),
            // So many runs take about as much space as `count` single ones.
            "exons" => Self::of_runs(exon_like(7).take(count * 3 / 10)),
            "chr1-exons" => Self::of_runs(track(TRACKS[0].1)),
            _ => unreachable!("no set is named {name}"),
        }
    }

    pub fn of_ones(ones: impl Iterator<Item = u64>) -> Self {
        Self { numbers: ones.collect(), before: None }
    }

    pub fn of_runs(runs: impl Iterator<Item = Range<u64>>) -> Self {
        let (mut numbers, mut before) = (Vec::new(), vec![0]);
        for run in runs {
            before.push(before[before.len() - 1] + run.end - run.start);
            numbers.extend([run.start, run.end]);
        }
        Self { numbers, before: Some(before) }
    }

    pub fn has_runs(&self) -> bool {
        self.before.is_some()
    }

    /// The ones, or the runs.
    pub fn pieces(&self) -> usize {
        self.numbers.len() >> usize::from(self.has_runs())
    }

    pub fn ones(&self) -> u64 {
        self.before.as_ref().map_or(self.numbers.len() as u64, |before| before[before.len() - 1])
    }

    pub fn len(&self) -> u64 {
        self.select1(self.ones() - 1) + 1
    }

    fn rank1(&self, position: u64) -> u64 {
        let below = self.numbers.partition_point(|&number| number < position);
        match &self.before {
            None => below as u64,
            Some(before) if below % 2 == 0 => before[below / 2],
            Some(before) => before[below / 2] + position - self.numbers[below - 1],
        }
    }

    fn select1(&self, rank: u64) -> u64 {
        let Some(before) = &self.before else { return self.numbers[rank as usize] };
        let run = before.partition_point(|&ones| ones <= rank) - 1;
        self.numbers[2 * run] + rank - before[run]
    }

    fn ones_from(&self, position: u64) -> impl Iterator<Item = u64> {
        let below = self.numbers.partition_point(|&number| number < position);
        let rest = &self.numbers[below & !usize::from(self.has_runs())..];
        runs_of(rest, self.has_runs()).flat_map(move |run| run.start.max(position)..run.end)
    }
}

impl Oracle for Set {
    fn draw(&self, _: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64> {
        let limit = match call.op {
            Op::Select => self.ones(),
            Op::Walk => self.select1(self.ones() - u64::from(call.size)) + 1,
            _ => self.len(),
        };
        (0..count).map(|_| random.u64(..limit)).collect()
    }

    fn is_right(&self, _: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool {
        let right = |&query: &u64| match call.op {
            Op::Rank => self.rank1(query),
            Op::Select => self.select1(query),
            Op::Next | Op::First => self.ones_from(query).next().unwrap(),
            Op::Walk => self.ones_from(query).take(call.size as usize).fold(0, u64::wrapping_add),
            _ => unreachable!("a set has no {call:?}"),
        };
        queries.iter().map(right).eq(answers.iter().copied())
    }
}
