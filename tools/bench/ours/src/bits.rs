//! Building and querying an index of bits.

use spider_index::{BuildOptions, Builder, Kernel, Layout, Output, SpiderIndex};

use crate::calls::Mode::Batch;
use crate::calls::{Call, Op, each, walk};

pub fn build(kind: &str, input: &[u64], kernel: Kernel) -> SpiderIndex {
    let (form, variant) = kind.split_once(' ').unwrap();
    let default = BuildOptions::new().kernel(kernel);
    let options = match variant {
        "default" => default,
        "plain" => default.layout(Layout::Plain),
        "select0" => default.select0(true),
        "one-level" => default.select_levels(1),
        "plain-two-levels" => default.layout(Layout::Plain).select_levels(2),
        "sparse" => default.layout(Layout::Sparse),
        "runs" => default.layout(Layout::Runs),
        "auto" => default.auto_layout(),
        _ => unreachable!("no variant is named {variant}"),
    };
    let mut builder = Builder::new(Output::memory(), options).unwrap();
    match form {
        "words" => builder.push_words(input).unwrap(),
        "ones" => builder.push_positions(input).unwrap(),
        "runs" => input.chunks(2).for_each(|run| {
            builder.push_run(false, run[0] - builder.len()).unwrap();
            builder.push_run(true, run[1] - run[0]).unwrap();
        }),
        _ => unreachable!("no input is named {form}"),
    }
    builder.finish().unwrap().into_index().unwrap()
}

pub fn run(index: &SpiderIndex, call: Call, queries: &[u64], answers: &mut [u64]) {
    macro_rules! single {
        ($query:expr) => {
            each!(index, call.mode, queries, answers, $query)
        };
    }
    match (call.op, call.mode) {
        (Op::Rank | Op::Select, _) if call.size > 0 => in_pieces(index, call, queries, answers),
        (Op::Rank, Batch) => index.rank1_batch(queries, answers),
        (Op::Select, Batch) => index.select1_batch(queries, answers).unwrap(),
        (Op::Select0, Batch) => index.select0_batch(queries, answers).unwrap(),
        (Op::Next, Batch) => {
            let mut found = vec![None; queries.len()];
            index.next1_batch(queries, &mut found);
            answers.iter_mut().zip(found).for_each(|(answer, one)| *answer = one.unwrap());
        }
        (Op::Rank, _) => single!(|index, position| index.rank1(position)),
        (Op::Select, _) => single!(|index, rank| index.select1(rank).unwrap()),
        (Op::Select0, _) => single!(|index, rank| index.select0(rank).unwrap()),
        (Op::Next, _) => single!(|index, position| index.next1(position).unwrap()),
        (Op::First, _) => single!(|index, position| index.iter_ones(position..).next().unwrap()),
        (Op::Walk, _) => single!(|index, position| walk(index.iter_ones(position..), call.size)),
        (Op::WrongBlocks, _) => single!(|index, rank| index.wrong_blocks(rank).unwrap()),
        _ => unreachable!("bits have no {call:?}"),
    }
}

/// A loop and a batch cut the queries into the same pieces, as a caller who gets them so would.
fn in_pieces(index: &SpiderIndex, call: Call, queries: &[u64], answers: &mut [u64]) {
    #[inline(never)]
    fn cut(size: usize, queries: &[u64], answers: &mut [u64], run: impl Fn(&[u64], &mut [u64])) {
        queries.chunks(size).zip(answers.chunks_mut(size)).for_each(|(from, to)| run(from, to));
    }
    macro_rules! cut {
        ($run:expr) => {
            cut(call.size as usize, queries, answers, $run)
        };
        ($query:ident => $answer:expr) => {
            cut!(|from, to| from.iter().zip(to).for_each(|(&$query, answer)| *answer = $answer))
        };
    }
    match (call.op, call.mode) {
        (Op::Rank, Batch) => cut!(|from, to| index.rank1_batch(from, to)),
        (Op::Rank, _) => cut!(position => index.rank1(position)),
        (_, Batch) => cut!(|from, to| index.select1_batch(from, to).unwrap()),
        _ => cut!(rank => index.select1(rank).unwrap()),
    }
}
