//! Sequences of symbols, for the suites of quads and of the wavelet matrix.

use std::collections::HashMap;

use fastrand::Rng;

use super::{dictionary, genome};
use crate::calls::{Call, Op, digest};
use crate::subject::Side;
use crate::timing::Oracle;

pub const NAMES: [&str; 3] = ["text", "dna", "words"];
pub const QUAD_NAMES: [&str; 3] = ["uniform", "dna-bwt", "text-bwt"];

/// The Burrows-Wheeler transform.
fn transform(mut text: Vec<u8>) -> Vec<u8> {
    #[link(name = "divsufsort")]
    unsafe extern "C" {
        fn divbwt(text: *const u8, transform: *mut u8, room: *mut i32, len: i32) -> i32;
    }
    let (len, bytes) = (text.len().try_into().unwrap(), text.as_mut_ptr());
    // SAFETY: it may work in place, and finds its own room.
    assert!(unsafe { divbwt(bytes, bytes, std::ptr::null_mut(), len) } >= 0);
    text
}

/// Real data, repeated to `len`. We are asked about its values. Peers are asked about dense codes,
/// which saves them levels.
pub struct Sequence {
    pub len: usize,
    /// The codes of one repeat.
    period: Vec<u32>,
    /// The value of each code, in rising order.
    pub alphabet: Vec<u32>,
    /// Where each code is in the period.
    places: Vec<Vec<u32>>,
}

impl Sequence {
    /// As many values as fill `bytes`, at one byte each, or four for a word's number.
    pub fn generate(name: &str, bytes: usize) -> Self {
        let mut file = if name == "dna" { genome() } else { dictionary() };
        file.truncate(bytes / 3);
        let (period, len): (Vec<u32>, _) = if name == "words" {
            let mut numbers = HashMap::new();
            let number = |word| {
                let next = numbers.len() as u32;
                *numbers.entry(word).or_insert(next)
            };
            let words = file.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            (words.map(number).collect(), bytes / 4)
        } else {
            file.retain(|byte| name != "dna" || b"ACGT".contains(byte));
            (file.into_iter().map(u32::from).collect(), bytes)
        };
        Self::repeating(period, len)
    }

    /// Symbols from 0 to 3. Those of a text are the two low bits of its bytes.
    pub fn of_four(name: &str, len: usize) -> Self {
        let mut random = Rng::with_seed(1);
        let mut bytes = match name {
            "dna-bwt" => genome().into_iter().map(|base| base >> 1).collect(),
            "text-bwt" => dictionary(),
            _ => (0..20_000_003).map(|_| random.u8(..)).collect(),
        };
        bytes.truncate(len / 3);
        let bytes = if name.ends_with("bwt") { transform(bytes) } else { bytes };
        Self::repeating(bytes.into_iter().map(|byte| u32::from(byte % 4)).collect(), len)
    }

    fn repeating(mut period: Vec<u32>, len: usize) -> Self {
        let mut places = vec![Vec::new(); *period.iter().max().unwrap() as usize + 1];
        (0..).zip(&period).for_each(|(at, &value)| places[value as usize].push(at));
        let (alphabet, places): (_, Vec<_>) =
            (0..).zip(places).filter(|(_, places)| !places.is_empty()).unzip();
        for (code, places) in (0..).zip(&places) {
            places.iter().for_each(|&at| period[at as usize] = code);
        }
        Self { len, period, alphabet, places }
    }

    pub fn levels(&self) -> u32 {
        self.alphabet.len().next_power_of_two().ilog2()
    }

    fn symbol(&self, side: &Side, code: usize) -> u64 {
        if *side == Side::Peer { code as u64 } else { self.alphabet[code].into() }
    }

    fn code_at(&self, position: u64) -> usize {
        self.period[position as usize % self.period.len()] as usize
    }

    /// The whole sequence, as that side gets it.
    pub fn symbols<T: TryFrom<u64>>(&self, side: &Side) -> Vec<T> {
        let mut all = Vec::with_capacity(self.len);
        let codes = self.period.iter().cycle().take(self.len);
        all.extend(codes.map(|&code| T::try_from(self.symbol(side, code as usize)).ok().unwrap()));
        all
    }

    fn rank(&self, code: usize, position: u64) -> u64 {
        let (places, period) = (&self.places[code], self.period.len() as u64);
        let in_last = places.partition_point(|&at| u64::from(at) < position % period);
        position / period * places.len() as u64 + in_last as u64
    }
}

impl Oracle for Sequence {
    /// Positions are uniform, and symbols are as frequent as in the sequence.
    fn draw(&self, side: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64> {
        let len = self.len as u64;
        let query = |_| {
            let code = self.code_at(random.u64(..len));
            let limit = if call.op == Op::Select { self.rank(code, len) } else { len };
            (self.symbol(side, code), random.u64(..limit))
        };
        let (symbols, numbers): (Vec<_>, Vec<_>) = (0..count).map(query).unzip();
        [symbols, numbers].concat()
    }

    fn is_right(&self, side: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool {
        let (symbols, numbers) = queries.split_at(answers.len());
        symbols.iter().zip(numbers).zip(answers).all(|((&symbol, &number), &answer)| {
            let code = match side {
                Side::Peer => symbol as usize,
                _ => self.alphabet.partition_point(|&value| u64::from(value) < symbol),
            };
            match call.op {
                Op::Get => answer == self.symbol(side, self.code_at(number)),
                Op::Rank => answer == self.rank(code, number),
                Op::Ranks => answer == digest((0..4).map(|code| self.rank(code, number))),
                _ => self.code_at(answer) == code && self.rank(code, answer) == number,
            }
        })
    }
}
