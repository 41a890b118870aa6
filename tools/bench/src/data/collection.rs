//! Collections of sets over the same positions, for the suite of set operations.

use std::ops::Range;
use std::path::Path;

use super::{TRACKS, exponential, independent, runs, track};
use crate::calls::{Op, digest, sets_in};

#[rustfmt::skip]
pub const NAMES: [&str; 14] = [
    "dense", "5%", "1%", "0.1%", "runs", "dense-sparse", "dense-runs", "sparse-runs", "skewed",
    "mixed", "union-50", "union-200", "tracks", "folder",
];

/// In place of a density: runs and gaps of 500 bits on average.
const RUNS: f64 = 0.0;

pub struct Collection {
    /// What [`sets_in`] reads.
    pub numbers: Vec<u32>,
    /// The operations that it is made for.
    pub ops: &'static [Op],
}

const PAIRS_AND_UNION: &[Op] = &[Op::And, Op::Or, Op::Xor, Op::Minus, Op::Union];

impl Collection {
    /// The real sets have a length of their own.
    pub fn generate(name: &str, len: u64) -> Self {
        let pairs = &PAIRS_AND_UNION[..4];
        let (densities, ops): (&[f64], &[Op]) = match name {
            "dense" => (&[0.5, 0.3], pairs),
            "5%" => (&[0.05; 2], pairs),
            "1%" => (&[0.01; 2], pairs),
            "0.1%" => (&[0.001; 2], pairs),
            "runs" => (&[RUNS; 2], pairs),
            "dense-sparse" => (&[0.3, 0.01], pairs),
            "dense-runs" => (&[0.3, RUNS], pairs),
            "sparse-runs" => (&[0.01, RUNS], pairs),
            "skewed" => (&[0.05, 0.00002], pairs),
            "mixed" => (&[0.2, 0.03, 0.005, RUNS, 0.4], &[Op::Predicate]),
            "union-50" => (&[0.002; 50], &[Op::Union]),
            "union-200" => (&[0.0002; 200], &[Op::Union]),
            _ => return Self::of(TRACKS.map(|(_, file)| ones(track(file), !0)), PAIRS_AND_UNION),
        };
        let set = |(seed, &density): (u64, &f64)| match density {
            RUNS => ones(
                runs(seed, |random| [(); 2].map(|()| 1 + exponential(500.0, random)).into()),
                len,
            ),
            _ => ones(independent(density, seed), len),
        };
        Self::of((1..).zip(densities).map(set), ops)
    }

    /// Each file is a set, as numbers between commas or white space.
    pub fn read(folder: &Path) -> Result<Self, String> {
        let listing = folder.read_dir().map_err(|error| format!("{folder:?}: {error}"))?;
        let mut paths: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        let set = |path: &std::path::PathBuf| {
            let text =
                std::fs::read_to_string(path).map_err(|error| format!("{path:?}: {error}"))?;
            let words = text.split(',').flat_map(str::split_whitespace);
            let position = |word: &str| {
                let position = word.parse::<u32>().ok().filter(|&position| position < u32::MAX);
                position.ok_or_else(|| format!("{path:?}: {word:?} is not a number below 2³² − 1"))
            };
            let mut set = words.map(position).collect::<Result<Vec<u32>, _>>()?;
            set.sort();
            set.dedup();
            Ok(set)
        };
        match paths.iter().map(set).collect::<Result<Vec<_>, String>>()? {
            sets if sets.len() < 2 => Err(format!("{folder:?} must hold at least two files")),
            sets => Ok(Self::of(sets, PAIRS_AND_UNION)),
        }
    }

    /// All sets get the length of the longest.
    fn of(sets: impl IntoIterator<Item = Vec<u32>>, ops: &'static [Op]) -> Self {
        let mut numbers = vec![0];
        for set in sets {
            numbers[0] = set.last().map_or(0, |last| last + 1).max(numbers[0]);
            numbers.push(set.len() as u32);
            numbers.extend(set);
        }
        Self { numbers, ops }
    }

    /// The operands of each job that makes up `op`. A pair is a set and the next one.
    pub fn jobs(&self, op: Op) -> Vec<Vec<u64>> {
        let all = Vec::from_iter(0..sets_in(&self.numbers).count() as u64);
        match op {
            Op::Union | Op::Predicate => vec![all],
            _ => all.windows(2).map(Vec::from).collect(),
        }
    }

    /// The count and the digest of a job's result, by plain words.
    pub fn answer(&self, op: Op, operands: &[u64]) -> (u64, u64) {
        let sets = Vec::from_iter(sets_in(&self.numbers));
        let union = |operands: &[u64]| {
            let mut words = vec![0u64; self.numbers[0].div_ceil(64) as usize];
            for &position in operands.iter().flat_map(|&nth| sets[nth as usize]) {
                words[position as usize / 64] |= 1 << (position % 64);
            }
            words
        };
        let with = |mut words: Vec<u64>, nth: usize, combine: fn(u64, u64) -> u64| {
            let other = union(&operands[nth..=nth]);
            words.iter_mut().zip(other).for_each(|(word, other)| *word = combine(*word, other));
            words
        };
        let words = match op {
            Op::And => with(union(&operands[..1]), 1, |a, b| a & b),
            Op::Xor => with(union(&operands[..1]), 1, |a, b| a ^ b),
            Op::Minus => with(union(&operands[..1]), 1, |a, b| a & !b),
            Op::Predicate => with(with(union(&operands[..3]), 3, |a, b| a & b), 4, |a, b| a & !b),
            _ => union(operands),
        };
        let positions = (0..).zip(&words).flat_map(|(nth, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * nth + u64::from(rest.trailing_zeros()))
        });
        (super::bits::ones_in(&words), digest(positions))
    }
}

fn ones(runs: impl Iterator<Item = Range<u64>>, len: u64) -> Vec<u32> {
    runs.flatten().take_while(|&position| position < len).map(|position| position as u32).collect()
}
