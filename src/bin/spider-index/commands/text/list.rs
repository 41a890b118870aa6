//! `spider-index text list`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use spider_index::Kernel;

use super::index;
use crate::screen::{Screen, shown};

/// Print each document's name and its bytes, split by a tab
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index text list logs.spdr
  spider-index text list genome.spdr > genome.sizes    # a file for `build --genome`")]
pub struct Args {
    /// The text index
    index: PathBuf,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let (text, mut screen) = (index::open(&args.index, kernel)?, Screen::new());
    let listed = (0..text.document_count()).try_for_each(|document| {
        let name = shown(text.document_name(document).unwrap_or_default(), b"");
        writeln!(screen, "{name}\t{}", text.document_len(document).unwrap_or(0))
    });
    listed.and_then(|()| screen.finish()).context("standard output")
}
