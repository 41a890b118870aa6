//! `spider-index build`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use spider_index::input::{self, BitOrder, ByteSet, Event, Format, Summary, parse_argument};
use spider_index::{BuildOptions, Builder, Built, Error, ErrorKind, Kernel, Output};

use crate::args::{self, one_of, usage};
use crate::files::{self, InputFile};
use crate::reading::{self, GenomeFlags, TableFlags};
use crate::ui::{self, Progress, Total};
use crate::variant::{LayoutFlag, VariantFlags};
use crate::writing::Writing;

/// Build an index from bits in any of several formats
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index build mask.npy mask.spdr
  spider-index build book.txt lines.spdr --ones '\\n'
  spider-index build packed.bin out.spdr --bit-order msb --len 8e9
  spider-index build hits.csv hits.spdr --format positions --column pos
  spider-index build exons.bed.gz exons.spdr --genome hg19.sizes
  spider-index build calls.vcf.gz calls.spdr --genome hg19.sizes
  spider-index build genes.tsv genes.spdr --columns 2,3,4 --one-based
  spider-index build genome.fa.gz gaps.spdr --format fasta --ones Nn --layout auto
  spider-index build flags.parquet flag.spdr --column flag --nulls 0
  spider-index build logs.parquet country.spdr --column country --by-value
  seq 0 7 1000 | spider-index build - sevens.spdr --format positions

Without --layout, intervals, bed, vcf, gff and --by-value get auto, and the rest interleaved.
Numbers may be written 8000000, 8_000_000, 8,000,000 or 8e6.")]
pub struct Args {
    /// The bits: a file, a folder of Parquet parts, or - for standard input
    input: PathBuf,

    /// The index to write, or -. An older file is replaced only once the new one is whole
    output: PathBuf,

    /// Replace the output even if it looks like data, as after `build *.bits`
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    index: Index,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the input")]
struct Reading {
    /// The input's format, if it cannot be told from the file
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Option<Format>,

    /// The length in bits: cuts the input, or pads it with zeros
    #[arg(long, value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    len: Option<u64>,

    /// Make a bit of each byte, or of each base of FASTA: 1 if it is in SET, written as for tr
    #[arg(long, value_name = "SET")]
    ones: Option<ByteSet>,

    /// Which bit of a raw byte is first; numpy.packbits writes msb [default: lsb]
    #[arg(long, value_name = "ORDER", value_parser = args::bit_order())]
    bit_order: Option<BitOrder>,

    /// Skip the first N bits of raw input
    #[arg(long, value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    offset: Option<u64>,

    #[command(flatten)]
    table: TableFlags,

    /// Build an index for each value of the column, named by that value: a bitmap index. The values
    /// are text or integers, at most 1,000,000 different ones
    #[arg(long)]
    by_value: bool,

    #[command(flatten)]
    columns: GenomeFlags,

    /// The order and lengths of the chromosomes: a chrom.sizes or .fai file, not -
    #[arg(long, value_name = "FILE")]
    genome: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The index")]
struct Index {
    /// A name for the index, by which the other commands' --name finds it in a file of several
    #[arg(long, value_parser = |name: &str| Output::memory().name(name).map(|_| name.to_owned()))]
    name: Option<String>,

    #[command(flatten)]
    variant: VariantFlags,

    /// Leave the bits in the raw input file and write just the index; implies --layout plain
    #[arg(long)]
    sidecar: bool,
}

impl Reading {
    fn options(&self) -> Result<input::Options> {
        let mut options = input::Options::default();
        options.format = self.format;
        options.bit_order = self.bit_order;
        options.ones = self.ones.clone();
        options.len = self.len;
        options.offset = self.offset;
        options.genome = self.genome.clone();
        options.by_value = self.by_value;
        self.table.set(&mut options);
        self.columns.set(&mut options);
        options.check().map_err(usage)?;
        Ok(options)
    }
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let reading = args.reading.options()?;
    if args.index.sidecar {
        check_sidecar_flags(args)?;
    }
    let variant = args.index.variant.options(kernel)?;
    let inputs = [&args.input].into_iter().chain(&reading.genome);
    let writing = Writing::start(&args.output, inputs, args.force)?;
    let mut output = writing.create()?;
    let refuse_slip = |head: &[u8]| writing.refuse_slip(&args.input, head);
    if let Some(name) = &args.index.name {
        output = output.name(name)?;
    }
    let name = files::input_name(&args.input);

