//! `spider-index verify`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{mem, ptr};

use anyhow::{Result, anyhow, bail};
use serde_json::json;
use spider_index::{Kernel, OpenOptions, TextIndex, WaveletMatrix};

use crate::opened::{BitsFlag, Opened};
use crate::ui::{self, Progress, escape, grouped};

/// How long lines may wait, so that those of many small indexes are printed together.
const LINGER: Duration = Duration::from_millis(100);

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
    let mut report = Report {
        json: args.json,
        text: String::new(),
        printed: Ok(()),
        checked: 0,
        failures: vec![],
    };
    for path in &args.paths {
        match Opened::open(path, args.sidecar.bits.as_deref(), OpenOptions::new().kernel(kernel)) {
            Ok(file) => verify(path, &file, &mut report),
            Err(error) => report.add(path, None, Err(error)),
        }
        report.print();
    }
    let Report { mut failures, checked, printed, .. } = report;
    if checked == 1
        && let Some(error) = failures.pop()
    {
        return Err(error);
    }
    failures.iter().for_each(ui::error);
    if !failures.is_empty() {
        bail!("{} of {} indexes failed", grouped(failures.len() as u64), grouped(checked));
    }
    printed
}

fn verify(path: &Path, file: &Opened, report: &mut Report) {
    let size = ui::size(file.bytes());
    let progress = Progress::spinner(format!("verifying {} ({size})", escape(&file.name)));
    // A wavelet matrix has more to check than its levels, which it checks too. One with a head is
    // checked as that member.
    let check = |matrix: WaveletMatrix| matrix.verify().map(|()| matrix);
    let matrix =
        file.has_headless_matrix().then(|| WaveletMatrix::from_file(&file.indexes).and_then(check));
    let sound = matrix.iter().flatten().next().map_or(&[][..], WaveletMatrix::levels);
    let (mut last_printed, failed_before) = (Instant::now(), report.failures.len());
    for number in file.numbers() {
        let checked = match file.holds_bits(number) {
            true => file.index(number).and_then(|index| {
                let is_sound =
                    sound.iter().any(|level| ptr::eq(level.as_bytes(), index.as_bytes()));
                if is_sound { Ok(()) } else { file.verify(number, &index) }
            }),
            false => (file.indexes.verify_member(number))
                .map_err(|error| anyhow!("{}: {}", file.label(number), error.message())),
        };
        let verdict = checked.and_then(|()| {
            let contents = ui::contents(&file.indexes.info(number)?);
            Ok(format!("{}: ok, {contents}\n", escape(&file.label(number))))
        });
        report.add(path, Some((number, file.indexes.name(number))), verdict);
        if last_printed.elapsed() > LINGER {
            progress.bar.suspend(|| report.print());
            last_printed = Instant::now();
        }
    }
    if let Some(Err(error)) = matrix.filter(|_| report.failures.len() == failed_before) {
        report.add(path, None, Err(anyhow!("{}: {}", file.name, error.message())));
    }
    // Each shard of a text index may be sound, and one be missing.
    if file.has_text()
        && report.failures.len() == failed_before
        && let Err(error) = TextIndex::from_file(&file.indexes)
    {
        report.add(path, None, Err(anyhow!("{}: {}", file.name, error.message())));
    }
}

struct Report {
    json: bool,
    /// Lines that wait to be printed.
    text: String,
    /// A reader that leaves early must not turn damage into success, so the checks go on.
    printed: Result<()>,
    checked: u64,
    failures: Vec<anyhow::Error>,
}

impl Report {
    /// Takes an index's number and name, if the verdict is on one, and its line if it is sound.
    fn add(&mut self, path: &Path, index: Option<(usize, Option<&str>)>, verdict: Result<String>) {
        if self.json {
            self.text += &ui::json_line(&json!({
                "file": path.to_string_lossy(),
                "index": index.map(|(number, _)| number),
                "name": index.and_then(|(_, name)| name),
                "ok": verdict.is_ok(),
                "error": verdict.as_ref().err().map(ui::describe),
            }));
        } else if let Ok(line) = &verdict {
            self.text += line;
        }
        self.checked += 1;
        self.failures.extend(verdict.err());
    }

    fn print(&mut self) {
        let text = mem::take(&mut self.text);
        if self.printed.is_ok() {
            self.printed = ui::print(text);
        }
    }
}
