//! Prints line N of a huge file at once.
//!
//! The index has a bit for each byte of the file, set where a line starts. Then `select1` turns
//! a line's number into its place.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::process::ExitCode;

use spider_index::{BuildOptions, Builder, Output, SpiderIndex};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: lines build FILE      (writes FILE.spdr)
       lines print FILE N...  (lines count from 1)";

fn open(path: &str) -> Result<File> {
    Ok(File::open(path).map_err(|error| format!("{path}: {error}"))?)
}

fn build(path: &str) -> Result {
    let mut text = BufReader::with_capacity(1 << 20, open(path)?);
    let mut builder = Builder::new(Output::file(format!("{path}.spdr"))?, BuildOptions::new())?;
    while let length @ 1.. = text.skip_until(b'\n').map_err(|error| format!("{path}: {error}"))? {
        builder.push(true)?;
        builder.push_run(false, length as u64 - 1)?;
    }
    eprintln!("{path}.spdr: {} lines", builder.finish()?.info().ones);
    Ok(())
}

fn print(path: &str, numbers: &[&str]) -> Result {
    let (mut text, index_path) = (open(path)?, format!("{path}.spdr"));
    let rebuild = format!("run `lines build {path}`");
    // SAFETY: `build` replaces the file, and never changes it in place.
    let starts =
        unsafe { SpiderIndex::open(&index_path) }.map_err(|error| format!("{error}; {rebuild}"))?;
    let now = text.metadata()?;
    if now.len() != starts.len() || now.modified()? > fs::metadata(index_path)?.modified()? {
        return Err(format!("{path} has changed since it was indexed; {rebuild}").into());
    }

    for number in numbers {
        let rank = number.parse::<u64>().ok().and_then(|number| number.checked_sub(1));
        let start = rank.and_then(|rank| starts.select1(rank)).ok_or_else(|| {
            format!("no line {number}: {path} has {} lines, from 1", starts.count_ones())
        })?;
        let end = starts.next1(start + 1).unwrap_or(starts.len());
        text.seek(SeekFrom::Start(start))?;
        io::copy(&mut (&text).take(end.saturating_sub(start)), &mut io::stdout())?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build", path] => build(path),
        ["print", path, numbers @ ..] if !numbers.is_empty() => print(path, numbers),
        _ => Err(USAGE.into()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}
