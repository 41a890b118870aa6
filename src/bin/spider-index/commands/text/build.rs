//! `spider-index text build`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use spider_index::input::{
    Compression, DocumentFormat, DocumentOptions, Documents, parse_argument,
};
use spider_index::{ErrorKind, OpenOptions, TextIndex, TextOptions, TextProgress};

use crate::args::{one_of, usage};
use crate::ui::{self, Progress};
use crate::writing::Writing;
use crate::{files, reading};

/// Build a text index from files, folders, FASTA or JSON Lines
///
/// A file is one document. A folder has one for each file, named by its path. FASTA has one for
/// each record, and JSON Lines one for each line. Files in gzip or zstd are unpacked.
#[derive(clap::Args)]
#[command(override_usage = "spider-index text build [OPTIONS] <INPUT>... <OUTPUT>")]
#[command(after_help = "\
Examples:
  spider-index text build linux/ linux.spdr
  spider-index text build app.log* logs.spdr
  spider-index text build corpus.jsonl.zst corpus.spdr --column content
  spider-index text build genome.fa.gz genome.spdr
  journalctl | spider-index text build - journal.spdr

The index holds the whole text, so the input is not needed to search it.
`cat a.spdr b.spdr > both.spdr` joins two text indexes into one.")]
pub struct Args {
    /// Each INPUT is a file, a folder, or - for standard input. The last path is the OUTPUT, or -.
    /// An older index is replaced only once the new one is whole
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// How to read each file [default: by its ending; in a folder, bytes]
    #[arg(long, value_parser = one_of(DocumentFormat::ALL, DocumentFormat::name))]
    format: Option<DocumentFormat>,

    /// The field of JSON Lines that holds the text [default: text]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,

    /// How the input is compressed
    #[arg(long, value_name = "KIND", default_value = "auto")]
    #[arg(value_parser = one_of(Compression::ALL, Compression::name))]
    compression: Compression,

    /// Keep one position in N. More makes the index smaller, and locate and extract slower
    /// [default: 32]
    #[arg(long, value_name = "N")]
    sample: Option<u32>,

    /// The text that is sorted at once, such as 200M. Each thread takes about six times as much
    /// memory [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    shard_size: Option<u64>,

    /// Build so many shards at once
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// Replace the output even if it is not an index, as after `text build *.txt`
    #[arg(long)]
    force: bool,
}

/// A number of bytes, or of KiB, MiB or GiB.
fn parse_size(text: &str) -> Result<u64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match &text[number.len()..].to_ascii_uppercase()[..] {
        "" => 0,
        "K" | "KIB" => 10,
        "M" | "MIB" => 20,
        "G" | "GIB" => 30,
        _ => return Err(anyhow!("give a number of bytes, which may end in K, M or G")),
    };
    Ok(parse_argument(number)?.saturating_mul(1 << power))
}

pub fn run(args: &Args) -> Result<()> {
    let Some((output, inputs @ [_, ..])) = args.paths.split_last() else {
        return Err(usage("the OUTPUT is missing; name the index after the input"));
    };
    let writing = Writing::start(output, inputs, args.force)?;
    writing.refuse_data()?;
    let documents = match inputs {
        [one] if files::is_dash(one) || !one.is_dir() => reading::open(one)?.0.into(),
        several if several.iter().any(|path| files::is_dash(path)) => {
            return Err(usage("- must be the only input; save that text to a file first"));
        }
        several => Documents::open(several)?,
    };
    let mut options = DocumentOptions::default();
    (options.format, options.column) = (args.format, args.column.clone());
    options.compression = args.compression;
    let text = TextOptions::new().threads(args.threads.get());
    let text = args.sample.map_or(text, |sample| text.sample(sample));
    let text = args.shard_size.map_or(text, |size| text.shard_size(size));

    let progress = Progress::spinner("reading");
    let (bar, mut shown) = (progress.bar.clone(), (0, 0));
    let watch = move |TextProgress { pushed, indexed, .. }| {
        let now = (pushed >> 20, indexed);
        if std::mem::replace(&mut shown, now) != now {
            bar.set_message(format!("read {}, indexed {}", ui::size(pushed), ui::size(indexed)));
        }
        Ok(())
    };
    let (built, notes) =
        (documents.build(&options, writing.create()?, text, watch)).map_err(|error| match error
            .kind()
        {
            ErrorKind::InvalidArgument { .. } => usage(error),
            _ => error.into(),
        })?;
    drop(progress);

    notes.iter().for_each(ui::note);
    let name = files::output_name(output);
    if files::is_dash(output) {
        writing.deliver(built)?;
        ui::done("built", name);
        return Ok(());
    }
    // SAFETY: the manual excludes a file that is changed in place while a command reads it.
    let file = unsafe { OpenOptions::new().open_built(built) }?;
    let (text, last) = (TextIndex::from_file(&file)?, file.len() - 1);
    let bytes = file.offset(last).unwrap_or(0) + file.info(last)?.file_bytes;
    ui::done(
        "built",
        format_args!("{name}: {}, {}", ui::text_contents(&text), ui::text_space(&text, bytes)),
    );
    Ok(())
}
