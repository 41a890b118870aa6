//! The data sets, each with its naive oracle. README.md describes them.

pub mod bits;
pub mod collection;
pub mod sequence;
pub mod set;
pub mod text;

use std::ops::Range;
use std::process::Command;

use fastrand::Rng;

/// Tracks of human chromosome 1: our names for them, and bedtools'.
pub const TRACKS: [(&str, &str); 3] = [
    ("exons", "refseq.chr1.exons"),
    ("conserved elements", "gerp.chr1"),
    ("simple repeats", "simpleRepeats.chr1"),
];

fn unpack(path: &str, package: &str) -> Vec<u8> {
    let gzip = Command::new("gzip").args(["-dc", path]).output().expect("gzip does not start");
    assert!(gzip.status.success(), "cannot read {path}: install Debian's {package}");
    gzip.stdout
}

pub fn dictionary() -> Vec<u8> {
    unpack("/usr/share/dictd/gcide.dict.dz", "dict-gcide")
}

/// The letters of all the records of a FASTA file.
fn letters(path: &str, package: &str) -> Vec<u8> {
    let fasta = unpack(path, package);
    let lines = fasta.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b">"));
    lines.flatten().copied().collect()
}

fn proteins() -> Vec<u8> {
    letters("/usr/share/doc/mmseqs2/example-data/DB.fasta.gz", "mmseqs2-examples")
}

fn genome() -> Vec<u8> {
    letters("/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz", "bowtie-examples")
}

/// The intervals of a track, sorted and merged.
pub fn track(file: &str) -> impl Iterator<Item = Range<u64>> + use<> {
    let bed = unpack(&format!("/usr/share/bedtools/data/{file}.bed.gz"), "bedtools-test");
    let interval = |line: &str| {
        let mut numbers = line.split('\t').skip(1).map(|field| field.parse::<u64>().unwrap());
        numbers.next().unwrap()..numbers.next().unwrap()
    };
    let mut intervals: Vec<_> = str::from_utf8(&bed).unwrap().lines().map(interval).collect();
    intervals.sort_by_key(|interval| interval.start);
    joined(intervals.into_iter().filter(|interval| !interval.is_empty()))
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

/// Runs of ones without end. `lengths` gives the zeros before each, and then its ones.
fn runs(seed: u64, lengths: impl Fn(&mut Rng) -> (u64, u64)) -> impl Iterator<Item = Range<u64>> {
    let (mut random, mut end) = (Rng::with_seed(seed), 0);
    std::iter::repeat_with(move || {
        let (zeros, ones) = lengths(&mut random);
        end += zeros + ones;
        end - ones..end
    })
}

fn exponential(mean: f64, random: &mut Rng) -> u64 {
    (-(1.0 - random.f64()).ln() * mean) as u64
}

/// The ones of independent bits, by their geometric gaps.
pub fn independent(density: f64, seed: u64) -> impl Iterator<Item = Range<u64>> {
    let mean = -1.0 / (1.0 - density).ln();
    runs(seed, move |random| (exponential(mean, random), 1))
}

/// Runs like the exons of a genome.
pub fn exon_like(seed: u64) -> impl Iterator<Item = Range<u64>> {
    let log_normal = |median: f64, sigma: f64, random: &mut Rng| {
        let normal = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
        (median * (sigma * normal).exp()) as u64 + 1
    };
    runs(seed, move |random| {
        let gap = if random.u8(..9) == 0 { 30_000.0 } else { 1500.0 };
        (log_normal(gap, 1.3, random), log_normal(130.0, 0.7, random))
    })
}
