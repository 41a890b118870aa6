//! `spider-index info`

use std::fmt::Write;

use anyhow::Result;
use serde_json::{Value, json};
use spider_index::{Info, Kernel, Layout, OpenOptions, SpiderIndex, TextIndex};

use crate::opened::{Choice, Opened};
use crate::screen::shown;
use crate::ui::{self, Total, count, escape, grouped};

/// A longer cell of the table pushes the rest of its own line aside, and widens no other.
const WIDEST_COLUMN: usize = 40;

/// Show what a file holds and where its space goes
///
/// A file of several indexes is shown as a table, unless --name or --index picks one. A text
/// index is summed up first, and then each of its shards is shown like an index.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index info bits.spdr
  spider-index info exons.spdr --name chr1
  spider-index info bits.spdr --json | jq .ones")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// Print a line of JSON for each index
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let file = args.index.open(OpenOptions::new().kernel(kernel))?;
    if !args.json && !args.index.is_given() && file.has_text() {
        match TextIndex::from_file(&file.indexes) {
            Ok(text) => ui::print(as_documents(&file, &text)?)?,
            Err(error) => ui::note(format_args!("{}: {}", file.name, error.message())),
        }
    }
    match args.index.pick(&file)? {
        picked if args.json => {
            let mut numbers = picked.map_or(file.numbers(), |number| number..number + 1);
            numbers.try_for_each(|number| {
                let (info, _) = look_at(&file, number)?;
                ui::print(ui::json_line(&as_json(&file, number, &info, kernel)))
            })
        }
        Some(number) => ui::print(as_text(&file, number, kernel)?),
        None => ui::print(as_table(&file)?),
    }
}

/// A sidecar without its bits is not opened: its header says all but the density. Nor is a
/// member that does not hold bits.
fn look_at(file: &Opened, number: usize) -> Result<(Info, Option<SpiderIndex>)> {
    let info = file.indexes.info(number)?;
    let can_open = info.layout.holds_bits() && (file.has_bits() || info.sidecar_offset.is_none());
    Ok((info, can_open.then(|| file.index(number)).transpose()?))
}

fn as_json(file: &Opened, number: usize, info: &Info, kernel: Kernel) -> Value {
    let sections = info.sections.iter().map(
        |section| json!({"name": section.name, "offset": section.offset, "length": section.length}),
    );
    json!({
        "index": number,
        "name": info.name,
        "offset": file.indexes.offset(number),
        "format_version": format!("{}.{}", info.format_version.0, info.format_version.1),
        "layout": info.layout.name(),
        "select_levels": info.select_levels,
        "select0": info.select0,
        "sidecar_offset": info.sidecar_offset,
        "len": info.len,
        "ones": info.ones,
        "file_bytes": info.file_bytes,
        "overhead_percent": ui::overhead_percent(info),
        "checksum": info.checksum,
        "kernel": kernel.name(),
        "sections": sections.collect::<Value>(),
    })
}

/// What all the shards of a text index hold, with its first documents.
fn as_documents(file: &Opened, text: &TextIndex) -> Result<String> {
    const LISTED: u64 = 5;
    let shards = file.numbers().flat_map(|number| file.indexes.info(number));
    let bytes = shards.filter(|info| info.layout == Layout::Text).map(|info| info.file_bytes).sum();
    let (name, kind) = (escape(&file.name), if text.is_dna() { "DNA" } else { "text" });
    let mut lines =
        format!("{name}: an index of {kind}, in {}\n", count(text.shard_count() as u64, "shard"));
    writeln!(lines, "  size     {}", ui::text_space(text, bytes))?;
    writeln!(lines, "  text     {}", ui::text_contents(text))?;
    for document in 0..text.document_count().min(LISTED) {
        let name = shown(text.document_name(document).unwrap_or_default(), b"");
        let len = grouped(text.document_len(document).unwrap_or(0));
        writeln!(lines, "    {document}{len:>16}  {name}")?;
    }
    if let more @ 1.. = text.document_count().saturating_sub(LISTED) {
        writeln!(lines, "    and {} more, which `spider-index text list` prints", grouped(more))?;
    }
    Ok(lines + "\n")
}

fn percent(part: impl Into<u128>, whole: impl Into<u128>) -> f64 {
    part.into() as f64 * 100.0 / whole.into().max(1) as f64
}

