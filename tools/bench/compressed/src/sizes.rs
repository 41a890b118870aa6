//! The size of every layout, and of Roaring, on real data.

use spider_index::{BuildOptions, Layout};

use crate::ours;
use crate::set::Set;
use crate::shards::Shards;
use crate::sources::{self, CONSERVED, EXONS, REPEATS};

pub const TITLES: &str = "data | bits | ones | runs | `interleaved` | `plain` | `sparse` | `runs` | `auto` picks | Roaring";

fn row(name: &str, set: &Set) -> Vec<String> {
    let build = |options| {
        let index = ours::build(set, options);
        assert!(index.iter_runs(..).eq(set.runs()), "{name}, {}", ours::layout_of(&index));
        index
    };
    let kilobytes = |bytes: u64| format!("{} KB", grouped((bytes + 500) / 1000));
    let mut cells = vec![name.to_owned()];
    cells.extend([set.len(), set.ones(), set.runs().count() as u64].map(grouped));
    for layout in [Layout::Interleaved, Layout::Plain, Layout::Sparse, Layout::Runs] {
        cells.push(kilobytes(build(BuildOptions::new().layout(layout)).as_bytes().len() as u64));
    }
    cells.push(ours::layout_of(&build(BuildOptions::new().auto_layout())));
    cells.push(kilobytes(Shards::new(set, set.len()).bytes()));
    cells
}

fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

pub fn rows() -> Vec<Vec<String>> {
    let tracks = [("exons", EXONS), ("conserved elements", CONSERVED), ("simple repeats", REPEATS)];
    let mut rows = vec![row("line ends", &sources::line_ends())];
    rows.extend(tracks.map(|(name, track)| row(name, &sources::track(track))));
    rows
}
