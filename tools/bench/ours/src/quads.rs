//! Building and querying a sequence of four symbols.

use std::io::Write;
use std::path::Path;

use spider_index::{Output, Quads, QuadsBuilder, Replacement, WaveletMatrix, WaveletOptions};

use crate::calls::Mode::Batch;
use crate::calls::{Call, Op, digest, four_each, with_symbols};

pub fn build(symbols: &[u8], has_samples: bool) -> Quads {
    let start = if has_samples { QuadsBuilder::new } else { QuadsBuilder::without_samples };
    let mut builder = start(Output::memory()).unwrap();
    builder.push(symbols).unwrap();
    Quads::from_bytes(builder.finish().unwrap().into_bytes().unwrap()).unwrap()
}

pub fn matrix<T: Copy + Ord + Into<u64>>(values: &[T]) -> WaveletMatrix {
    let built = WaveletOptions::new().arity(4).build(values, Output::memory()).unwrap();
    WaveletMatrix::from_bytes(built.into_bytes().unwrap()).unwrap()
}

pub fn save(quads: &Quads, path: &Path) {
    let mut file = Replacement::new(path).unwrap();
    file.write_all(quads.as_bytes()).unwrap();
    file.finish().unwrap();
}

pub fn run(quads: &Quads, call: Call, queries: &[u64], answers: &mut [u64]) {
    let (symbols, numbers) = queries.split_at(answers.len());
    let bytes = || Vec::from_iter(symbols.iter().map(|&symbol| symbol as u8));
    macro_rules! each {
        ($query:expr) => {
            with_symbols(quads, queries, answers, $query)
        };
    }
    match (call.op, call.mode) {
        (Op::Rank, Batch) => quads.rank_batch(&bytes(), numbers, answers),
        (Op::Ranks, Batch) => four_each(answers, |room| quads.ranks_batch(numbers, room)),
        (Op::Select, Batch) => quads.select_batch(&bytes(), numbers, answers).unwrap(),
        (Op::Get, _) => each!(|quads, _, position| quads.get(position).unwrap().into()),
        (Op::Rank, _) => each!(|quads, symbol, position| quads.rank(symbol as u8, position)),
        (Op::Ranks, _) => each!(|quads, _, position| digest(quads.ranks(position).into_iter())),
        (Op::Select, _) => each!(|quads, symbol, rank| quads.select(symbol as u8, rank).unwrap()),
        _ => unreachable!("quads have no {call:?}"),
    }
}
