//! Querying a wavelet matrix.

use spider_index::WaveletMatrix;

use crate::calls::Mode::Batch;
use crate::calls::{Call, Op, with_symbols};

pub fn run(matrix: &WaveletMatrix, call: Call, queries: &[u64], answers: &mut [u64]) {
    let (values, numbers) = queries.split_at(answers.len());
    macro_rules! each {
        ($query:expr) => {
            with_symbols(matrix, queries, answers, $query)
        };
    }
    match (call.op, call.mode) {
        (Op::Get, Batch) => matrix.get_batch(numbers, answers).unwrap(),
        (Op::Rank, Batch) => matrix.rank_batch(values, numbers, answers),
        (Op::Select, Batch) => matrix.select_batch(values, numbers, answers).unwrap(),
        (Op::Get, _) => each!(|matrix, _, position| matrix.get(position).unwrap()),
        (Op::Rank, _) => each!(|matrix, value, position| matrix.rank(value, position)),
        (Op::Select, _) => each!(|matrix, value, rank| matrix.select(value, rank).unwrap()),
        _ => unreachable!("a matrix has no {call:?}"),
    }
}
