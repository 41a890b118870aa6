//! The sparse and runs layouts.

use fastrand::Rng;

use crate::calls::Mode::{Batch, Loop};
use crate::calls::{Call, Op};
use crate::data::set::{NAMES, Set, line_ends};
use crate::data::{TRACKS, track};
use crate::foreign::Library;
use crate::options::Options;
use crate::peers::compressed as peers;
use crate::table::{Queries, figure, print, row};
use crate::timing::ask;
use crate::{ours, subject};

const WALKS: [u32; 3] = [8, 100, 20_000];
const OPS: &[Op] = &[Op::Rank, Op::Next, Op::Select, Op::First, Op::Walk];

pub fn run(options: &Options) {
    let mut calls = options.calls(&OPS[..3], &[Loop, Batch]);
    calls.extend(options.calls(&[Op::First], &[Loop]));
    for call in options.calls(&[Op::Walk], &[Loop]) {
        calls.extend(WALKS.map(|size| Call { size, ..call }));
    }
    let counts = options.sizes(&[1e8, 1e5], 1e5);
    for (nth, &count) in counts.iter().enumerate().filter(|_| !calls.is_empty()) {
        // The real exons come in one size.
        let is_due = |name: &str| name != "chr1-exons" || nth + 1 == counts.len();
        for name in NAMES.into_iter().filter(|name| options.wants_data(name) && is_due(name)) {
            queries(options, name, &Set::generate(name, count), &calls);
        }
    }
    if options.wants_row("sizes") {
        sizes(options);
    }
}

fn queries(options: &Options, name: &str, set: &Set, calls: &[Call]) {
    let (kind, piece) = if set.has_runs() { ("runs runs", "run") } else { ("ones sparse", "one") };
    let fits = |call: &&Call| u64::from(call.size) <= set.ones();
    let calls = &Vec::from_iter(calls.iter().filter(fits).copied());
    let mut entries = ours::entries(options, kind, "", OPS, &set.numbers);
    let recipes = peers::all(Library::load(&options.sdsl), set.has_runs());
    entries.extend(subject::peers(options, &recipes, &set.numbers, calls));
    let tables = Queries {
        oracle: set,
        entries: &entries,
        space: (&format!("bits a {piece}"), &|bytes| figure(8.0 * bytes / set.pieces() as f64)),
        rivals: &[("the fastest peer", &|_| true)],
    };
    let times = tables.report(options, &format!("{name}, {:e} {piece}s", set.pieces()), calls);
    let our = |op| times[0][calls.iter().position(|&call| call == Call::new(op, Loop))?];
    if let (Some(first), Some(next)) = (our(Op::First), our(Op::Next)) {
        println!("Our first item takes {:.2} times as long as our `next1`.\n", first / next);
    }
}

fn sizes(options: &Options) {
    const LAYOUTS: [&str; 5] = ["default", "plain", "sparse", "runs", "auto"];
    let tracks = TRACKS.map(|(name, file)| (name, Set::of_runs(track(file))));
    let mut rows = vec![row("", [&["bits", "ones"][..], &LAYOUTS, &["Roaring"]].concat())];
    for (name, set) in [("line ends", Set::of_ones(line_ends()))].iter().chain(&tracks) {
        let form = if set.has_runs() { "runs" } else { "ones" };
        let ours = LAYOUTS.map(|layout| {
            ours::entries(options, &format!("{form} {layout}"), "", OPS, &set.numbers).remove(0)
        });
        let roaring = peers::roaring(set.has_runs()).entry(&set.numbers);
        let sizes = ours.iter().chain([&roaring]).map(|entry| {
            ask(set, entry, Call::new(Op::Rank, Loop), 1000, &mut Rng::with_seed(6));
            (entry.bytes + 500) / 1000
        });
        let cells = [set.len(), set.ones()].into_iter().chain(sizes);
        rows.push(row(name, cells.map(|number| number.to_string())));
    }
    print("Sizes on real data", "Whole files, in KB of 1,000 bytes.", rows);
}
