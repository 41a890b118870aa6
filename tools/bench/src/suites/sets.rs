//! Set operations, beside CRoaring.

use crate::calls::Mode::{Build, Check, Count};
use crate::calls::{Call, Op};
use crate::data::collection::{Collection, NAMES};
use crate::options::Options;
use crate::peers::sets::{croaring, ways};
use crate::table::{figure, print, row};
use crate::timing::{race, seconds};
use crate::{memory, ours};

const PAIRS: [Op; 4] = [Op::And, Op::Or, Op::Xor, Op::Minus];

pub fn run(options: &Options) {
    memory::keep_freed();
    let read = |folder| Collection::read(folder).unwrap_or_else(|why| Options::refuse(&why));
    let folder = options.sets.as_deref().map(read);
    for len in options.sizes(&[5e7], 1e6) {
        let mut results = Vec::new();
        for name in NAMES.into_iter().filter(|name| options.wants_data(name)) {
            match (name, &folder) {
                ("folder", None) if options.data.is_empty() => {}
                ("folder", None) => Options::refuse("the data set 'folder' needs --sets FOLDER"),
                ("folder", Some(folder)) => results.push((name, measure(options, folder))),
                _ => {
                    results.push((name, measure(options, &Collection::generate(name, len as u64))))
                }
            }
        }
        let tables = [
            ("counts of pairs", options.calls(&PAIRS, &[Count])),
            ("pairs with a result", options.calls(&PAIRS, &[Build])),
            ("many sets", options.calls(&[Op::Union, Op::Predicate], &[Count, Build])),
        ];
        for (title, calls) in tables {
            let label = |call: &Call| format!("{:?}, {:?}", call.op, call.mode).to_lowercase();
            let mut rows = vec![row("", calls.iter().map(label))];
            for (name, cells) in &results {
                let cell = |call| cells.iter().find(|cell| cell.0 == call).map(|cell| &*cell.1);
                if calls.iter().any(|&call| cell(call).is_some()) {
                    rows.push(row(name, calls.iter().map(|&call| cell(call).unwrap_or_default())));
                }
            }
            let legend = "Milliseconds: ours / CRoaring's = **our time over its time**.";
            print(&format!("Set operations, {len:e} bits: {title}"), legend, rows);
        }
    }
}

/// The cell of each call that is wanted.
fn measure(options: &Options, collection: &Collection) -> Vec<(Call, String)> {
    let ours = ours::today(options).build("sets", &collection.numbers);
    let peer = croaring(&collection.numbers);
    let mut cells = Vec::new();
    for calls in options.calls(collection.ops, &[Count, Build]).chunk_by(|a, b| a.op == b.op) {
        let (op, jobs) = (calls[0].op, collection.jobs(calls[0].op));
        let (counts, digests): (Vec<_>, Vec<_>) =
            jobs.iter().map(|operands| collection.answer(op, operands)).unzip();
        let queries = jobs.concat();
        let peers = (0..ways(op)).map(|way| ("CRoaring", &peer, way));
        let racers = Vec::from_iter([(ours::NAME, &ours, 0)].into_iter().chain(peers));
        for &call in calls {
            let ask = |nth: usize, mode| {
                let ((name, subject, size), mut answers) =
                    (racers[nth], vec![u64::MAX; jobs.len()]);
                let (time, ()) =
                    seconds(|| subject.run(Call { op, mode, size }, &queries, &mut answers));
                let right = if mode == Check { &digests } else { &counts };
                assert!(answers == *right, "{name} is wrong at {op:?}, {mode:?}");
                time * 1e3
            };
            let numbers = Vec::from_iter(0..racers.len());
            if call.mode == Build {
                numbers.iter().for_each(|&nth| _ = ask(nth, Check));
            }
            // The first of the two runs is the warm-up.
            let turn = |&nth: &usize| vec![[(); 2].map(|()| ask(nth, call.mode))[1]];
            let times = race(options.rounds, &numbers, turn).concat();
            let (ours, theirs) = (times[0], times[1..].iter().copied().fold(f64::MAX, f64::min));
            let cell = format!("{} / {} = **{:.2}**", figure(ours), figure(theirs), ours / theirs);
            cells.push((call, cell));
        }
    }
    cells
}