    let (built, how, notes, total) = if args.index.sidecar {
        let mut input = InputFile::open(&args.input)?;
        let (built, notes) = build_sidecar(&mut input, &reading, output, variant, refuse_slip)?;
        let total = Total::of(built.info());
        (built, "raw (lsb first), as a sidecar".into(), notes, total)
    } else {
        let (input, size) = reading::open(&args.input)?;
        let progress = Progress::bytes("building", size);
        let mut input = input.watch(watcher(&progress));
        refuse_slip(input.head()?)?;
        let (built, summary) = input.build(&reading, output, variant).map_err(as_usage)?;
        let Summary { reading, mut notes, advice, indexes, len, ones, file_bytes, .. } = summary;
        notes.extend(advice.map(|advice| advice.to_string()));
        (built, reading, notes, Total { indexes, len: len.into(), ones: ones.into(), file_bytes })
    };
    let space =
        if total.indexes == 1 { ui::space(built.info()) } else { ui::size(total.file_bytes) };
    writing.deliver(built)?;
    notes.iter().for_each(|note| ui::note(format_args!("{name}: {note}")));
    let output = files::output_name(&args.output);
    ui::done("built", format_args!("{output} from {how}: {total}, {space}"));
    Ok(())
}

/// Options that do not go together are wrong usage.
fn as_usage(error: Error) -> anyhow::Error {
    if matches!(error.kind(), ErrorKind::InvalidArgument { .. }) {
        usage(error)
    } else {
        error.into()
    }
}

/// Shows progress.
fn watcher(progress: &Progress) -> impl FnMut(Event) -> spider_index::Result<()> {
    let (mut expected, mut is_writing) = (0, false);
    move |event| {
        match event {
            Event::Read { bytes, .. } if !is_writing => progress.bar.set_position(bytes),
            Event::Expect { len, .. } => expected = len,
            Event::Written { len, .. } => {
                if !std::mem::replace(&mut is_writing, true) {
                    progress.restart("writing", Some(expected / 8));
                }
                progress.bar.set_position(len / 8);
            }
            Event::Finishing => progress.wait("finishing"),
            _ => {}
        }
        Ok(())
    }
}

fn check_sidecar_flags(args: &Args) -> Result<()> {
    if let Some(layout) = args.index.variant.layout.filter(|&layout| layout != LayoutFlag::Plain) {
        let name = args::name_of(layout);
        let why = "--sidecar leaves the bits untouched, so it cannot go with";
        return Err(usage(format!("{why} --layout {name}")));
    } else if files::is_dash(&args.input) {
        return Err(usage(
            "--sidecar leaves the bits in their file, so name that file, not standard input",
        ));
    }
    Ok(())
}

fn build_sidecar(
    input: &mut InputFile,
    reading: &input::Options,
    output: Output,
    variant: BuildOptions,
    refuse_slip: impl Fn(&[u8]) -> Result<()>,
) -> Result<(Built, Vec<String>)> {
    let name = input.name.clone();
    ensure!(input.is_regular(), "{name}: --sidecar needs a regular file to leave the bits in");
    // SAFETY: the manual excludes a file that is changed in place while a command reads it.
    let bytes = unsafe { input.bytes() }?;
    let bytes = bytes.as_ref();
    refuse_slip(bytes)?;
    let (range, notes) = input::sidecar_range(bytes, &name, reading).map_err(as_usage)?;
    let _progress = Progress::spinner("building");
    let built = Builder::sidecar(bytes, range, output, variant)?;
    Ok((built, notes.iter().map(ToString::to_string).collect()))
}
