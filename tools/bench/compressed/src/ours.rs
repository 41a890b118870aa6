//! Our side, through the safe interface only.

use spider_index::{BuildOptions, Builder, Layout, Output, SpiderIndex};

use crate::set::{Op, Set};
use crate::subject::{Run, Subject, looped, timed};

pub const LOOP: &str = "ours, loop";
pub const BATCH: &str = "ours, batch";

pub fn build(set: &Set, options: BuildOptions) -> SpiderIndex {
    let mut builder = Builder::new(Output::memory(), options).unwrap();
    for run in set.runs() {
        builder.push_run(false, run.start - builder.len()).unwrap();
        builder.push_run(true, run.end - run.start).unwrap();
    }
    builder.finish().unwrap().into_index().unwrap()
}

/// In the layout that is meant for the set.
pub fn compressed(set: &Set) -> SpiderIndex {
    let layout = if set.has_runs() { Layout::Runs } else { Layout::Sparse };
    build(set, BuildOptions::new().layout(layout))
}

pub fn subjects(set: &Set) -> Vec<Subject> {
    let index = compressed(set);
    let bytes = index.as_bytes().len() as u64;
    let single: Run = looped! {
        index.clone();
        Rank1: |index, position| index.rank1(position),
        Next1: |index, position| index.next1(position).unwrap(),
        Select1: |index, rank| index.select1(rank).unwrap(),
    };
    let batch: Run = Box::new(move |op, queries, answers| match op {
        Op::Rank1 => timed(|| index.rank1_batch(queries, answers)).0,
        Op::Select1 => timed(|| index.select1_batch(queries, answers).unwrap()).0,
        Op::Next1 => {
            let mut found = vec![Some(u64::MAX); queries.len()];
            let (seconds, ()) = timed(|| index.next1_batch(queries, &mut found));
            answers.iter_mut().zip(found).for_each(|(answer, one)| *answer = one.unwrap());
            seconds
        }
    });
    vec![Subject { name: LOOP, bytes, run: single }, Subject { name: BATCH, bytes, run: batch }]
}

pub fn layout_of(index: &SpiderIndex) -> String {
    format!("{:?}", index.info().layout).to_lowercase()
}
