//! `spider-index export`

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use spider_index::export::Format;
use spider_index::input::BitOrder;
use spider_index::{ErrorKind, Info, Kernel, OpenOptions, Replacement};

use crate::args::{self, usage};
use crate::files;
use crate::opened::{Choice, Opened};
use crate::system::Cleanup;
use crate::ui::{self, Progress, Total, escape, grouped};

/// Give the bits back
#[derive(clap::Args)]
#[command(after_help = "\
Formats:
  raw        packed bytes
  text       one line of 0 and 1
  positions  a line for each one
  npy        a NumPy array of bool
  intervals  a line for each run of ones: its start, and its end, which is excluded
  bed        the same after the index's name, for every named index
  roaring    a portable Roaring bitmap: the 32-bit form if the ones fit, and else the 64-bit one
  roaring64  always the 64-bit form

Examples:
  spider-index export bits.spdr bits.bin
  spider-index export bits.spdr mask.npy --format npy
  spider-index export exons.spdr exons.bed
  spider-index export bits.spdr - --format positions | head")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// The file to write, or -. An older file is replaced only once the new one is whole
    output: PathBuf,

    /// What to write [default: bed or roaring if the output's name ends so, and else raw]
    #[arg(long, value_parser = args::one_of(Format::ALL, Format::name))]
    format: Option<Format>,

    /// Which bit of a raw byte is first [default: lsb]
    #[arg(long, value_name = "ORDER", value_parser = args::bit_order())]
    bit_order: Option<BitOrder>,

    /// Do not verify the index first, to save what can be saved of a damaged one
    #[arg(long)]
    no_verify: bool,

    /// Replace the output even if it is an index, as after `export *.spdr`
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let format = args.format.map_or_else(|| unnamed_format(&args.output), Ok)?;
    let format_name = format.name();
    let format = match (format, args.bit_order) {
        (_, None) => format,
        (Format::Raw(_), Some(order)) => Format::Raw(order),
        _ => bail!(usage(format!(
            "--bit-order is for raw output; it cannot go with --format {format_name}"
        ))),
    };
    if !matches!(format, Format::Text | Format::Positions | Format::Intervals | Format::Bed) {
        files::refuse_terminal(&args.output)?;
    }
    let cleanup = Cleanup::start()?;
    let file = args.index.open(OpenOptions::new().kernel(kernel))?;
    let numbers = match format {
        Format::Bed => {
            args.index.refuse_matrix(&file)?;
            chromosomes(&file, args.index.pick(&file)?)?
        }
        _ => vec![args.index.pick_one(&file)?],
    };
    args.index.paths().try_for_each(|input| files::require_distinct(input, &args.output))?;

    let name = files::output_name(&args.output);
    let create = || Ok(Replacement::new(&args.output)?);
    let to_file = !files::is_stdout(&args.output);
    let mut output = to_file.then(|| cleanup.create(create, Replacement::temp_path)).transpose()?;
    if output.as_ref().and_then(Replacement::temp_path).is_some() && !args.force {
        spare_index(&args.index.path, &args.output)?;
    }

    let progress = Progress::spinner("verifying");
    let (mut total, mut least, mut loses_len) = (Total::default(), 0, false);
    for &number in &numbers {
        let index = file.index(number)?;
        if !args.no_verify {
            file.verify_first(number, &index)?;
        }
        total.add(&index.info());
        least += format.min_bytes(index.view());
        loses_len |= !format.keeps_len(index.view());
    }
    output.as_ref().map_or(Ok(()), |output| output.require_space(least))?;

    progress.restart("exporting", u64::try_from(total.len / 8).ok());
    let out: Box<dyn Write> = match &mut output {
        Some(output) => Box::new(output),
        None => Box::new(files::unbuffered(io::stdout())?),
    };
    write(args, format, &file, &numbers, out, &progress).context(name.clone())?;
    progress.wait("finishing");
    output.map_or(Ok(()), Replacement::finish)?;
    drop(progress);

    if to_file {
        if loses_len {
            let flag = match format {
                Format::Bed => "--genome FILE".into(),
                _ => format!("--len {}", total.len),
            };
            ui::note(format_args!("this format has no length; to read it back, give {flag}"));
        }
        ui::done("exported", format_args!("{name} as {format_name}: {total}"));
    }
    Ok(())
}

