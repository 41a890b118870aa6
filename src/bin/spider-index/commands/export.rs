//! `spider-index export`

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use spider_index::{IndexView, Kernel, OpenOptions, Replacement};

use crate::args::{self, one_of, usage};
use crate::files;
use crate::opened::Choice;
use crate::system::{self, Cleanup};
use crate::ui::{self, Progress};
use spider_index::input::{BitOrder, Format};

const FORMATS: [Format; 4] = [Format::Raw, Format::Text, Format::Positions, Format::Npy];

/// The bits converted between two steps of the progress bar.
const CHUNK: u64 = 1 << 20;

/// Give the bits back
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index export bits.spdr bits.bin
  spider-index export bits.spdr mask.npy --format npy
  spider-index export bits.spdr - --format positions | head")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// The file to write, or - for standard output
    output: PathBuf,

    /// Packed bytes, a line of 0 and 1, a line for each one, or a NumPy bool array [default: raw]
    #[arg(long, value_parser = one_of(&FORMATS, Format::name))]
    format: Option<Format>,

    /// Which bit of a raw byte is first [default: lsb]
    #[arg(long, value_name = "ORDER", value_parser = args::bit_order())]
    bit_order: Option<BitOrder>,

    /// Do not verify the index first, to save what can be saved of a damaged one
    #[arg(long)]
    no_verify: bool,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let format = args.format.map_or_else(|| unnamed_format(&args.output), Ok)?;
    if args.bit_order.is_some() && format != Format::Raw {
        return Err(usage(format!("--bit-order cannot go with --format {}", format.name())));
    }
    if matches!(format, Format::Raw | Format::Npy) {
        files::refuse_terminal(&args.output)?;
    }
    let cleanup = Cleanup::start()?;
    let index = args.index.open(OpenOptions::new().kernel(kernel))?;
    for input in [&args.index.path].into_iter().chain(&args.index.sidecar.bits) {
        files::require_distinct(input, &args.output)?;
    }
    let view = index.view();
    let progress = Progress::spinner("verifying");
    if !args.no_verify {
        let name = files::input_name(&args.index.path);
        view.verify().map_err(|error| anyhow!("{name}: {error}, or add --no-verify"))?;
    }
    progress.restart("exporting", Some(view.len() / 8));

    let name = files::output_name(&args.output);
    let create = || Ok(Replacement::new(&args.output)?);
    let to_file = !files::is_dash(&args.output);
    let mut output = to_file.then(|| cleanup.create(create, Replacement::temp_path)).transpose()?;
    if let Some(path) = output.as_ref().and_then(Replacement::temp_path) {
        let least = match format {
            Format::Raw => view.len().div_ceil(8),
            Format::Positions => view.count_ones() * 2,
            _ => view.len(),
        };
        system::require_space(&files::folder_of(path), least, &name)?;
    }
    match &mut output {
        Some(output) => write(view, format, args.bit_order, output, &progress),
        None => write(view, format, args.bit_order, files::unbuffered(io::stdout())?, &progress),
    }
    .context(name.clone())?;
    progress.wait("finishing");
    output.map_or(Ok(()), Replacement::finish)?;
    drop(progress);

    if !files::is_dash(&args.output) {
        explain(view, format);
        ui::done(
            "exported",
            format_args!("{name} as {}: {}", format.name(), ui::contents(&index.info())),
        );
    }
    Ok(())
}

/// Raw, unless the name of the output promises something else.
fn unnamed_format(output: &Path) -> Result<Format> {
    let ending = output.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let way_out = match &ending[..] {
        "npy" => "add --format npy, or --format raw for packed bytes",
        "txt" | "csv" | "tsv" => "add --format text or positions, or --format raw for packed bytes",
        "gz" | "zst" => "export does not compress, so give --format, export to - and pipe it on",
        _ => return Ok(Format::Raw),
    };
    let name = files::output_name(output);
    Err(usage(format!("{name}: the name says .{ending}, but this would be raw bytes; {way_out}")))
}

/// Points out what the file cannot tell of itself.
fn explain(view: IndexView, format: Format) {
    let loses_len = match format {
        Format::Raw => !view.len().is_multiple_of(8),
        Format::Positions => {
            view.len().checked_sub(1).and_then(|last| view.get(last)) == Some(false)
        }
        _ => false,
    };
    if loses_len {
        ui::note(format_args!(
            "this format has no length; to read it back, give --len {}",
            view.len()
        ));
    }
}

fn write(
    view: IndexView,
    format: Format,
    order: Option<BitOrder>,
    out: impl Write,
    progress: &Progress,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 18, out);
    if format == Format::Npy {
        out.write_all(&npy_header(view.len()))?;
    }
    let (mut packed, mut spread) = (Vec::new(), Vec::new());
    let mut digits = itoa::Buffer::new();
    for start in (0..view.len()).step_by(CHUNK as usize) {
        progress.bar.set_position(start / 8);
        let end = view.len().min(start + CHUNK);
        if format == Format::Positions {
            for position in view.iter_ones(start..end) {
                out.write_all(digits.format(position).as_bytes())?;
                out.write_all(b"\n")?;
            }
            continue;
        }
        packed.clear();
        for at in (start..end).step_by(64) {
            let word = view.get_bits(at, (end - at).min(64) as u32).unwrap_or_default();
            packed.extend(word.to_le_bytes());
        }
        if format == Format::Raw {
            if order == Some(BitOrder::Msb) {
                packed.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            out.write_all(&packed[..(end - start).div_ceil(8) as usize])?;
        } else {
            let zero = if format == Format::Text { b'0' } else { 0 };
            spread.clear();
            spread.extend(packed.iter().map(|&byte| unpack_eight(byte, zero)));
            out.write_all(&spread.as_flattened()[..(end - start) as usize])?;
        }
    }
    if format == Format::Text {
        out.write_all(b"\n")?;
    }
    out.flush()
}

/// A byte for each bit: `zero`, or one more.
fn unpack_eight(byte: u8, zero: u8) -> [u8; 8] {
    const EACH: u64 = 0x0101_0101_0101_0101;
    // Copy i keeps bit i, and adding 0x7f carries that to its top.
    let kept = (u64::from(byte) * EACH) & 0x8040_2010_0804_0201;
    ((((kept + EACH * 0x7f) >> 7) & EACH) + EACH * u64::from(zero)).to_le_bytes()
}

/// Version 1.0, padded to 128 bytes as NumPy pads it.
fn npy_header(len: u64) -> Vec<u8> {
    let dictionary = format!("{{'descr': '|b1', 'fortran_order': False, 'shape': ({len},), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{dictionary:<117}\n").as_bytes()].concat()
}
