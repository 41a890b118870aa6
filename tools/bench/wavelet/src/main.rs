//! The wavelet matrix and the FM-index beside their peers. Every answer is checked.

mod building;
mod counting;
mod data;
mod queries;
mod sdsl;
mod subjects;
mod timing;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use crate::data::{Data, TEXT, unpack};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Queries,
    Build,
    FmIndex,
}

/// Prints the tables of README.md
#[derive(Parser)]
struct Args {
    /// Only these sequences
    #[arg(long, value_delimiter = ',', default_value = "text,dna,words")]
    data: Vec<Data>,

    /// Only these measurements
    #[arg(long, value_delimiter = ',', default_value = "queries,build,fm-index")]
    parts: Vec<Part>,

    /// The size of each sequence, in KiB
    #[arg(long, default_value_t = 512 << 10, default_value_if("quick", "true", "256"))]
    kib: usize,

    /// Turns for each subject; a build gets a tenth as many
    #[arg(long, default_value_t = 15, default_value_if("quick", "true", "1"))]
    rounds: usize,

    /// Keep the built structures in this folder, and use those that are there
    #[arg(long)]
    keep: Option<PathBuf>,

    /// Only check the answers, on small inputs
    #[arg(long)]
    quick: bool,
}

fn main() {
    let Args { data, parts, kib, rounds, keep, quick } = Args::parse();
    let count = if quick { 500 } else { 20_000 };
    // A temporary folder goes when its guard does.
    let folder = |name: &str| {
        let guard = tempfile::tempdir_in(".").unwrap();
        eprintln!("preparing {name}");
        let folder = keep.as_deref().unwrap_or(guard.path()).join(format!("{name}-{kib}"));
        std::fs::create_dir_all(&folder).unwrap();
        (folder, guard)
    };
    for data in data.into_iter().filter(|_| parts != [Part::FmIndex]) {
        let sequence = data.sequence(kib << 10);
        let (len, distinct, levels) = (sequence.len, sequence.alphabet.len(), sequence.levels());
        println!("### {}: {len} values, {distinct} distinct, {levels} levels\n", data.name());
        let is_wide = data == Data::Words;
        if parts.contains(&Part::Queries) {
            let (folder, _guard) = folder(&data.name());
            let all = if is_wide { subjects::all::<u32> } else { subjects::all::<u8> };
            queries::report(&sequence, &all(&sequence, &folder), rounds, count);
            println!();
        }
        if parts.contains(&Part::Build) {
            let report = if is_wide { building::report::<u32> } else { building::report::<u8> };
            report(&sequence, rounds.div_ceil(10));
            println!();
        }
    }
    if parts.contains(&Part::FmIndex) {
        let (text, (folder, _guard)) = (unpack(TEXT, kib << 10), folder("fm-index"));
        println!("### FM-index: {} bytes\n", text.len());
        counting::report(&text, &folder, rounds, count / 2);
    }
}