/// A line for each index, and one for their sum.
fn as_table(file: &Opened) -> Result<String> {
    const IS_TEXT: [bool; 7] = [false, true, false, false, false, true, false];
    let row = |first: String, name: String, sums: &Total, layout: &str| {
        let [len, ones] = [sums.len, sums.ones].map(ui::grouped_wide);
        let share = format!("{:.2}%", percent(sums.ones, sums.len));
        [first, name, len, ones, share, layout.into(), ui::size(sums.file_bytes)]
    };
    let heading = ["index", "name", "bits", "ones", "density", "layout", "size"];
    let (mut rows, mut total) = (vec![heading.map(String::from)], Total::default());
    for number in file.numbers() {
        let (info, _) = look_at(file, number)?;
        total.add(&info);
        let layout = if info.sidecar_offset.is_some() { "sidecar" } else { info.layout.name() };
        let name = info.name.as_deref().map_or("-".into(), escape);
        let mut cells = row(number.to_string(), name, &Total::of(&info), layout);
        if !info.layout.holds_bits() {
            (cells[2], cells[3], cells[4]) = (ui::contents(&info), "-".into(), "-".into());
        }
        rows.push(cells);
    }
    rows.push(row("total".into(), format!("{} indexes", grouped(total.indexes)), &total, ""));

    let widths: [usize; 7] = std::array::from_fn(|column| {
        let widths = rows.iter().map(|row| row[column].chars().count());
        widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    });
    let mut text = String::new();
    for row in &rows {
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            let end = if column + 1 < row.len() { "  " } else { "\n" };
            match IS_TEXT[column] {
                true => write!(text, "{cell:<width$}{end}")?,
                false => write!(text, "{cell:>width$}{end}")?,
            }
        }
    }
    Ok(text)
}

fn as_text(file: &Opened, number: usize, kernel: Kernel) -> Result<String> {
    let (info, index) = &look_at(file, number)?;
    let (major, minor) = info.format_version;
    let mut variant = info.layout.name().to_owned();
    if info.select_levels > 0 {
        write!(variant, ", {}", count(info.select_levels.into(), "select level"))?;
    }
    if info.select0 {
        variant += ", select0 samples";
    }
    if let Some(offset) = info.sidecar_offset {
        write!(variant, ", sidecar from bit {}", grouped(offset))?;
    }
    let mut text = escape(&file.label(number)) + "\n";
    if let Some(name) = &info.name {
        writeln!(text, "  name     {}", escape(name))?;
    }
    let mut lines = vec![("length", ui::contents(info))];
    if info.layout.holds_bits() {
        lines = vec![
            ("bits", grouped(info.len)),
            ("ones", format!("{} ({:.2}%)", grouped(info.ones), percent(info.ones, info.len))),
            ("density", index.as_ref().map_or_else(|| "add --bits FILE to see it".into(), density)),
        ];
    }
    for (label, value) in lines.into_iter().chain([
        ("layout", variant),
        ("kernel", kernel.name().into()),
        ("format", format!("{major}.{minor}, checksum {:08x}", info.checksum)),
        ("size", ui::space(info)),
    ]) {
        writeln!(text, "  {label:<9}{value}")?;
    }
    let rest = info.file_bytes - info.sections.iter().map(|section| section.length).sum::<u64>();
    let parts = info.sections.iter().map(|section| (section.name.as_str(), section.length));
    for (name, bytes) in parts.chain([("header, padding", rest)]) {
        let share = percent(bytes, info.file_bytes);
        writeln!(text, "    {name:<16}{:>12}{share:>8.2}%", ui::size(bytes))?;
    }
    Ok(text)
}

/// A bar for each stretch of the bits, scaled to the densest so that sparse bits show too.
fn density(index: &SpiderIndex) -> String {
    const BARS: [char; 9] = ['·', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let width = index.len().min(48);
    let shares: Vec<f64> = (0..width)
        .map(|at| {
            let (start, end) = (at * index.len() / width, (at + 1) * index.len() / width);
            index.count_ones_in(start..end).min(end - start) as f64 / (end - start) as f64
        })
        .collect();
    let most = shares.iter().copied().fold(0.0, f64::max);
    if most == 0.0 {
        return "no ones".into();
    }
    let bars = shares
        .iter()
        .map(|share| BARS[((share / most * 8.0).round() as usize).max(usize::from(*share > 0.0))]);
    let decimals = (1.0 - (most * 100.0).log10().floor()).max(0.0) as usize;
    format!("{}  up to {:.decimals$}%", String::from_iter(bars), most * 100.0)
}
