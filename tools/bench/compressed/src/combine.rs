//! Times set operations: dense ones beside a build, and compressed ones beside Roaring.

use fastrand::Rng;
use roaring::RoaringBitmap;
use spider_index::{BuildOptions, Builder, Operation, Output, SpiderIndex};

use crate::data::Data;
use crate::ours;
use crate::set::Set;
use crate::shards::Shards;
use crate::sources::{self, CONSERVED, EXONS};
use crate::subject::{fifth, timed};

pub struct Race {
    pub inputs: String,
    pub operation: &'static str,
    /// The layout that `auto` gave the result.
    pub layout: String,
    /// Ours, and the other side's.
    pub seconds: [f64; 2],
}

type Words = fn(u64, u64) -> u64;
type Bitmaps = fn(&RoaringBitmap, &RoaringBitmap) -> RoaringBitmap;

/// `None` is the complement of `a`.
fn combine(operation: Option<Operation>, a: &SpiderIndex, b: &SpiderIndex) -> SpiderIndex {
    let (output, options) = (Output::memory(), BuildOptions::new().auto_layout());
    let built = match operation {
        Some(operation) => Builder::combine(operation, a.view(), b.view(), output, options),
        None => Builder::complement(a.view(), output, options),
    };
    built.unwrap().into_index().unwrap()
}

fn time_index(make: impl Fn() -> SpiderIndex, right: &SpiderIndex) -> f64 {
    let (seconds, made) = timed(make);
    assert!(made.as_bytes() == right.as_bytes(), "a combined index is wrong");
    seconds
}

/// Each side returns its seconds. It runs twice in a turn, and the first is the warm-up.
fn race(sides: [&dyn Fn() -> f64; 2], rounds: usize) -> [f64; 2] {
    let (mut order, mut times, mut random) = ([0, 1], [vec![], vec![]], Rng::with_seed(1));
    for _ in 0..rounds {
        random.shuffle(&mut order);
        for side in order {
            sides[side]();
            times[side].push(sides[side]());
        }
    }
    times.map(|mut times| fifth(&mut times))
}

pub fn dense(len: u64, rounds: usize) -> Vec<Race> {
    let words = Data::Random50.generate(2 * len).unwrap().words;
    let (left, right) = words.split_at(words.len() / 2);
    let build = |words: &[u64]| SpiderIndex::from_words(words, len).unwrap();
    let (a, b) = (build(left), build(right));
    let operations: [(_, _, Words); 5] = [
        ("and", Some(Operation::And), |a, b| a & b),
        ("or", Some(Operation::Or), |a, b| a | b),
        ("xor", Some(Operation::Xor), |a, b| a ^ b),
        ("minus", Some(Operation::Minus), |a, b| a & !b),
        ("not", None, |a, _| !a),
    ];
    eprintln!("  timing");
    let races = operations.map(|(name, operation, naive)| {
        let result: Vec<u64> = left.iter().zip(right).map(|(&a, &b)| naive(a, b)).collect();
        let expected = build(&result);
        let combined = || time_index(|| combine(operation, &a, &b), &expected);
        let seconds = race([&combined, &|| time_index(|| build(&result), &expected)], rounds);
        let inputs = format!("random, {len:e} bits each");
        Race { inputs, operation: name, layout: ours::layout_of(&expected), seconds }
    });
    eprintln!("  done");
    races.into()
}

/// Asks both sets about each stretch between two ends of runs.
fn naive(a: &Set, b: &Set, operation: Words) -> Set {
    let mut edges: Vec<u64> =
        a.runs().chain(b.runs()).flat_map(|run| [run.start, run.end]).collect();
    edges.sort();
    edges.dedup();
    let is_one = |at: u64| operation(a.contains(at).into(), b.contains(at).into()) == 1;
    Set::of_runs(edges.windows(2).filter(|pair| is_one(pair[0])).map(|pair| pair[0]..pair[1]))
}

/// `count` is the ones or runs of each synthetic input.
pub fn compressed(count: usize, rounds: usize) -> Vec<Race> {
    let random = |one_in| [1, 2].map(|seed| sources::random(one_in, count, seed));
    let few = count / 1000;
    let pairs = [
        ("exons; conserved elements".into(), [EXONS, CONSERVED].map(sources::track)),
        (format!("runs, {count:e} each"), [0, 1000].map(|shift| sources::runs(count, shift))),
        (format!("1-in-80, {count:e} ones each"), random(80)),
        (format!("1-in-5000, {count:e} ones each"), random(5000)),
        (
            format!("1-in-80, {count:e} ones; {few:e} ones over the same length"),
            [sources::random(80, count, 1), sources::random(80_000, few, 2)],
        ),
    ];
    let operations: [(_, _, Words, Bitmaps); 2] = [
        ("and", Operation::And, |a, b| a & b, |a, b| a & b),
        ("or", Operation::Or, |a, b| a | b, |a, b| a | b),
    ];
    let mut races = Vec::new();
    for (inputs, sets) in pairs {
        let len = sets[0].len().max(sets[1].len());
        let [a, b] = sets.each_ref().map(ours::compressed);
        let [left, right] = sets.each_ref().map(|set| Shards::new(set, len));
        for (name, operation, words, bitmaps) in operations {
            let (ours, theirs) =
                (|| combine(Some(operation), &a, &b), || left.combine(&right, bitmaps));
            let (expected, index, shards) = (naive(&sets[0], &sets[1], words), ours(), theirs());
            assert!(
                index.len() == len && index.iter_runs(..).eq(expected.runs()),
                "{name} of {inputs}"
            );
            assert!(shards.holds_just(&expected), "Roaring's {name} of {inputs}");
            let roaring = || {
                let (seconds, made) = timed(theirs);
                assert!(made == shards, "Roaring's {name} of {inputs}");
                seconds
            };
            eprintln!("  timing");
            let seconds = race([&|| time_index(ours, &index), &roaring], rounds);
            eprintln!("  done");
            let (inputs, layout) = (inputs.clone(), ours::layout_of(&index));
            races.push(Race { inputs, operation: name, layout, seconds });
        }
    }
    races
}
