//! Counts patterns in a text without reading it.

use std::error::Error;
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufRead, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use spider_index::IndexFile;
use spider_index_examples::fm_index::FmIndex;

const USAGE: &str = "usage: fm-index build TEXT INDEX
       fm-index count INDEX [PATTERN...]    without any, each line of standard input";

fn run(arguments: &[OsString]) -> Result<(), Box<dyn Error>> {
    match arguments {
        [command, text, index] if command == "build" => {
            let (name, index) = (Path::new(text), Path::new(index));
            if index.canonicalize().is_ok_and(|index| name.canonicalize().ok() == Some(index)) {
                Err(format!(
                    "{}: is the text too; name another file for the index",
                    index.display()
                ))?;
            }
            // SAFETY: it is closed at once, and `build` never changes a file in place.
            if index.is_file() && unsafe { IndexFile::open(index) }.is_err() {
                let index = index.display();
                Err(format!("{index}: is no index, and would be lost; name another file"))?;
            }
            let text = fs::read(name).map_err(|error| format!("{}: {error}", name.display()))?;
            FmIndex::build(&text, index)
        }
        [command, index, patterns @ ..] if command == "count" => {
            // SAFETY: `build` replaces the file, and never changes it in place.
            let index = unsafe { FmIndex::open(Path::new(index)) }?;
            let patterns: Vec<Vec<u8>> = match patterns {
                [] => io::stdin().lock().split(b'\n').collect::<Result<_, _>>()?,
                _ => patterns.iter().map(|pattern| pattern.as_encoded_bytes().into()).collect(),
            };
            let mut out = BufWriter::new(io::stdout());
            index.count_all(&patterns).iter().try_for_each(|count| writeln!(out, "{count}"))?;
            Ok(out.flush()?)
        }
        _ => Err(USAGE.into()),
    }
}

fn main() -> ExitCode {
    let Err(error) = run(&std::env::args_os().skip(1).collect::<Vec<_>>()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}
