//! `spider-index info`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use spider_index::{Kernel, SpiderIndex};

use crate::opened::{self, BitsFlag, Entry};
use crate::ui;
use spider_index::input;
use spider_index::input::{count, grouped};

/// Show what a file holds and where its space goes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index info bits.spdr
  spider-index info bits.spdr --json | jq .ones")]
pub struct Args {
    /// The index file
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Print a line of JSON for each index in the file
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    sidecar: BitsFlag,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let entries = opened::entries(&args.path)?;
    let bits = args.sidecar.bits.as_deref();
    for entry in &entries {
        // A sidecar's header says all but the density.
        let can_open = bits.is_some() || !entry.is_sidecar();
        let index = can_open.then(|| entry.open_among(&entries, kernel, bits)).transpose()?;
        if args.json {
            ui::print(format!("{}\n", as_json(entry, kernel)))?;
        } else {
            let gap = if entry.number > 0 { "\n" } else { "" };
            ui::print(format!("{gap}{}", as_text(entry, index.as_ref(), kernel)?))?;
        }
    }
    Ok(())
}

fn as_json(entry: &Entry, kernel: Kernel) -> Value {
    let info = &entry.info;
    let sections = info.sections.iter().map(
        |section| json!({"name": section.name, "offset": section.offset, "length": section.length}),
    );
    json!({
        "index": entry.number,
        "offset": entry.offset,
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

fn as_text(entry: &Entry, index: Option<&SpiderIndex>, kernel: Kernel) -> Result<String> {
    let info = &entry.info;
    let percent = |part: u64, whole: u64| part as f64 * 100.0 / whole.max(1) as f64;
    let (major, minor) = info.format_version;
    let mut variant =
        format!("{}, {}", info.layout.name(), count(info.select_levels.into(), "select level"));
    if info.select0 {
        variant += ", select0 samples";
    }
    if let Some(offset) = info.sidecar_offset {
        write!(variant, ", sidecar from bit {}", grouped(offset))?;
    }
    let overhead = ui::overhead_percent(info).map(|percent| format!(", {percent:.2}% overhead"));
    let mut text = input::escape(&entry.name) + "\n";
    for (label, value) in [
        ("bits", grouped(info.len)),
        ("ones", format!("{} ({:.2}%)", grouped(info.ones), percent(info.ones, info.len))),
        ("density", index.map_or_else(|| "add --bits FILE to see it".into(), density)),
        ("layout", variant),
        ("kernel", kernel.name().into()),
        ("format", format!("{major}.{minor}, checksum {:08x}", info.checksum)),
        ("size", ui::size(info.file_bytes) + &overhead.unwrap_or_default()),
    ] {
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
