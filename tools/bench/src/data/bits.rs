//! Bits as plain words, for the dense suite.

use std::ops::Range;

use fastrand::Rng;

use super::{dictionary, exon_like, exponential, independent, proteins, runs};
use crate::calls::{Call, Op};
use crate::subject::Side;
use crate::timing::Oracle;

#[rustfmt::skip]
pub const NAMES: [&str; 11] = [
    "random50", "random10", "random90", "text", "protein", "protein-even", "runs", "exons",
    "sparse", "thin", "worst",
];

/// A whole number of words.
pub struct Bits {
    pub words: Vec<u64>,
    /// The ones before each eighth word, and then all of them.
    counts: Vec<u64>,
}

/// Each bit is one with probability `share / 1024`.
fn uniform(count: usize, share: u32) -> Vec<u64> {
    let (digits, mut random) = (share.trailing_zeros()..10, Rng::with_seed(share.into()));
    let mut step = |word: u64, digit: u32| match share >> digit & 1 {
        1 => word | random.u64(..),
        _ => word & random.u64(..),
    };
    (0..count).map(|_| digits.clone().fold(0, &mut step)).collect()
}

fn repeat(bytes: &[u8], count: usize, is_one: impl Fn(u8) -> bool) -> Vec<u64> {
    let word = |bytes: &[u8]| {
        bytes.iter().rev().fold(0, |word, &byte| word << 1 | u64::from(is_one(byte)))
    };
    let once: Vec<u64> = bytes.chunks_exact(64).map(word).collect();
    (0..count).map(|at| once[at % once.len()]).collect()
}

/// `count` words, with ones in these runs.
fn filled(count: usize, runs: impl Iterator<Item = Range<u64>>) -> Vec<u64> {
    let (mut words, len) = (vec![0; count], 64 * count as u64);
    for Range { mut start, end } in runs.take_while(|run| run.start < len) {
        while start < end.min(len) {
            let width = (end - start).min(64 - start % 64);
            words[start as usize / 64] |= u64::MAX >> (64 - width) << (start % 64);
            start += width;
        }
    }
    words
}

pub fn ones_in(words: &[u64]) -> u64 {
    words.iter().map(|word| u64::from(word.count_ones())).sum()
}

impl Bits {
    pub fn generate(name: &str, len: usize) -> Self {
        let count = len / 64;
        let pareto = |random: &mut Rng| (64.0 * (1.0 - random.f64()).powf(-1.0 / 1.1)).min(1e7);
        let clustered = |random: &mut Rng| {
            (exponential(if random.u8(..32) == 0 { 10_000.0 } else { 500.0 }, random), 1)
        };
        let words = match name {
            "random50" => {
                // Just under half ones, SelectAdapt would take twice its usual space.
                let words = uniform(count, 512);
                let flip = if ones_in(&words) < 32 * count as u64 { u64::MAX } else { 0 };
                words.into_iter().map(|word| word ^ flip).collect()
            }
            "random10" => uniform(count, 102),
            "random90" => uniform(count, 922),
            "text" => {
                repeat(&dictionary(), count, |byte| matches!(byte, b'a'..=b'n' | b'A'..=b'N'))
            }
            "protein" => repeat(&proteins(), count, |byte| byte == b'L'),
            "protein-even" => repeat(&proteins(), count, |byte| !matches!(byte, b'A'..=b'L')),
            "runs" => {
                filled(count, runs(6, |random| (pareto(random) as u64, pareto(random) as u64)))
            }
            "exons" => filled(count, exon_like(7)),
            "sparse" => filled(count, independent(2e-5, 8)),
            "thin" => {
                let (mut words, mut random) =
                    (filled(count, independent(1.0 / 8192.0, 9)), Rng::with_seed(9));
                words[..count / 2].fill_with(|| random.u64(..));
                words
            }
            "worst" => filled(count, runs(10, clustered)),
            _ => unreachable!("no bits are named {name}"),
        };
        let mut counts = Vec::with_capacity(count / 8 + 2);
        counts.push(0);
        words.chunks(8).for_each(|line| counts.push(counts[counts.len() - 1] + ones_in(line)));
        Self { words, counts }
    }

    pub fn len(&self) -> u64 {
        self.words.len() as u64 * 64
    }

    pub fn ones(&self) -> u64 {
        self.counts[self.counts.len() - 1]
    }

    fn get(&self, position: u64) -> bool {
        self.words[position as usize / 64] >> (position % 64) & 1 == 1
    }

    pub fn rank1(&self, position: u64) -> u64 {
        let word = position as usize / 64;
        let last = self.words[word] & !(u64::MAX << (position % 64));
        self.counts[word / 8] + ones_in(&self.words[word / 8 * 8..word]) + ones_in(&[last])
    }
}

/// Queries on bits. Selects leave out the ones before `first_rank`.
pub struct BitQueries<'a> {
    pub bits: &'a Bits,
    pub first_rank: u64,
}

impl Oracle for BitQueries<'_> {
    fn draw(&self, _: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64> {
        let range = match call.op {
            Op::Rank => 0..self.bits.len(),
            Op::Select0 => 0..self.bits.len() - self.bits.ones(),
            // The peers' iterators start at the first bit.
            Op::Walk => 0..1,
            _ => self.first_rank..self.bits.ones(),
        };
        (0..count).map(|_| random.u64(range.clone())).collect()
    }

    fn is_right(&self, side: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool {
        let bits = self.bits;
        queries.iter().zip(answers).all(|(&query, &answer)| match call.op {
            _ if *side == Side::Limit => answer == bits.words[query as usize / 64],
            Op::Rank => answer == bits.rank1(query),
            Op::Select => bits.get(answer) && bits.rank1(answer) == query,
            Op::Select0 => !bits.get(answer) && answer - bits.rank1(answer) == query,
            Op::Walk => {
                let ones = (query..bits.len()).filter(|&position| bits.get(position));
                answer == ones.take(call.size as usize).sum::<u64>()
            }
            _ => unreachable!("bits have no {call:?}"),
        })
    }
}
