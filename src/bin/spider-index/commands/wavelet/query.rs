//! `spider-index wavelet query`

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use spider_index::input::{self, Query, parse_argument};
use spider_index::{Kernel, OpenOptions, WaveletMatrix};

use crate::answers::{self, in_order};
use crate::args::usage;
use crate::files;
use crate::opened::Opened;
use crate::ui::{self, count};

/// Queries that are answered together.
const BATCH: usize = 8192;

/// Answer queries on a wavelet matrix, one answer a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index wavelet query book.spdr get 1000
  spider-index wavelet query book.spdr rank 101 5000      # how many e's (101) are before byte 5000
  spider-index wavelet query book.spdr count 0 5000 48 58 # the digits among the first 5000 bytes
  spider-index wavelet query tokens.spdr select < pairs.txt

Everything counts from 0, and each range excludes its end.")]
pub struct Args {
    /// The file that `wavelet build` wrote
    #[arg(value_name = "MATRIX")]
    path: PathBuf,

    /// The question to ask
    op: Op,

    /// The numbers of one or more queries; without any, each line of standard input is a query
    #[arg(value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    numbers: Vec<u64>,

    /// Which matrix, in a file of several
    #[arg(long)]
    name: Option<String>,

    /// Ask for huge pages: faster for many queries, slower for a few on a file not yet cached
    #[arg(long)]
    huge_pages: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Op {
    /// POSITION: the value there
    Get,
    /// VALUE POSITION: how often the value occurs before the position
    Rank,
    /// VALUE RANK: the position of the value that has RANK others like it before it
    Select,
    /// START END LOW HIGH: how many values at those positions are from LOW up to HIGH
    Count,
    /// START END K: of the values at those positions, sorted, the one that has K before it
    Quantile,
}

impl Op {
    /// The question as the user writes it, and how many numbers that is.
    fn form(self) -> (&'static str, usize) {
        match self {
            Self::Get => ("get takes POSITION", 1),
            Self::Rank => ("rank takes VALUE POSITION", 2),
            Self::Select => ("select takes VALUE RANK", 2),
            Self::Count => ("count takes START END LOW HIGH", 4),
            Self::Quantile => ("quantile takes START END K", 3),
        }
    }
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let (form, arity) = args.op.form();
    let from_stdin = answers::from_stdin(&args.numbers, [&args.path].into_iter())?;
    if !args.numbers.len().is_multiple_of(arity) {
        return Err(usage(format!("{form}, and the last query is not whole")));
    }
    // For a few queries, reading ahead would only delay the answers.
    let options = OpenOptions::new().kernel(kernel).huge_pages(args.huge_pages);
    let options = options.random_access(!from_stdin && !args.huge_pages);
    let Opened { name, indexes, .. } =
        Opened::open_made_by("wavelet build", &args.path, None, options)?;
    let matrix = match &args.name {
        Some(name) => WaveletMatrix::named(&indexes, name),
        None => WaveletMatrix::from_file(&indexes),
    }
    .map_err(|error| anyhow!("{name}: {}", error.message()))?;
    let (row, columns, occurrences) = Default::default();
    let mut batch = Batch { matrix, name, op: args.op, row, columns, occurrences };
    let asked = if from_stdin {
        let mut stdin = files::unbuffered(io::stdin())?;
        let read =
            input::read_queries(&mut stdin, &Default::default(), None, |query| match query {
                Query::Number(number) => batch.query(number),
                Query::EndOfRow => batch.end_row(),
                _ => batch.before_wait(),
            });
        read.map(drop).context("standard input")
    } else {
        args.numbers.chunks(arity).try_for_each(|query| {
            query.iter().try_for_each(|&number| batch.query(number))?;
            batch.end_row()
        })
    };
    // The queries before a bad one still get their answers.
    batch.before_wait().and(asked)
}

/// Queries that wait to be answered together.
struct Batch {
    matrix: WaveletMatrix,
    /// The name of its file.
    name: String,
    op: Op,
    /// The numbers of the line in hand, and how many it has had.
    row: ([u64; 4], usize),
    /// The first number of each query, the second, and so on.
    columns: [Vec<u64>; 4],
    /// How often each value occurs, so that a bad select is refused at its own line.
    occurrences: HashMap<u64, u64>,
}

impl Batch {
    fn check(&mut self, query: [u64; 4]) -> Result<()> {
        let Self { matrix, name, .. } = self;
        let len = matrix.len();
        let require = |what: &str, number: u64, limit: u64, why: &dyn Fn() -> String| {
            let range =
                || if limit > 0 { format!(", so give 0 to {}", limit - 1) } else { "".into() };
            ensure!(number < limit, "{what} {number} is out of range: {}{}", why(), range());
            Ok(())
        };
        let held = || format!("{name} has {}", count(len, "value"));
        match (self.op, query) {
            (Op::Get, [position, ..]) => require("position", position, len, &held),
            (Op::Rank, [_, position, ..]) => require("position", position, len + 1, &held),
            (Op::Select, [value, rank, ..]) => {
                let all = *self.occurrences.entry(value).or_insert_with(|| matrix.rank(value, len));
                require("rank", rank, all, &|| {
                    format!("{value} occurs {} in {name}", count(all, "time"))
                })
            }
            (Op::Count, [start, end, low, high]) => in_order(start, end).and(in_order(low, high)),
            (Op::Quantile, [start, end, k, _]) => {
                in_order(start, end)?;
                let all = end.min(len).saturating_sub(start);
                require("K", k, all, &|| format!("{name} has {} there", count(all, "value")))
            }
        }
    }

    #[inline]
    fn query(&mut self, number: u64) -> Result<()> {
        let ((numbers, len), (form, arity)) = (&mut self.row, self.op.form());
        ensure!(*len < arity, "{form}, and this line has more; put each query on its own line");
        numbers[*len] = number;
        *len += 1;
        Ok(())
    }

    #[inline]
    fn end_row(&mut self) -> Result<()> {
        let ((numbers, len), (form, arity)) = (std::mem::take(&mut self.row), self.op.form());
        ensure!(
            len == arity,
            "{form}, and this line has only {}; put each query on one line",
            count(len as u64, "number")
        );
        self.check(numbers)?;
        self.columns
            .iter_mut()
            .zip(&numbers[..len])
            .for_each(|(column, &number)| column.push(number));
        if self.columns[0].len() == BATCH { self.before_wait() } else { Ok(()) }
    }

    fn before_wait(&mut self) -> Result<()> {
        let (matrix, [a, b, c, d]) = (&self.matrix, &self.columns);
        let (mut found, mut text) = (vec![0; a.len()], Vec::new());
        let damaged =
            |_| anyhow!("{}: the matrix is damaged; `spider-index verify` says where", self.name);
        // `check` has seen that each has an answer.
        let quantile = |at: usize| matrix.quantile(a[at]..b[at], c[at]).unwrap_or(0);
        let count = |at: usize| matrix.count(a[at]..b[at], c[at]..d[at]);
        match self.op {
            Op::Get => matrix.get_batch(a, &mut found).map_err(damaged)?,
            Op::Select => matrix.select_batch(a, b, &mut found).map_err(damaged)?,
            Op::Rank => matrix.rank_batch(a, b, &mut found),
            Op::Count => found = (0..a.len()).map(count).collect(),
            Op::Quantile => found = (0..a.len()).map(quantile).collect(),
        }
        self.columns.iter_mut().for_each(Vec::clear);
        answers::write(found.into_iter().map(Some), &mut text);
        ui::print(text)
    }
}
