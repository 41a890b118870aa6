//! Counts patterns in a text without reading it.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use spider_index_examples::fm_index::FmIndex;

const USAGE: &str = "usage: fm-index build TEXT INDEX
       fm-index count INDEX PATTERN...";

fn naming<E: Display>(path: &OsString) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}

fn run(arguments: &[OsString]) -> Result<(), String> {
    match arguments {
        [command, text, index] if command == "build" => {
            if std::fs::canonicalize(index)
                .is_ok_and(|index| std::fs::canonicalize(text).is_ok_and(|text| text == index))
            {
                return Err(naming(index)("is the text too; name another file for the index"));
            }
            let text = std::fs::read(text).map_err(naming(text))?;
            FmIndex::build(&text, Path::new(index)).map_err(naming(index))
        }
        [command, index, patterns @ ..] if command == "count" && !patterns.is_empty() => {
            // SAFETY: `build` replaces the file, and never changes it in place.
            let index = unsafe { FmIndex::open(Path::new(index)) }.map_err(naming(index))?;
            let print = |pattern: &OsString| {
                writeln!(io::stdout(), "{}", index.count(pattern.as_encoded_bytes()))
            };
            patterns.iter().try_for_each(print).map_err(|error| error.to_string())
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
