//! `spider-index text extract`

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use spider_index::input::parse_argument;
use spider_index::{Kernel, TextIndex};

use super::index;
use crate::args::usage;
use crate::screen::Screen;
use crate::ui::{count, grouped, shorten};
use crate::{answers, files};

/// Print a document, or a part of it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index text extract book.spdr > book.txt
  spider-index text extract genome.spdr --name chr1 1000 1100    # as chr1:1001-1100 in samtools
  spider-index text extract linux.spdr --name linux/init/main.c --lines 10 20")]
pub struct Args {
    /// The text index
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// The first byte, from 0
    #[arg(requires = "end", value_parser = parse_argument)]
    start: Option<u64>,

    /// The byte after the last
    #[arg(value_parser = parse_argument)]
    end: Option<u64>,

    /// Which document, by its name
    #[arg(long, conflicts_with = "index")]
    name: Option<OsString>,

    /// Which document, by its number from 0
    #[arg(long, value_name = "N", value_parser = parse_argument)]
    index: Option<u64>,

    /// START and END are lines, from 1 and both included
    #[arg(long)]
    lines: bool,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    if let Some((start, end)) = args.start.zip(args.end) {
        answers::in_order(start, end).map_err(usage)?;
        ensure!(start > 0 || !args.lines, usage("lines count from 1; start there"));
    }
    let (text, name) = (index::open(&args.path, kernel)?, files::input_name(&args.path));
    let document = pick(args, &text).context(name.clone())?;
    let (len, unit) = match args.lines {
        true => (text.line_count(document), "line"),
        false => (text.document_len(document), "byte"),
    };
    let len = len.unwrap_or(0);
    let (start, end) = (args.start.unwrap_or(args.lines.into()), args.end.unwrap_or(len));
    ensure!(end <= len, "{name}: the document has {}, so END is at most {len}", count(len, unit));
    let range = if args.lines { text.line_bytes(document, start - 1..end)? } else { start..end };
    let mut screen = Screen::new();
    text.extract_to(document, range, &mut screen)?;
    screen.finish().context("standard output")
}

fn pick(args: &Args, text: &TextIndex) -> Result<u64> {
    let all = text.document_count();
    let choices = || {
        let first = shorten(text.document_name(0).unwrap_or_default());
        format!("--name NAME, such as '{first}', or --index N, from 0 to {}", all.saturating_sub(1))
    };
    match (&args.name, args.index) {
        (Some(name), _) => {
            Ok(text.find_document(name.as_encoded_bytes()).map_err(|error| error.message())?)
        }
        (_, Some(number)) if number < all => Ok(number),
        (_, Some(number)) => bail!("there is no document {number}; give {}", choices()),
        _ if all == 1 => Ok(0),
        _ => bail!("there are {} documents; add {}", grouped(all), choices()),
    }
}
