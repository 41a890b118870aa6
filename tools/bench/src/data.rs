//! The bit vectors, and the naive oracle over them.

use std::process::Command;

use clap::ValueEnum;
use fastrand::Rng;

/// A length whose index fits in the second-level cache.
pub const IN_CACHE: u64 = 4_000_000;

const TEXT: &str = "/usr/share/dictd/gcide.dict.dz";
const PROTEIN: &str = "/usr/share/doc/mmseqs2/example-data/DB.fasta.gz";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Data {
    Random50,
    Random10,
    Random90,
    Text,
    Protein,
    ProteinEven,
    Runs,
    Exons,
    Sparse,
    Thin,
    Worst,
}

/// A whole number of words.
pub struct Bits {
    pub words: Vec<u64>,
    /// The ones before each eighth word, and then all of them.
    counts: Vec<u64>,
}

impl Data {
    pub fn name(self) -> String {
        self.to_possible_value().unwrap().get_name().to_owned()
    }

    /// A rank's work is the same on any bits, so only the main data sets time it.
    pub fn times_rank(self) -> bool {
        matches!(self, Self::Random50 | Self::Text | Self::Protein)
    }

    /// `None` if the data comes from a package that is not installed.
    pub fn generate(self, len: u64) -> Option<Bits> {
        let (count, random) = ((len / 64) as usize, &mut Rng::with_seed(self as u64));
        let words = match self {
            Self::Random50 => uniform(count, 512, random),
            Self::Random10 => uniform(count, 102, random),
            Self::Random90 => uniform(count, 922, random),
            Self::Text => {
                repeat(&unpack(TEXT)?, count, |byte| matches!(byte, b'a'..=b'n' | b'A'..=b'N'))
            }
            Self::Protein => repeat(&residues()?, count, |byte| byte == b'L'),
            Self::ProteinEven => repeat(&residues()?, count, |byte| !matches!(byte, b'A'..=b'L')),
            Self::Runs => runs(count, || (pareto(random), pareto(random))),
            Self::Exons => runs(count, || {
                let gap = if random.u8(..9) == 0 { 30_000.0 } else { 1500.0 };
                (log_normal(gap, 1.3, random), log_normal(130.0, 0.7, random))
            }),
            Self::Sparse => runs(count, || (exponential(50_000.0, random), 1)),
            Self::Thin => {
                let mut words = runs(count, || (exponential(8191.0, random), 1));
                words[..count / 2].fill_with(|| random.u64(..));
                words
            }
            Self::Worst => runs(count, || {
                let mean = if random.u8(..32) == 0 { 10_000.0 } else { 500.0 };
                (exponential(mean, random), 1)
            }),
        };
        Some(Bits::new(words))
    }
}

/// Each bit is one with probability `share / 1024`.
fn uniform(count: usize, share: u32, random: &mut Rng) -> Vec<u64> {
    let digits = share.trailing_zeros()..10;
    let mut step = |word: u64, digit: u32| match share >> digit & 1 {
        1 => word | random.u64(..),
        _ => word & random.u64(..),
    };
    (0..count).map(|_| digits.clone().fold(0, &mut step)).collect()
}

fn unpack(path: &str) -> Option<Vec<u8>> {
    let output = Command::new("gzip").args(["-dc", path]).output().ok()?;
    output.status.success().then_some(output.stdout)
}

fn residues() -> Option<Vec<u8>> {
    let fasta = unpack(PROTEIN)?;
    let lines = fasta.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b">"));
    Some(lines.flatten().copied().collect())
}

fn repeat(bytes: &[u8], count: usize, is_one: impl Fn(u8) -> bool) -> Vec<u64> {
    let word = |bytes: &[u8]| {
        bytes.iter().rev().fold(0, |word, &byte| word << 1 | u64::from(is_one(byte)))
    };
    let once: Vec<u64> = bytes.chunks_exact(64).map(word).collect();
    (0..count).map(|at| once[at % once.len()]).collect()
}

fn exponential(mean: f64, random: &mut Rng) -> usize {
    (-(1.0 - random.f64()).ln() * mean) as usize
}

/// Pareto lengths with shape 1.1, from 64 up to 10⁷.
fn pareto(random: &mut Rng) -> usize {
    (64.0 * (1.0 - random.f64()).powf(-1.0 / 1.1)).min(1e7) as usize
}

fn log_normal(median: f64, sigma: f64, random: &mut Rng) -> usize {
    let normal = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    (median * (sigma * normal).exp()) as usize + 1
}

/// Alternating runs, whose lengths `next` gives: zeros, then ones.
fn runs(count: usize, mut next: impl FnMut() -> (usize, usize)) -> Vec<u64> {
    let (mut words, mut at) = (vec![0; count], 0);
    while at < count * 64 {
        let (zeros, ones) = next();
        at += zeros;
        let end = (at + ones).min(count * 64);
        while at < end {
            let width = (end - at).min(64 - at % 64);
            words[at / 64] |= u64::MAX >> (64 - width) << (at % 64);
            at += width;
        }
    }
    words
}

fn ones_in(words: &[u64]) -> u64 {
    words.iter().map(|word| u64::from(word.count_ones())).sum()
}

impl Bits {
    fn new(words: Vec<u64>) -> Self {
        let mut counts = vec![0];
        for line in words.chunks(8) {
            counts.push(counts[counts.len() - 1] + ones_in(line));
        }
        Self { words, counts }
    }

    pub fn len(&self) -> u64 {
        self.words.len() as u64 * 64
    }

    pub fn ones(&self) -> u64 {
        self.counts[self.counts.len() - 1]
    }

    pub fn rank1(&self, position: u64) -> u64 {
        let word = position as usize / 64;
        let last = self.words[word] & !(u64::MAX << (position % 64));
        self.counts[word / 8] + ones_in(&self.words[word / 8 * 8..word]) + ones_in(&[last])
    }

    /// Whether `position` holds `bit` and has `rank` such bits before it.
    pub fn is_selected(&self, bit: bool, rank: u64, position: u64) -> bool {
        let Some(word) = self.words.get(position as usize / 64) else { return false };
        let ones = self.rank1(position);
        (word >> (position % 64) & 1 == 1, if bit { ones } else { position - ones }) == (bit, rank)
    }
}
