//! Short interleaved rounds, the one statistic over them, and the turn that a query gets.

use std::time::Instant;

use fastrand::Rng;

use crate::calls::{Call, Mode, Op};
use crate::memory::empty_cache;
use crate::options::{Cache, Options};
use crate::subject::{Entry, Side};

/// Timed queries in a turn, and the seconds past which a slow subject gets fewer.
const TIMED: usize = 30_000;
const LONGEST_TURN: f64 = 0.02;
/// Untimed queries for each timed one. They bring back what the other subjects evicted.
const WARM_UP: usize = 4;
/// The queries that a busy cache allows before it is emptied again.
const BETWEEN_SWEEPS: usize = 5_000;

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// Gives each racer a `turn` in every round, in a new order. A turn takes some times, and the
/// result has for each of them the one that a fifth of the rounds beat: noise only ever adds time.
pub fn race<R>(rounds: u16, racers: &[R], mut turn: impl FnMut(&R) -> Vec<f64>) -> Vec<Vec<f64>> {
    let (mut order, mut random) = (Vec::from_iter(0..racers.len()), Rng::with_seed(1));
    let mut turns = vec![Vec::new(); racers.len()];
    for _ in 0..rounds {
        random.shuffle(&mut order);
        order.iter().for_each(|&nth| turns[nth].push(turn(&racers[nth])));
    }
    let statistic = |turns: &[Vec<f64>], nth: usize| {
        let mut times: Vec<f64> = turns.iter().map(|turn| turn[nth]).collect();
        *times.select_nth_unstable_by(turns.len() / 5, f64::total_cmp).1
    };
    let all = |turns: &Vec<Vec<f64>>| (0..turns[0].len()).map(|n| statistic(turns, n)).collect();
    turns.iter().map(all).collect()
}

/// Queries for a data set, and a naive way to check their answers.
pub trait Oracle {
    /// `count` uniform queries that all have an answer.
    fn draw(&self, side: &Side, call: Call, count: usize, random: &mut Rng) -> Vec<u64>;

    fn is_right(&self, side: &Side, call: Call, queries: &[u64], answers: &[u64]) -> bool;
}

/// Asks `count` new queries, checks the answers, and returns the seconds for each. The queries are
/// new and the check comes last, so that no subject finds its lines in the cache.
pub fn ask(
    oracle: &dyn Oracle,
    Entry { name, side, subject, .. }: &Entry,
    call: Call,
    count: usize,
    random: &mut Rng,
) -> f64 {
    let (queries, mut answers) = (oracle.draw(side, call, count, random), vec![u64::MAX; count]);
    let (time, ()) = seconds(|| subject.run(call, &queries, &mut answers));
    assert!(oracle.is_right(side, call, &queries, &answers), "{name} is wrong at {call:?}");
    time / count as f64
}

/// For each entry, the nanoseconds a query of each call that it has. A walk's are for each item,
/// and those of locate for each hit.
pub fn measure(
    options: &Options,
    cache: Cache,
    oracle: &dyn Oracle,
    entries: &[Entry],
    calls: &[Call],
) -> Vec<Vec<Option<f64>>> {
    let random = &mut Rng::with_seed(2);
    let has_items = |call: Call| matches!(call.op, Op::Walk | Op::Locate);
    let items = |call: Call| if has_items(call) { call.size as usize } else { 1 };

    // A turn is one entry's calls of one query, each with its column and its count.
    let mut turns = Vec::new();
    let columns = Vec::from_iter(calls.iter().copied().enumerate());
    for (row, entry) in entries.iter().enumerate() {
        let groups = columns.chunk_by(|a, b| a.1.op == b.1.op);
        for group in groups.filter(|group| entry.ops.contains(&group[0].1.op)) {
            let counted = group.iter().map(|&(column, call)| {
                let fewer = if call.mode == Mode::Chain || options.quick { 4 } else { 1 };
                let most = (TIMED / fewer).min(8 * TIMED / items(call)).max(1);
                let fit = |count, _| {
                    ((LONGEST_TURN / ask(oracle, entry, call, count, random)) as usize)
                        .clamp(1, most)
                };
                (column, call, (0..2).fold(most.min(16), fit))
            });
            turns.push((row, counted.collect::<Vec<_>>()));
        }
    }
    let times = race(options.rounds, &turns, |(row, calls)| {
        let (entry, (_, call, count)) = (&entries[*row], calls[0]);
        if cache == Cache::Quiet {
            let warm_up = oracle.draw(&entry.side, call, WARM_UP * count, random);
            entry.subject.run(call, &warm_up, &mut vec![0; WARM_UP * count]);
        }
        let time = |&(_, call, count): &(_, _, usize)| match cache {
            Cache::Quiet => ask(oracle, entry, call, count, random),
            Cache::Busy => {
                empty_cache();
                ask(oracle, entry, call, count.min(BETWEEN_SWEEPS), random)
            }
        };
        calls.iter().map(time).collect()
    });

    let mut table = vec![vec![None; calls.len()]; entries.len()];
    for ((row, calls), times) in turns.iter().zip(times) {
        for (&(column, call, _), time) in calls.iter().zip(times) {
            table[*row][column] = Some(time * 1e9 / items(call) as f64);
        }
    }
    table
}
