//! The sequences, and queries on them with a naive oracle's answers.

use std::collections::HashMap;
use std::io::Read;
use std::process::{Command, Stdio};

use clap::ValueEnum;
use fastrand::Rng;

pub const TEXT: &str = "/usr/share/dictd/gcide.dict.dz";
const GENOME: &str = "/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz";

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Data {
    Text,
    Dna,
    Words,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Op {
    Get,
    Rank,
    Select,
}

pub const OPS: [Op; 3] = [Op::Get, Op::Rank, Op::Select];

/// We are asked about values. Peers are asked about dense codes, which saves them levels.
pub struct Queries {
    pub op: Op,
    pub values: Vec<u64>,
    pub codes: Vec<u64>,
    /// Positions or ranks.
    pub numbers: Vec<u64>,
    /// For get, these are codes.
    pub answers: Vec<u64>,
}

/// Real data, repeated to `len`.
pub struct Sequence {
    pub len: usize,
    /// The codes of one repeat.
    pub period: Vec<u32>,
    /// The value of each code.
    pub alphabet: Vec<u32>,
    /// Where each code is in the period.
    places: Vec<Vec<u32>>,
}

/// At most the first `most` bytes of a compressed file.
pub fn unpack(path: &str, most: usize) -> Vec<u8> {
    let mut gzip = Command::new("gzip").args(["-dc", path]).stdout(Stdio::piped()).spawn().unwrap();
    let mut bytes = Vec::new();
    gzip.stdout.take().unwrap().take(most as u64).read_to_end(&mut bytes).unwrap();
    gzip.wait().unwrap();
    assert!(!bytes.is_empty(), "install dict-gcide and bowtie-examples");
    bytes
}

impl Data {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// As many values as fill `bytes`, at one byte each, or four for a word's number.
    pub fn sequence(self, bytes: usize) -> Sequence {
        let file = unpack(if self == Self::Dna { GENOME } else { TEXT }, bytes / 3);
        let values: Vec<u32> = match self {
            Self::Text => file.into_iter().map(u32::from).collect(),
            Self::Dna => {
                let bases = file.into_iter().skip_while(|&byte| byte != b'\n');
                bases.filter(|base| b"ACGT".contains(base)).map(u32::from).collect()
            }
            Self::Words => {
                let mut numbers = HashMap::new();
                let number = |word| {
                    let next = numbers.len() as u32;
                    *numbers.entry(word).or_insert(next)
                };
                file.split(u8::is_ascii_whitespace)
                    .filter(|word| !word.is_empty())
                    .map(number)
                    .collect()
            }
        };
        let mut places = vec![Vec::new(); *values.iter().max().unwrap() as usize + 1];
        (0..).zip(&values).for_each(|(at, &value)| places[value as usize].push(at));
        let alphabet =
            (0..).zip(&places).filter(|(_, at)| !at.is_empty()).map(|(value, _)| value).collect();
        places.retain(|at| !at.is_empty());
        let mut period = values;
        for (code, places) in (0..).zip(&places) {
            places.iter().for_each(|&at| period[at as usize] = code);
        }
        Sequence {
            len: if self == Self::Words { bytes / 4 } else { bytes },
            period,
            alphabet,
            places,
        }
    }
}

impl Sequence {
    pub fn levels(&self) -> u32 {
        self.alphabet.len().next_power_of_two().ilog2()
    }

    pub fn codes<T: Clone + TryFrom<u32>>(&self) -> Vec<T> {
        self.repeat(|code| code)
    }

    pub fn values<T: Clone + TryFrom<u32>>(&self) -> Vec<T> {
        self.repeat(|code| self.alphabet[code as usize])
    }

    fn repeat<T: Clone + TryFrom<u32>>(&self, of: impl Fn(u32) -> u32) -> Vec<T> {
        let mut all = Vec::with_capacity(self.len);
        all.extend(self.period.iter().map(|&code| T::try_from(of(code)).ok().unwrap()));
        while all.len() < self.len {
            all.extend_from_within(..self.period.len().min(self.len - all.len()));
        }
        all
    }

    fn rank(&self, code: usize, position: usize) -> usize {
        let (places, period) = (&self.places[code], self.period.len());
        position / period * places.len()
            + places.partition_point(|&at| (at as usize) < position % period)
    }

    /// Positions are uniform, and values are as frequent as in the sequence.
    pub fn queries(&self, op: Op, count: usize, random: &mut Rng) -> Queries {
        let query = |_| {
            let (position, other) = (random.usize(..self.len), random.usize(..self.len));
            let code = self.period[position % self.period.len()] as usize;
            let (number, answer) = match op {
                Op::Get => (position, code),
                Op::Rank => (other, self.rank(code, other)),
                Op::Select => (self.rank(code, position), position),
            };
            (u64::from(self.alphabet[code]), code as u64, number as u64, answer as u64)
        };
        let (values, codes, numbers, answers) = (0..count).map(query).collect();
        Queries { op, values, codes, numbers, answers }
    }
}
