//! `spider-index build`

use std::io;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use spider_index::{BuildOptions, Builder, Built, Kernel, Layout, Output};

use crate::args::{self, one_of, usage};
use crate::files::{self, InputFile};
use crate::input::{
    self, BitOrder, ByteSet, Column, Compression, Format, Sink, Summary, count, parse_argument,
};
use crate::system::{self, Cleanup};
use crate::ui::{self, Progress};

/// Build an index from bits in any of several formats
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index build mask.npy mask.spdr
  spider-index build book.txt lines.spdr --ones '\\n'
  spider-index build packed.bin out.spdr --bit-order msb --len 8e9
  spider-index build hits.csv hits.spdr --format positions --column pos
  seq 0 7 1000 | spider-index build - sevens.spdr --format positions

Numbers may be written 8000000, 8_000_000, 8,000,000 or 8e6.")]
pub struct Args {
    /// The bits, or - for standard input
    input: PathBuf,

    /// The index to write, or -. An older file is replaced only once the new one is whole
    output: PathBuf,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    variant: Variant,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the input")]
struct Reading {
    /// The input's format, if it cannot be told from the file
    #[arg(long, value_parser = one_of(&Format::ALL, Format::name))]
    format: Option<Format>,

    /// The length in bits: cuts the input, or pads it with zeros
    #[arg(long, value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    len: Option<u64>,

    /// Make a bit of each byte: 1 if it is in SET, written as for tr
    #[arg(long, value_name = "SET", value_parser = ByteSet::parse)]
    ones: Option<ByteSet>,

    /// Which bit of a raw byte is first; numpy.packbits writes msb [default: lsb]
    #[arg(long, value_name = "ORDER", value_parser = args::bit_order())]
    bit_order: Option<BitOrder>,

    /// Skip the first N bits of raw input
    #[arg(long, value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    offset: Option<u64>,

    /// Read positions that count from 1
    #[arg(long)]
    one_based: bool,

    /// Read one column of a table, by its header or counted from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<String>,

    /// The first row is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,

    /// The first row is data
    #[arg(long)]
    no_header: bool,

    /// How the input is compressed
    #[arg(long, value_name = "KIND", default_value = "auto")]
    #[arg(value_parser = one_of(&Compression::ALL, Compression::name))]
    compression: Compression,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The index")]
struct Variant {
    /// Counts among the bits, for the fastest rank, or apart from them [default: interleaved]
    #[arg(long, value_parser = one_of(&[Layout::Interleaved, Layout::Plain], Layout::name))]
    layout: Option<Layout>,

    /// Levels of select samples [default: 2 if interleaved, 1 if plain]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = one_of(&[1u8, 2], |levels| if levels == 1 { "1" } else { "2" }))]
    select_levels: Option<u8>,

    /// Sample the zeros too, which makes select0 as fast as select1
    #[arg(long)]
    select0: bool,

    /// Leave the bits in the raw input file and write just the index; implies --layout plain
    #[arg(long)]
    sidecar: bool,
}

impl Reading {
    fn options(&self) -> Result<input::Options> {
        let options = input::Options {
            format: self.format,
            bit_order: self.bit_order,
            ones: self.ones.clone(),
            one_based: self.one_based,
            len: self.len,
            offset: self.offset,
            column: self.column.as_deref().map(Column::parse),
            header: (self.header || self.no_header).then_some(self.header),
            compression: self.compression,
            scratch: None,
        };
        options.implied_format().map_err(usage)?;
        Ok(options)
    }
}

impl Variant {
    fn options(&self, kernel: Kernel) -> BuildOptions {
        let default = if self.sidecar { Layout::Plain } else { Layout::Interleaved };
        let options = BuildOptions::new().layout(self.layout.unwrap_or(default));
        let options = options.select0(self.select0).kernel(kernel);
        match self.select_levels {
            Some(levels) => options.select_levels(levels),
            None => options,
        }
    }
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let mut reading = args.reading.options()?;
    if args.variant.sidecar {
        check_sidecar_flags(args, &reading)?;
    }
    files::refuse_terminal(&args.output)?;
    let cleanup = Cleanup::start()?;
    let mut input = InputFile::open(&args.input)?;
    files::require_distinct(&args.input, &args.output)?;
    let to_stdout = files::is_dash(&args.output);
    let create = || Ok(if to_stdout { Output::spool() } else { Output::file(&args.output) }?);
    let output = cleanup.create(create, Output::temp_path)?;
    let folder = output.temp_path().map_or_else(std::env::temp_dir, files::folder_of);
    reading.scratch = Some(folder.clone());
    let target = Target { options: args.variant.options(kernel), folder };

