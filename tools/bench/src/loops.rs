//! The timed loops, the same for every structure.

use std::hint::black_box;

use spider_index::SpiderIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Op {
    Rank1,
    Select1,
    Select0,
    /// `Select1`, for the ones in the second half of the bits.
    SelectLate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Mode {
    /// Independent queries, one call each.
    Loop,
    /// The structure's batch call, or a loop with its prefetch.
    Batch,
    /// Each query waits for the answer before it.
    Chain,
}

/// How far ahead a peer prefetches: as far as our own batch does.
const AHEAD: usize = 64;

#[inline(never)]
pub fn independent<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
) {
    for (&argument, answer) in queries.iter().zip(answers) {
        *answer = query(structure, argument);
    }
}

#[inline(never)]
pub fn chain<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
) {
    let (zero, mut last) = (black_box(0), 0);
    for (&argument, answer) in queries.iter().zip(answers) {
        last = query(structure, argument | last & zero);
        *answer = last;
    }
}

#[inline(never)]
pub fn prefetched<S>(
    structure: &S,
    queries: &[u64],
    answers: &mut [u64],
    query: impl Fn(&S, u64) -> u64,
    prefetch: impl Fn(&S, u64),
) {
    let later = queries.get(AHEAD..).unwrap_or_default();
    for ((&argument, &later), answer) in queries.iter().zip(later).zip(&mut *answers) {
        prefetch(structure, later);
        *answer = query(structure, argument);
    }
    for (&argument, answer) in queries.iter().zip(answers).skip(later.len()) {
        *answer = query(structure, argument);
    }
}

/// Our side, through the safe interface only.
pub fn ours(index: &SpiderIndex, op: Op, mode: Mode, queries: &[u64], answers: &mut [u64]) {
    macro_rules! single {
        ($query:expr) => {
            match mode {
                Mode::Chain => chain(index, queries, answers, $query),
                _ => independent(index, queries, answers, $query),
            }
        };
    }
    match (op, mode) {
        (Op::Rank1, Mode::Batch) => index.rank1_batch(queries, answers),
        (Op::Select1 | Op::SelectLate, Mode::Batch) => {
            index.select1_batch(queries, answers).unwrap()
        }
        (Op::Select0, Mode::Batch) => index.select0_batch(queries, answers).unwrap(),
        (Op::Rank1, _) => single!(|index, position| index.rank1(position)),
        (Op::Select1 | Op::SelectLate, _) => single!(|index, rank| index.select1(rank).unwrap()),
        (Op::Select0, _) => single!(|index, rank| index.select0(rank).unwrap()),
    }
}
