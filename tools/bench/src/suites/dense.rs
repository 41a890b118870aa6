//! The interleaved and plain layouts.

use fastrand::Rng;

use crate::calls::Mode::{Batch, Chain, Loop};
use crate::calls::{Call, Op};
use crate::chart::{Point, chart};
use crate::data::bits::{BitQueries, Bits, NAMES};
use crate::foreign::Library;
use crate::options::{Cache, Options};
use crate::peers::dense as peers;
use crate::subject::{self, Entry, Side};
use crate::table::{Queries, print, row};
use crate::timing::{Oracle, measure};
use crate::{ours, startup};

/// Extra space, in percent, under which a peer is small.
const SMALL: f64 = 5.0;
const LONG_WALK: u64 = 500_000;
const PIECES: [u32; 9] = [1, 2, 4, 6, 8, 16, 64, 100, 1000];
const OPS: &[Op] = &[Op::Rank, Op::Select, Op::Select0, Op::Walk, Op::WrongBlocks];

pub fn run(options: &Options) {
    let mut chart_file = options.chart.as_deref();
    for len in options.sizes(&[8e9, 4e6], 4e6) {
        for name in NAMES.into_iter().filter(|name| options.wants_data(name)) {
            let (bits, title) = (Bits::generate(name, len), format!("{name}, {len:e} bits"));
            queries(options, name, &title, &bits, chart_file.take());
            if name == NAMES[0] {
                before_queries(options, &title, &bits);
            }
        }
    }
}

fn queries(
    options: &Options,
    name: &str,
    title: &str,
    bits: &Bits,
    chart_file: Option<&std::path::Path>,
) {
    // A rank's work is the same on any bits, so only some data sets time it. The rarer variants
    // and calls are timed on the first alone.
    let is_first = name == NAMES[0];
    let has_rank = is_first || matches!(name, "text" | "protein");
    let main = options.calls(&OPS[usize::from(!has_rank)..2], &[Loop, Batch, Chain]);
    let mut others = options.calls(&[Op::Select0], &[Loop, Batch]);
    let size = LONG_WALK.min(bits.ones()) as u32;
    others
        .extend(options.calls(&[Op::Walk], &[Loop]).into_iter().map(|call| Call { size, ..call }));
    others.retain(|_| is_first);
    let has_pieces = is_first && options.wants_row("pieces");
    if main.is_empty() && others.is_empty() && !has_pieces && !options.wants_row("predictions") {
        return;
    }

    let mut entries = Vec::new();
    for variant in &options.variants {
        if is_first || ["default", "plain"].contains(&variant.as_str()) {
            let (kind, suffix) = (format!("words {variant}"), ours::suffix(variant));
            entries.extend(ours::entries(options, &kind, &suffix, OPS, &bits.words));
        }
    }
    let (our_count, calls) = (entries.len(), [&main[..], &others].concat());
    let limit = subject::peers(options, &[peers::limit()], &bits.words, &calls);
    entries.extend(limit.into_iter().map(|entry| Entry { side: Side::Limit, ..entry }));
    let recipes = peers::all(Library::load(&options.sdsl));
    entries.extend(subject::peers(options, &recipes, &bits.words, &calls));

    // A peer that takes less than the bits has left them where they are.
    let raw = bits.len() as f64 / 8.0;
    let extra = |bytes: f64| 100.0 * if bytes < raw { bytes } else { bytes - raw } / raw;
    let oracle = BitQueries { bits, first_rank: 0 };
    let tables = Queries {
        oracle: &oracle,
        entries: &entries,
        space: ("extra space", &|bytes| format!("{:.2}%", extra(bytes))),
        rivals: &[
            ("the fastest peer under 5%", &|peer| extra(peer.bytes as f64) < SMALL),
            ("SelectAdapt", &|peer| peer.name == "sux SelectAdapt"),
            ("the fastest peer", &|_| true),
        ],
    };
    let times = tables.report(options, title, &main);
    tables.report(options, &format!("{title}: zeros and iterators"), &others);
    if name == "thin" {
        let oracle = &BitQueries { bits, first_rank: bits.rank1(bits.len() / 2) };
        Queries { oracle, ..tables }.report(options, &format!("{title}: the thin half"), &main);
    }
    if has_pieces {
        pieces(options, title, &oracle, &entries[..1]);
    }
    if options.wants_row("predictions") {
        predictions(title, &oracle, &entries[..our_count]);
    }
    if let Some(path) = chart_file {
        let points = [Op::Rank, Op::Select].map(|op| {
            let column = main.iter().position(|&call| call == Call::new(op, Loop));
            let all = entries.iter().zip(&times);
            let shown =
                all.filter(|(entry, _)| entry.side == Side::Peer || entry.name == ours::NAME);
            let points = shown.filter_map(|(Entry { name, bytes, .. }, times)| {
                Some(Point { label: name, space: extra(*bytes as f64), time: times[column?]? })
            });
            points.collect()
        });
        std::fs::write(path, chart(title, points)).unwrap();
    }
}

/// A batch should be no slower than a loop, however few queries it has.
fn pieces(options: &Options, title: &str, oracle: &BitQueries, entry: &[Entry]) {
    let mut rows = vec![row("queries in a batch", PIECES.map(|size| size.to_string()))];
    for (name, op) in [("rank", Op::Rank), ("select", Op::Select)] {
        let calls = PIECES.map(|size| [Loop, Batch].map(|mode| Call { op, mode, size }));
        let times = measure(options, Cache::Quiet, oracle, entry, calls.as_flattened()).remove(0);
        let ratios = times.chunks(2).map(|pair| pair[1].unwrap() / pair[0].unwrap());
        rows.push(row(name, ratios.map(|ratio| format!("{ratio:.2}"))));
    }
    print(&format!("{title}: small batches"), "A batch's time over the loop's.", rows);
}

fn predictions(title: &str, oracle: &BitQueries, entries: &[Entry]) {
    let (call, count) = (Call::new(Op::WrongBlocks, Loop), 300_000);
    let ranks = oracle.draw(&Side::Peer, call, count, &mut Rng::with_seed(5));
    let mut rows = vec![row("", ["wrong blocks"])];
    for entry in entries {
        let mut blocks = vec![0; count];
        entry.subject.run(call, &ranks, &mut blocks);
        let mean = blocks.iter().sum::<u64>() as f64 / count as f64;
        rows.push(row(&entry.name, [format!("{mean:.4}")]));
    }
    print(&format!("{title}: predictions"), "The mean for a select.", rows);
}

fn before_queries(options: &Options, title: &str, bits: &Bits) {
    let ours = ["default", "plain"].map(|variant| {
        let name = format!("{}{}", ours::NAME, ours::suffix(variant));
        ours::today(options).recipe(&name, &format!("words {variant}"), OPS)
    });
    let mut recipes = peers::all(Library::load(&options.sdsl));
    recipes.retain(|recipe| options.wants_peer(&recipe.name));
    recipes.splice(..0, ours);
    let oracle = BitQueries { bits, first_rank: 0 };
    if options.wants_row("build") {
        startup::build(options, title, &recipes, &bits.words, &oracle);
    }
    if options.wants_row("open") {
        startup::first_answer(options, title, &recipes, &bits.words, &oracle);
        startup::open_cached(options, title, &recipes[0], &bits.words);
    }
}
