//! The data sets.

use std::process::Command;

use clap::ValueEnum;
use fastrand::Rng;
use spider_index::SpiderIndex;

use crate::data::Data;
use crate::set::Set;

/// The bits of synthetic runs that are drawn, and then repeated: about 90,000 runs.
const PERIOD: u64 = 1_000_000_000;

/// Tracks of human chromosome 1.
pub const EXONS: &str = "refseq.chr1.exons";
pub const CONSERVED: &str = "gerp.chr1";
pub const REPEATS: &str = "simpleRepeats.chr1";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Source {
    Lines,
    #[value(name = "1-in-80")]
    OneIn80,
    #[value(name = "1-in-5000")]
    OneIn5000,
    Runs,
    Exons,
}

impl Source {
    pub fn name(self) -> String {
        self.to_possible_value().unwrap().get_name().to_owned()
    }

    /// The ones or runs to make in cache, and out of it. Exons come in one size.
    pub fn counts(self) -> &'static [usize] {
        match self {
            Self::Exons => &[usize::MAX],
            Self::Runs => &[30_000, 30_000_000],
            _ => &[100_000, 100_000_000],
        }
    }

    pub fn generate(self, count: usize) -> Set {
        match self {
            Self::Lines => {
                let once = line_ends();
                let ends = (0..).flat_map(|lap| once.starts.iter().map(move |end| (lap, end)));
                Set::of_ones(ends.map(|(lap, end)| lap * once.len() + end).take(count))
            }
            Self::OneIn80 => random(80, count, 1),
            Self::OneIn5000 => random(5000, count, 1),
            Self::Runs => runs(count, 0),
            Self::Exons => track(EXONS),
        }
    }
}

fn read_gzip(path: &str, package: &str) -> Vec<u8> {
    let gzip = Command::new("zcat").arg(path).output().expect("zcat does not start");
    assert!(gzip.status.success(), "cannot read {path}: install Debian's {package}");
    gzip.stdout
}

pub fn line_ends() -> Set {
    let text = read_gzip("/usr/share/dictd/gcide.dict.dz", "dict-gcide");
    Set::of_ones((0..).zip(text).filter_map(|(at, byte)| (byte == b'\n').then_some(at)))
}

pub fn track(name: &str) -> Set {
    let bed = read_gzip(&format!("/usr/share/bedtools/data/{name}.bed.gz"), "bedtools-test");
    let interval = |line: &str| {
        let fields: Vec<&str> = line.split('\t').collect();
        assert_eq!(fields[0], "chr1");
        fields[1].parse::<u64>().unwrap()..fields[2].parse().unwrap()
    };
    let mut intervals: Vec<_> = str::from_utf8(&bed).unwrap().lines().map(interval).collect();
    intervals.sort_by_key(|interval| interval.start);
    Set::of_runs(intervals.into_iter().filter(|interval| !interval.is_empty()))
}

/// Independent bits, by their geometric gaps.
pub fn random(one_in: u64, count: usize, seed: u64) -> Set {
    let (mut random, mut end) = (Rng::with_seed(seed), 0);
    let scale = 1.0 / (1.0 - 1.0 / one_in as f64).ln();
    Set::of_ones((0..count).map(|_| {
        end += ((1.0 - random.f64()).ln() * scale) as u64 + 1;
        end - 1
    }))
}

/// The dense benchmark's exon-like runs, moved up by `shift`.
pub fn runs(count: usize, shift: u64) -> Set {
    let words = Data::Exons.generate(PERIOD).unwrap().words;
    let once: Vec<_> = SpiderIndex::from_words(&words, PERIOD).unwrap().iter_runs(..).collect();
    let lap = |lap: u64| {
        let offset = lap * PERIOD + shift;
        once.iter().map(move |run| offset + run.start..offset + run.end)
    };
    Set::of_runs((0..).flat_map(lap).take(count))
}
