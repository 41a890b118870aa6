//! The text index.

use fastrand::Rng;

use crate::calls::Mode::{Batch, Loop};
use crate::calls::{Call, Op};
use crate::data::text::{NAMES, Suffixes, generate};
use crate::options::Options;
use crate::peers::text::{self as peers, OPS, PLAIN};
use crate::subject::{self, Entry};
use crate::table::{Queries, figure, print, row};
use crate::timing::{ask, race};
use crate::{memory, ours, startup};

pub fn run(options: &Options) {
    for len in options.sizes(&[f64::from(256 << 20)], 250_000.0) {
        for name in NAMES.into_iter().filter(|name| options.wants_data(name)) {
            let text = generate(name, len);
            let (title, oracle) = (format!("{name}, {} bytes", text.len()), Suffixes::new(&text));
            queries(options, name, &title, &text, &oracle);
            if options.wants_row("open") {
                not_cached(options, &title, &text, &oracle);
            }
            if options.wants_row("build") {
                let ours = ours::today(options).recipe(ours::NAME, "text", OPS);
                startup::build(options, &title, &[ours, peers::suffix_array()], &text, &oracle);
            }
        }
    }
}

fn queries(options: &Options, name: &str, title: &str, text: &[u8], oracle: &Suffixes) {
    let mut calls = options.calls(OPS, &[Loop, Batch]);
    calls.retain(|call| (call.op, call.mode) != (Op::Extract, Batch));
    for call in &mut calls {
        call.size = match call.op {
            Op::Count if name == "bases" => 50,
            Op::Count => 20,
            Op::Locate => 32,
            _ => 100,
        };
    }
    if calls.is_empty() {
        return;
    }
    let mut recipes = Vec::from(peers::sdsl(options, name));
    recipes.extend(peers::genedex(options).into_iter().filter(|_| name == "bases"));
    // The peers come first, so that their builds cannot push our file out of memory.
    let mut entries = subject::peers(options, &recipes, text, &calls);
    entries.splice(..0, ours::entries(options, "text", "", OPS, text));
    let tables = Queries {
        oracle,
        entries: &entries,
        space: ("size over the text's", &|bytes| format!("{:.3}", bytes / text.len() as f64)),
        rivals: &[
            ("sdsl on plain bits", &|peer| peer.name == PLAIN),
            ("sdsl on RRR", &|peer| peer.name.contains("RRR")),
            ("the fastest genedex", &|peer| peer.name.contains("genedex")),
        ],
    };
    tables.report(options, title, &calls);
    if calls.iter().any(|call| call.op == Op::Extract) {
        entries.retain(|entry| entry.ops.contains(&Op::Extract));
        long_extract(options, title, text.len().min(1_000_000), &entries, oracle);
    }
}

/// A turn takes a peer a second or so. It gets few rounds, and needs no warm-up.
fn long_extract(options: &Options, title: &str, len: usize, entries: &[Entry], oracle: &Suffixes) {
    let call = Call { op: Op::Extract, mode: Loop, size: len as u32 };
    let random = &mut Rng::with_seed(5);
    let times = race(options.rounds.min(5), entries, |it| vec![ask(oracle, it, call, 1, random)]);
    let mut rows = vec![row("", ["ms", "over ours"])];
    for (entry, time) in entries.iter().zip(&times) {
        rows.push(row(&entry.name, [time[0] * 1e3, time[0] / times[0][0]].map(figure)));
    }
    print(&format!("{title}: extracting {len} bytes"), "From a random offset.", rows);
}

fn not_cached(options: &Options, title: &str, text: &[u8], oracle: &Suffixes) {
    let (folder, library) = (options.scratch(), ours::today(options));
    let (path, random) = (folder.path().join("text"), &mut Rng::with_seed(6));
    let recipe = library.recipe::<u8>(ours::NAME, "text", OPS);
    library.build("text", text).save(&path);
    let jobs = [
        ("count 5 patterns of 20 bytes", Op::Count, 20, 5),
        ("locate 5 hits", Op::Locate, 5, 1),
        ("extract 100 bytes", Op::Extract, 100, 1),
    ];
    let results = race(options.rounds.min(5), &jobs, |&(_, op, size, count)| {
        memory::evict(&path);
        let before = memory::disk_bytes();
        let entry = recipe.holding(library.open("text", &path, false), 0);
        let time = ask(oracle, &entry, Call { op, mode: Loop, size }, count, random);
        vec![(memory::disk_bytes() - before) / 1e6, time * count as f64 * 1e3]
    });
    let rows = jobs.iter().zip(results).map(|(job, it)| row(job.0, it.into_iter().map(figure)));
    let rows = [row("", ["MB read", "ms"])].into_iter().chain(rows).collect();
    print(&format!("{title}: a file that is not cached"), "The bytes include opening it.", rows);
}