fn write(
    args: &Args,
    format: Format,
    file: &Opened,
    numbers: &[usize],
    out: impl Write,
    progress: &Progress,
) -> Result<()> {
    let (mut out, mut done) = (BufWriter::with_capacity(1 << 18, out), 0u64);
    let shown = if files::is_terminal(&args.output) { escape } else { str::to_owned };
    for &number in numbers {
        let index = file.index(number)?;
        let name = shown(index.name().unwrap_or_default());
        let reach = |position| progress.bar.set_position(done.saturating_add(position / 8));
        format.write(index.view(), &name, &mut out, reach)?;
        done = done.saturating_add(index.len() / 8);
    }
    Ok(out.flush()?)
}

/// Raw, unless the name of the output promises something else.
fn unnamed_format(output: &Path) -> Result<Format> {
    let ending = output.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let way_out = match &ending[..] {
        "bed" => return Ok(Format::Bed),
        "roaring" => return Ok(Format::Roaring),
        "npy" => "add --format npy, or --format raw for packed bytes",
        "txt" | "csv" | "tsv" | "json" => {
            "add --format text, positions or intervals, or --format raw for packed bytes"
        }
        "parquet" => {
            "export writes no Parquet, so give --format npy or positions, and another name"
        }
        "gz" | "zst" => "export does not compress, so give --format, export to - and pipe it on",
        _ => return Ok(Format::Raw(BitOrder::Lsb)),
    };
    let name = files::output_name(output);
    Err(usage(format!("{name}: the name says .{ending}, but this would be raw bytes; {way_out}")))
}

/// The indexes for a BED file: the one picked, or else all that have a name.
fn chromosomes(file: &Opened, picked: Option<usize>) -> Result<Vec<usize>> {
    let all = picked.map_or(file.numbers(), |number| number..number + 1);
    let mut numbers = Vec::new();
    for (number, name) in all.clone().filter_map(|at| Some((at, file.indexes.name(at)?))) {
        if picked.is_none() {
            // Two of one name would read back as one.
            file.find(name)?;
        }
        Format::Bed.check_name(name).with_context(|| file.label(number))?;
        numbers.push(number);
    }
    ensure!(
        !numbers.is_empty(),
        "{}: BED needs the name of a chromosome, and there is none; use --format intervals, or \
         build with --name",
        picked.map_or(file.name.clone(), |number| file.label(number))
    );
    if numbers.len() < all.len() {
        let [unnamed, all] = [all.len() - numbers.len(), all.len()].map(|n| grouped(n as u64));
        ui::note(format_args!(
            "{}: left out for want of a name: {unnamed} of {all} indexes",
            file.name
        ));
    }
    Ok(numbers)
}

/// Refuses to replace an index, which is never the result of an earlier export.
fn spare_index(input: &Path, output: &Path) -> Result<()> {
    // Two bare names are no pattern's doing, and scripts reuse such names for anything.
    let has_ending = input.extension().or(output.extension()).is_some();
    let Some(Ok(file)) = has_ending.then(|| File::open(output)) else { return Ok(()) };
    let (name, mut head) = (files::output_name(output), Vec::new());
    file.take(8).read_to_end(&mut head).context(name.clone())?;
    let is_foreign = |error: spider_index::Error| matches!(error.kind(), ErrorKind::NotAnIndex);
    ensure!(
        head.len() < 8 || Info::from_bytes(&head).is_err_and(is_foreign),
        "{name}: this file would be lost: it is an index, and export writes none; name another \
         output, or add --force"
    );
    Ok(())
}
