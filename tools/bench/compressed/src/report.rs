//! The targets, and the results as Markdown.

use crate::combine::Race;
use crate::queries::{Row, Table};
use crate::set::{OPS, Op};
use crate::{ours, peers};

/// The most space over the peer's, and the most time of a dense `combine` over a build's.
const SPACE: f64 = 1.1;
const COMBINE: f64 = 1.5;

/// How many times as fast as the fastest peer we mean to be.
fn target(table: &Table, subject: &str, op: Op) -> Option<f64> {
    match (subject == ours::BATCH, table.has_runs, table.in_cache, op) {
        (true, _, true, _) => None,
        (true, true, ..) => Some(3.0),
        (true, false, ..) => Some(2.0),
        (false, true, ..) => Some(1.5),
        (false, false, false, Op::Rank1 | Op::Next1) => Some(1.0),
        (false, false, ..) => Some(0.8),
    }
}

fn verdict(ratio: f64, sign: char, target: f64) -> String {
    let met = if sign == '≤' { ratio <= target } else { ratio >= target };
    format!("{ratio:.2} ({sign} {target}{})", if met { "" } else { ", **missed**" })
}

/// Three digits, or all that stand before the point.
fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize)
}

pub fn section(
    heading: &str,
    legend: &str,
    titles: &str,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let rule = "---|".repeat(titles.split('|').count());
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("### {heading}\n\n{legend}\n\n| {titles} |\n|{rule}\n{rows}\n")
}

fn find<'t>(table: &'t Table, name: &str) -> Option<&'t Row> {
    table.rows.iter().find(|row| row.name == name)
}

fn judge(table: &Table) -> Vec<String> {
    let row = |name| find(table, name).unwrap();
    let rival = if table.has_runs { peers::RL_VECTOR } else { peers::VERS };
    let space = row(ours::LOOP).bytes as f64 / row(rival).bytes as f64;
    let mut cells = vec![table.title.clone(), verdict(space, '≤', SPACE)];
    for subject in [ours::LOOP, ours::BATCH] {
        cells.extend(OPS.map(|op| {
            let peers =
                table.rows.iter().filter(|row| ![ours::LOOP, ours::BATCH].contains(&row.name));
            let fastest = peers.map(|row| row.times[op as usize]).fold(f64::INFINITY, f64::min);
            let ratio = fastest / row(subject).times[op as usize];
            target(table, subject, op).map_or(format!("{ratio:.2}"), |at| verdict(ratio, '≥', at))
        }));
    }
    cells
}

pub fn queries(tables: &[Table]) -> String {
    let widest = tables.iter().max_by_key(|table| table.rows.len()).unwrap();
    let names: Vec<&str> = widest.rows.iter().map(|row| row.name).collect();
    let grid = |heading, legend, names: &[&str], cell: fn(&Table, &Row) -> String| {
        let cells = |table: &Table| {
            let cell =
                |name: &&str| find(table, name).map_or(String::new(), |row| cell(table, row));
            [table.title.clone()].into_iter().chain(names.iter().map(cell)).collect()
        };
        section(heading, legend, &format!("data | {}", names.join(" | ")), tables.iter().map(cells))
    };
    let targets = section(
        "Targets",
        "Space is ours over vers', or on runs over `RLVector`'s. The rest is how many times as fast we\n\
         are as the fastest peer at that query. Targets are in brackets.",
        "data | space | rank, loop | next1 | select | rank, batch | next1 | select",
        tables.iter().map(judge),
    );
    let times = grid("Times", "Nanoseconds for rank / next1 / select.", &names, |_, row| {
        row.times.map(figure).join(" / ")
    });
    let structures: Vec<&str> = names.iter().copied().filter(|&name| name != ours::BATCH).collect();
    let space = grid("Space", "Bits for each one, or each run.", &structures, |table, row| {
        figure(row.bytes as f64 * 8.0 / table.pieces as f64)
    });
    targets + &times + &space.replace(ours::LOOP, "ours")
}

pub fn combined(dense: &[Race], compressed: &[Race]) -> String {
    let cells = |race: &Race, ratio: fn(f64) -> String| {
        let mut cells = vec![race.inputs.clone(), race.operation.into(), race.layout.clone()];
        cells.extend(race.seconds.map(|seconds| figure(seconds * 1e3)));
        cells.push(ratio(race.seconds[0] / race.seconds[1]));
        cells
    };
    section(
        "Combining dense indexes",
        "Milliseconds, beside a build from the words of the result.",
        "inputs | operation | result | `combine` | build | ratio",
        dense.iter().map(|race| cells(race, |ratio| verdict(ratio, '≤', COMBINE))),
    ) + &section(
        "Combining compressed indexes",
        "Milliseconds. Ours ends with a whole index; Roaring's result is not optimised or serialised.",
        "inputs | operation | result | `combine` | Roaring | ratio",
        compressed.iter().map(|race| cells(race, figure)),
    )
}

pub fn hardware(rounds: usize) -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let [name, family, model] = ["model name", "cpu family", "model"].map(|wanted| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == wanted).map_or("unknown", |(_, value)| value.trim())
    });
    let kernel = spider_index::Kernel::best().name();
    format!(
        "Measured on {name} (family {family}, model {model}) with the `{kernel}` kernel, in {rounds} rounds.\n\n"
    )
}
