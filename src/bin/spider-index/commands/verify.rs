//! `spider-index verify`

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::json;
use spider_index::Kernel;

use crate::opened::{self, BitsFlag, Entry};
use crate::ui::{self, Progress};
use spider_index::input::escape;

/// Check every checksum, rank and sample against the bits
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index verify *.spdr
  spider-index verify sidecar.spdr --bits column.bin")]
pub struct Args {
    /// The index files
    #[arg(value_name = "INDEX", required = true)]
    paths: Vec<PathBuf>,

    /// Print a line of JSON for each index
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    sidecar: BitsFlag,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let (mut failures, mut checked) = (Vec::new(), 0);
    // A reader that leaves early must not turn damage into success, so the checks go on.
    let mut printed = Ok(());
    for path in &args.paths {
        let mut report = |entry: Option<&Entry>, result: Result<()>| {
            let error = result.as_ref().err().map(ui::describe);
            let line = match entry {
                _ if args.json => {
                    let (file, index) = (path.to_string_lossy(), entry.map(|entry| entry.number));
                    format!(
                        "{}\n",
                        json!({"file": file, "index": index, "ok": error.is_none(), "error": error})
                    )
                }
                Some(entry) if error.is_none() => {
                    format!("{}: ok, {}\n", escape(&entry.name), ui::contents(&entry.info))
                }
                _ => String::new(),
            };
            if printed.is_ok() {
                printed = ui::print(line);
            }
            checked += 1;
            failures.extend(result.err());
        };
        match opened::entries(path) {
            Ok(entries) => entries
                .iter()
                .for_each(|entry| report(Some(entry), verify(entry, &entries, args, kernel))),
            Err(error) => report(None, Err(error)),
        }
    }
    if checked == 1
        && let Some(error) = failures.pop()
    {
        return Err(error);
    }
    failures.iter().for_each(ui::error);
    if !failures.is_empty() {
        bail!("{} of {checked} indexes failed", failures.len());
    }
    printed
}

fn verify(entry: &Entry, entries: &[Entry], args: &Args, kernel: Kernel) -> Result<()> {
    let index = entry.open_among(entries, kernel, args.sidecar.bits.as_deref())?;
    let size = ui::size(entry.info.file_bytes);
    let _progress = Progress::spinner(format!("verifying {} ({size})", escape(&entry.name)));
    index.view().verify().context(entry.name_with(args.sidecar.bits.as_deref()))
}
