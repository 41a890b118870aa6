//! Our variants, and the limit that no structure can pass.

use std::path::Path;

use spider_index::{BuildOptions, Builder, Kernel, Layout, OpenOptions, Output, SpiderIndex};

use crate::foreign;
use crate::loops::{self, Mode, Op};
use crate::subject::{Contender, Libraries, Side, Subject, queries};

pub const DEFAULT: &str = "spider-index";
pub const NO_FLAGS: &str = "spider-index, no RUSTFLAGS";
pub const PLAIN: &str = "spider-index, plain";
pub const SELECT0: &str = "spider-index, select0";
pub const LIMIT: &str = "one cache line (the limit)";

const BOTH: &[Op] = &[Op::Rank1, Op::Select1];

struct Ours(SpiderIndex);

impl Subject for Ours {
    fn run(&self, op: Op, mode: Mode, queries: &[u64], answers: &mut [u64]) {
        loops::ours(&self.0, op, mode, queries, answers);
    }

    fn bytes(&self) -> Option<u64> {
        Some(self.0.as_bytes().len() as u64)
    }

    fn sum_ones(&self, count: usize) -> Option<u64> {
        Some(crate::measure::sum_first(self.0.iter_ones(..), count))
    }

    fn checksum(&self) -> Option<u32> {
        Some(self.0.info().checksum)
    }

    fn save(&self, path: &Path) -> bool {
        self.0.save(path).unwrap();
        true
    }
}

pub fn build(words: &[u64], options: BuildOptions) -> SpiderIndex {
    let mut builder = Builder::new(Output::memory(), options).unwrap();
    builder.push_words(words).unwrap();
    builder.finish().unwrap().into_index().unwrap()
}

pub fn map(path: &Path, kernel: Kernel) -> SpiderIndex {
    // SAFETY: the file is the benchmark's own, and is never changed in place.
    unsafe { OpenOptions::new().kernel(kernel).open(path) }.unwrap()
}

fn variant(
    name: &'static str,
    ops: &'static [Op],
    options: BuildOptions,
    kernel: Kernel,
) -> Contender {
    Contender {
        name,
        side: Side::Ours,
        ops,
        borrows: false,
        build: Box::new(move |words| Box::new(Ours(build(words, options.kernel(kernel))))),
        open: Some(Box::new(move |path| Box::new(Ours(map(path, kernel))))),
    }
}

/// Answers with the word that holds the position.
struct Limit<'a>(&'a [u64]);

impl Subject for Limit<'_> {
    queries! {
        self => &self.0;
        // SAFETY: the benchmark's positions are in range.
        Rank1: |words, position| unsafe { *words.get_unchecked(position as usize / 64) },
        prefetch: |words, position| sux::utils::prefetch_index(words, position as usize / 64);
    }
}

/// `all` adds the variants that only the main data sets run.
pub fn contenders(libraries: &Libraries, best: Kernel, all: bool) -> Vec<Contender> {
    let default = BuildOptions::new();
    let plain = default.layout(Layout::Plain);
    let library = libraries.default_build.clone();
    let mut list = vec![
        variant(DEFAULT, &[Op::Rank1, Op::Select1, Op::Select0], default, best),
        variant(PLAIN, BOTH, plain, best),
    ];
    list.push(Contender {
        open: Some(Box::new(move |path| foreign::open(&library, path))),
        ..variant(NO_FLAGS, BOTH, default, best)
    });
    if all {
        list.extend([
            variant(SELECT0, &[Op::Select1, Op::Select0], default.select0(true), best),
            variant("spider-index, 1 level", &[Op::Select1], default.select_levels(1), best),
            variant("spider-index, plain, 2 levels", &[Op::Select1], plain.select_levels(2), best),
        ]);
    }
    list.push(Contender {
        name: LIMIT,
        side: Side::Limit,
        ops: &[Op::Rank1],
        borrows: true,
        build: Box::new(|words| Box::new(Limit(words))),
        open: None,
    });
    list
}
