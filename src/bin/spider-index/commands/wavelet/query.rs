//! `spider-index wavelet query`

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use spider_index::input::{self, Query, parse_argument};
use spider_index::{Kernel, OpenOptions, WaveletMatrix};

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
    let (from_stdin, (form, arity)) = (args.numbers.is_empty(), args.op.form());
    if from_stdin && files::is_dash(&args.path) {
        return Err(usage(
            "standard input cannot hold both the file and the queries; give the numbers as arguments",
        ));
    }
    if !args.numbers.len().is_multiple_of(arity) {
        return Err(usage(format!("{form}, and the last query is not whole")));
    }
    // For a few queries, reading ahead would only delay the answers.
    let options = OpenOptions::new().kernel(kernel).huge_pages(args.huge_pages);
    let options = options.random_access(!from_stdin && !args.huge_pages);
    let Opened { name, indexes, .. } =
        Opened::open_made_by("wavelet build", &args.path, None, options)?;
    let matrix = WaveletMatrix::from_file(&indexes)
        .map_err(|error| anyhow!("{name}: {}", error.message()))?;
    let mut batch = Batch::new(matrix, name, args.op);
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
    fn new(matrix: WaveletMatrix, name: String, op: Op) -> Self {
        let (columns, occurrences) = Default::default();
        Self { matrix, name, op, row: ([0; 4], 0), columns, occurrences }
    }

    fn check(&mut self, query: [u64; 4]) -> Result<()> {
        let Self { matrix, name, .. } = self;
        let len = matrix.len();
        let require = |what: &str, number: u64, limit: u64, why: &dyn Fn() -> String| {
            ensure!(number < limit, "{what} {number} is out of range: {}{}", why(), up_to(limit));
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
}

fn up_to(limit: u64) -> String {
    limit.checked_sub(1).map(|last| format!(", so give 0 to {last}")).unwrap_or_default()
}

fn in_order(start: u64, end: u64) -> Result<()> {
    ensure!(start <= end, "the start, {start}, is past the end, {end}; swap them");
    Ok(())
}

impl Batch {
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
        let mut answers = vec![0; a.len()];
        let each = answers.iter_mut().enumerate();
        let answered = match self.op {
            Op::Get => matrix.get_batch(a, &mut answers),
            Op::Select => matrix.select_batch(a, b, &mut answers),
            Op::Rank => {
                matrix.rank_batch(a, b, &mut answers);
                Ok(())
            }
            Op::Count => {
                each.for_each(|(at, answer)| *answer = matrix.count(a[at]..b[at], c[at]..d[at]));
                Ok(())
            }
            Op::Quantile => {
                // `check` has seen that there is one.
                each.for_each(|(at, answer)| {
                    *answer = matrix.quantile(a[at]..b[at], c[at]).unwrap_or(0)
                });
                Ok(())
            }
        };
        self.columns.iter_mut().for_each(Vec::clear);
        ensure!(
            answered.is_ok(),
            "{}: the matrix is damaged; `spider-index verify` says where",
            self.name
        );
        let (mut text, mut digits) = (Vec::new(), itoa::Buffer::new());
        for answer in answers {
            text.extend_from_slice(digits.format(answer).as_bytes());
            text.push(b'\n');
        }
        ui::print(text)
    }
}
