//! `EliasFano`.

use fastrand::Rng;

use crate::calls::Mode::Loop;
use crate::calls::{Call, Op};
use crate::data::set::Set;
use crate::options::Options;
use crate::ours;
use crate::peers::arrays::{self as peers, OPS};
use crate::subject::{self, Side};
use crate::table::{Queries, figure};
use crate::timing::Oracle;

pub const NAMES: [&str; 3] = ["lines", "1-in-5000", "graph"];

pub fn run(options: &Options) {
    let mut calls = options.calls(OPS, &[Loop]);
    calls.iter_mut().filter(|call| call.op == Op::Walk).for_each(|call| call.size = 2);
    for count in options.sizes(&[1e8, 1e5], 1e5).into_iter().filter(|_| !calls.is_empty()) {
        for name in NAMES.into_iter().filter(|name| options.wants_data(name)) {
            let numbers = Sorted(match name {
                "graph" => graph_offsets(count),
                _ => Set::generate(name, count).numbers,
            });
            let mut entries = ours::entries(options, "sorted", "", OPS, &numbers.0);
            entries.extend(subject::peers(options, &peers::all(), &numbers.0, &calls));
            let tables = Queries {
                oracle: &numbers,
                entries: &entries,
                space: ("bits a number", &|bytes| figure(8.0 * bytes / count as f64)),
                rivals: &[("sux", &|_| true)],
            };
            tables.report(options, &format!("{name}, {count:e} numbers"), &calls);
        }
    }
}

/// Where each list of a graph starts. The degrees follow a power law, and 29% of them are 0.
fn graph_offsets(count: usize) -> Vec<u64> {
    let (mut random, mut offset) = (Rng::with_seed(8), 0);
    let next = |_| {
        offset += (4.0 * ((1.0 - random.f64()).powf(-1.0 / 1.5) - 1.0)) as u64;
        offset
    };
    (0..count).map(next).collect()
}

struct Sorted(Vec<u64>);

impl Oracle for Sorted {
    fn draw(&self, _: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64> {
        let last = self.0.len() - 1;
        let limit = if call.op == Op::Next { self.0[last] } else { last as u64 };
        (0..count).map(|_| random.u64(..limit)).collect()
    }

    /// A successor is answered with its index plus its number.
    fn is_right(&self, _: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool {
        let right = |&query: &u64| match call.op {
            Op::Get => self.0[query as usize],
            Op::Walk => self.0[query as usize..][..2].iter().sum(),
            _ => {
                let index = self.0.partition_point(|&number| number < query);
                index as u64 + self.0[index]
            }
        };
        queries.iter().map(right).eq(answers.iter().copied())
    }
}
