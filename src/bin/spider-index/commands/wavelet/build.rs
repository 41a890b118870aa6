//! `spider-index wavelet build`

use std::path::PathBuf;

use anyhow::Result;
use spider_index::input::{Event, Format, Options, Sequence, Summary};
use spider_index::{IndexWriter, Output, WaveletOptions};

use crate::args::{one_of, usage};
use crate::files;
use crate::reading::{self, TableFlags};
use crate::ui::{self, Progress, count};
use crate::writing::Writing;

const FORMATS: &[Format] = &[Format::Bytes, Format::Npy, Format::Text, Format::Parquet];

/// Build a wavelet matrix from bytes or whole numbers
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index wavelet build book.txt book.spdr --format bytes
  spider-index wavelet build tokens.npy tokens.spdr --arity 4
  spider-index wavelet build table.parquet tokens.spdr --column token
  seq 1000 | spider-index wavelet build - numbers.spdr --format text

The values are held in memory, and the build takes about as much again.")]
pub struct Args {
    /// The values: a file, a folder of Parquet parts, or - for standard input
    input: PathBuf,

    /// The matrix to write, or -. An older file is replaced only once the new one is whole
    output: PathBuf,

    /// The input's format: a value for each byte, a NumPy array, numbers written out, or Parquet.
    /// Only npy and parquet can be told from the file
    #[arg(long, value_parser = one_of(FORMATS, Format::name))]
    format: Option<Format>,

    #[command(flatten)]
    table: TableFlags,

    /// 4 puts two bits of each value in a level. That is faster, and takes 16% of extra space, not 4%
    #[arg(long, default_value = "2", value_parser = one_of(&[2u8, 4], |arity| if arity == 2 { "2" } else { "4" }))]
    arity: u8,

    /// A name for the matrix, so that `cat` can join several in one file
    #[arg(long)]
    name: Option<String>,

    /// Replace the output even if it looks like data, as after `wavelet build *.npy`
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let mut shape = WaveletOptions::new().arity(args.arity);
    if let Some(name) = &args.name {
        // A bad name should not wait for the input to be read.
        Output::memory().name(name).map_err(|error| usage(format!("--name: {error}")))?;
        shape = shape.name(name);
    }
    let writing = Writing::start(&args.output, [&args.input], args.force)?;
    let (name, (input, size)) = (files::input_name(&args.input), reading::open(&args.input)?);
    let mut writer = IndexWriter::new(writing.create()?);

    let progress = Progress::bytes("reading", size);
    let mut input = input.watch(|event| {
        if let Event::Read { bytes, .. } = event {
            progress.bar.set_position(bytes);
        }
        Ok(())
    });
    writing.refuse_slip(&args.input, input.head()?)?;
    let mut options = Options::default();
    options.format = args.format;
    args.table.set(&mut options);
    let (sequence, Summary { reading: how, notes, .. }) = input.read_sequence(&options)?;
    let levels = match sequence {
        Sequence::U8(values) => write(&values, &shape, &mut writer, &progress),
        Sequence::U16(values) => write(&values, &shape, &mut writer, &progress),
        Sequence::U32(values) => write(&values, &shape, &mut writer, &progress),
        Sequence::U64(values) => write(&values, &shape, &mut writer, &progress),
    }?;
    progress.wait("finishing");
    let built = writer.finish()?;
    drop(progress);

    let len = built.info().len;
    writing.deliver(built)?;
    notes.iter().for_each(|note| ui::note(format_args!("{name}: {note}")));
    let held = format!("{} in {}", count(len, "value"), count(levels as u64, "level"));
    ui::done("built", format_args!("{} from {how}: {held}", files::output_name(&args.output)));
    Ok(())
}

/// The bar shows the work as a share of the values' bytes. It returns the number of levels.
fn write<T: Copy + Ord + TryInto<u64>>(
    values: &[T],
    shape: &WaveletOptions,
    writer: &mut IndexWriter,
    progress: &Progress,
) -> spider_index::Result<usize> {
    let bytes = size_of_val(values) as u64;
    progress.restart("building", Some(bytes));
    shape.write(values, writer, |done, all| {
        progress.bar.set_position((done as f64 / all as f64 * bytes as f64) as u64);
        Ok(())
    })
}
