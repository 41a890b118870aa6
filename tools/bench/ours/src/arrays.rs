//! Querying an `EliasFano`.

use std::path::Path;

use spider_index::{EliasFano, IndexFile, Output};

use crate::calls::{Call, Op, each, walk};

/// It is built again, since that is how a user's file gets its huge pages.
pub fn save(sorted: &EliasFano, path: &Path) {
    EliasFano::build(&Vec::from_iter(sorted.iter_from(0)), Output::file(path).unwrap()).unwrap();
}

pub fn open(file: &IndexFile) -> EliasFano {
    EliasFano::from_file(file, 0).unwrap()
}

pub fn run(sorted: &EliasFano, call: Call, queries: &[u64], answers: &mut [u64]) {
    macro_rules! timed {
        (|$sorted:ident, $at:ident| $answer:expr) => {
            each!(
                sorted,
                call.mode,
                queries,
                answers,
                #[inline(always)]
                |$sorted, $at| $answer
            )
        };
    }
    match call.op {
        Op::Get => timed!(|sorted, at| sorted.get(at).unwrap()),
        Op::Next => timed!(|sorted, at| sorted.successor(at).map(|(a, b)| a + b).unwrap()),
        Op::Walk => timed!(|sorted, at| walk(sorted.iter_from(at), 2)),
        _ => unreachable!("a sequence has no {call:?}"),
    }
}
