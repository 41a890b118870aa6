//! The command line: which part of the benchmark to run.

use std::path::PathBuf;

use clap::{CommandFactory, Parser, ValueEnum};

use crate::calls::{Call, Mode, Op};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Cache {
    /// Each subject warms the cache, and has it to itself
    Quiet,
    /// Other work empties the cache before every 5,000 queries
    Busy,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Suite {
    /// The interleaved and plain layouts
    Dense,
    /// The sparse and runs layouts
    Compressed,
    /// EliasFano
    Arrays,
    /// Sequences of four symbols
    Quads,
    /// The wavelet matrix
    Wavelet,
    /// The text index
    Text,
    /// Set operations
    Sets,
}

#[rustfmt::skip]
const ROWS: [&str; 22] = [
    "rank", "select", "select0", "next", "get", "count", "first", "walk", "pieces", "predictions",
    "build", "open", "sizes", "and", "or", "xor", "minus", "union", "predicate", "ranks", "locate",
    "extract",
];
const VARIANTS: [&str; 5] = ["default", "plain", "select0", "one-level", "plain-two-levels"];

/// Times spider-index and its peers, checks their answers, and prints Markdown.
///
/// Lists are separated by commas. Without an "only" list, all of its kind is run.
#[derive(Parser)]
#[command(bin_name = "tools/bench/run")]
pub struct Options {
    /// Only these suites
    pub suites: Vec<Suite>,
    /// Only these data sets, which README.md describes
    #[arg(long, value_delimiter = ',')]
    pub data: Vec<String>,
    /// Only these measurements
    #[arg(long, value_delimiter = ',', value_parser = ROWS)]
    rows: Vec<String>,
    /// Only these ways to ask
    #[arg(long, value_delimiter = ',', value_parser = ["loop", "batch", "chain", "count", "build"])]
    modes: Vec<String>,
    /// Only the peers whose names hold one of these words; `none` leaves them all out
    #[arg(long, value_delimiter = ',')]
    peers: Vec<String>,
    /// The variants of our dense index
    #[arg(long, value_delimiter = ',', value_parser = VARIANTS, default_value = "default,plain")]
    #[arg(default_values_if("quick", "true", VARIANTS))]
    pub variants: Vec<String>,
    /// Other sizes, such as 1e9: bits for dense and sets, ones or runs for compressed, numbers for arrays, symbols for quads, bytes for wavelet and text
    #[arg(long, value_delimiter = ',')]
    size: Vec<f64>,
    /// The states of the cache to time queries in
    #[arg(long, value_delimiter = ',', default_value = "quiet")]
    #[arg(default_values_if("quick", "true", ["quiet", "busy"]))]
    pub cache: Vec<Cache>,
    /// Put our files and the peers' memory on pages of 4 KiB, and not on huge ones
    #[arg(long)]
    pub small_pages: bool,
    /// Real sets for the data set `folder`: a file for each, with its positions between commas
    #[arg(long, value_name = "FOLDER")]
    pub sets: Option<PathBuf>,
    /// Turns for each subject
    #[arg(long, default_value_t = 21, default_value_if("quick", "true", "1"))]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub rounds: u16,
    /// Also time the library of this git revision, and today's on the file that it writes
    #[arg(long, value_name = "REVISION")]
    pub baseline: Option<String>,
    /// Also time our side with the peers' flags: target-cpu=native and link-time optimisation
    #[arg(long)]
    pub native: bool,
    /// Draw the dense suite's rank and select on the first data set, as SVG
    #[arg(long, value_name = "FILE")]
    pub chart: Option<PathBuf>,
    /// Only check the answers, on small inputs; the times mean nothing
    #[arg(long)]
    pub quick: bool,
    /// Where `run` has built our side, and where the index files go
    #[arg(long, hide = true)]
    pub target: PathBuf,
    /// Where `run` has built the wrapper of sdsl
    #[arg(long, hide = true)]
    pub sdsl: PathBuf,
}

fn allows(list: &[String], name: &str) -> bool {
    list.is_empty() || list.iter().any(|listed| listed.eq_ignore_ascii_case(name))
}

impl Options {
    /// Ends the program, for a mistake in its arguments.
    pub fn refuse(why: &str) -> ! {
        Self::command().error(clap::error::ErrorKind::InvalidValue, why).exit()
    }

    pub fn wants_data(&self, name: &str) -> bool {
        allows(&self.data, name)
    }

    pub fn wants_row(&self, name: &str) -> bool {
        allows(&self.rows, name)
    }

    pub fn wants_peer(&self, name: &str) -> bool {
        self.peers.is_empty() || self.peers.iter().any(|word| name.contains(word))
    }

    /// Those of `ops` that were asked for, each in those of `modes` that were.
    pub fn calls(&self, ops: &[Op], modes: &[Mode]) -> Vec<Call> {
        let ops = ops.iter().filter(|op| self.wants_row(&format!("{op:?}")));
        let modes = modes.iter().filter(|mode| allows(&self.modes, &format!("{mode:?}")));
        ops.flat_map(|&op| modes.clone().map(move |&mode| Call::new(op, mode))).collect()
    }

    /// The sizes to run, given a suite's own.
    pub fn sizes(&self, usual: &[f64], quick: f64) -> Vec<usize> {
        let own = if self.quick { &[quick] } else { usual };
        let sizes = if self.size.is_empty() { own } else { &self.size };
        sizes.iter().map(|&size| size as usize).collect()
    }

    /// A folder for index files, which is removed when it is dropped.
    pub fn scratch(&self) -> tempfile::TempDir {
        tempfile::tempdir_in(&self.target).unwrap()
    }
}