    let (built, summary) = if args.variant.sidecar {
        build_sidecar(&mut input, &reading, output, &target)?
    } else {
        build(&input, &reading, output, &target)?
    };
    let info = built.info().clone();
    if to_stdout {
        built.write_to(files::unbuffered(io::stdout())?).context("standard output")?;
    }
    summary.notes.iter().for_each(|note| ui::note(format_args!("{}: {note}", input.name)));
    let overhead = ui::overhead_percent(&info).map(|percent| format!(", {percent:.2}% overhead"));
    ui::done(
        "built",
        format_args!(
            "{} from {}: {}, {}{}",
            files::output_name(&args.output),
            summary.reading,
            ui::contents(&info),
            ui::size(info.file_bytes),
            overhead.unwrap_or_default()
        ),
    );
    Ok(())
}

/// What is built, and the folder whose disk must hold it.
struct Target {
    options: BuildOptions,
    folder: PathBuf,
}

impl Target {
    /// Checks for room for an index of `len` bits, less `spared` bytes.
    fn require_space(&self, len: u64, spared: u64) -> Result<()> {
        let bytes = self.options.max_file_bytes(len).saturating_sub(spared);
        system::require_space(&self.folder, bytes, &format!("an index of {}", count(len, "bit")))
    }
}

fn build(
    input: &InputFile,
    reading: &input::Options,
    output: Output,
    target: &Target,
) -> Result<(Built, Summary)> {
    let progress = Progress::bytes("building", input.size);
    let builder = Builder::new(output, target.options)?;
    let mut sink = Feed { builder, target, progress: &progress, len: 0, is_filling: false };
    let mut reader = progress.bar.wrap_read(&input.file);
    let summary = input::read(reading, &input.name, input.size, &mut reader, &mut sink)
        // The builder's errors are about the output, and name it.
        .map_err(|error| {
            if error.is::<spider_index::Error>() {
                error
            } else {
                error.context(input.name.clone())
            }
        })?;
    progress.wait("finishing");
    Ok((sink.builder.finish()?, summary))
}

/// The builder as the input formats see it.
struct Feed<'a> {
    builder: Builder,
    target: &'a Target,
    progress: &'a Progress,
    len: u64,
    /// Whether the input has been read, and progress is that of the bits written.
    is_filling: bool,
}

impl Feed<'_> {
    fn show_filling(&mut self) {
        if !std::mem::replace(&mut self.is_filling, true) {
            self.progress.restart("writing", Some(self.len / 8));
        }
        self.progress.bar.set_position(self.builder.len() / 8);
    }
}

impl Sink for Feed<'_> {
    fn expect(&mut self, len: u64) -> Result<()> {
        self.len = len;
        self.target.require_space(len, 0)
    }

    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        Ok(self.builder.push_bits(bytes, range)?)
    }

    fn zeros(&mut self, mut count: u64) -> Result<()> {
        while count > 0 {
            self.show_filling();
            let step = count.min(1 << 28);
            self.builder.push_run(false, step)?;
            count -= step;
        }
        Ok(())
    }

    fn ones_at(&mut self, positions: &[u64]) -> Result<()> {
        self.show_filling();
        Ok(self.builder.push_positions(positions)?)
    }
}

fn check_sidecar_flags(args: &Args, reading: &input::Options) -> Result<()> {
    let is_packed = matches!(reading.compression, Compression::Gzip | Compression::Zstd);
    let problem = if args.variant.layout == Some(Layout::Interleaved) {
        "--sidecar leaves the bits untouched, so it cannot go with --layout interleaved"
    } else if reading.implied_format()?.is_some_and(|format| format != Format::Raw) || is_packed {
        "--sidecar uses the input as it is, so that must be raw bits, not compressed"
    } else if reading.bit_order == Some(BitOrder::Msb) {
        "--sidecar needs the lowest bit first, so it cannot go with --bit-order msb"
    } else if files::is_dash(&args.input) {
        "--sidecar leaves the bits in their file, so name that file, not standard input"
    } else {
        return Ok(());
    };
    Err(usage(problem))
}

fn build_sidecar(
    input: &mut InputFile,
    reading: &input::Options,
    output: Output,
    target: &Target,
) -> Result<(Built, Summary)> {
    let name = input.name.clone();
    ensure!(input.is_regular(), "{name}: --sidecar needs a regular file to leave the bits in");
    let bytes = input.bytes()?;
    let bytes = (*bytes).as_ref();
    let notes = input::check_in_place(reading, &name, bytes).context(name.clone())?;
    let (held, start) = (bytes.len() as u64 * 8, reading.offset.unwrap_or(0));
    let len = reading.len.unwrap_or(held.saturating_sub(start));
    ensure!(
        start.checked_add(len).is_some_and(|end| end <= held),
        "{name}: --offset and --len reach past the file's {}, and a sidecar cannot pad it",
        count(held, "bit")
    );
    target.require_space(len, len / 8)?;
    let _progress = Progress::spinner("building");
    let built = Builder::sidecar(bytes, start..start + len, output, target.options)?;
    Ok((built, Summary { reading: "raw (lsb first), as a sidecar".into(), notes }))
}
