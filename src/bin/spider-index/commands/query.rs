//! `spider-index query`

use std::io::{self, IsTerminal, Read};
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use spider_index::{IndexView, Kernel, OpenOptions};

use crate::args::usage;
use crate::opened::Choice;
use crate::{files, ui};
use spider_index::input::{self, Queries, count, parse_argument};

/// Long enough to fill the pipeline of a batch call, short enough for the L1 cache.
const BATCH: usize = 2048;

/// Answer queries, one answer a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index query bits.spdr rank 1000 2000
  spider-index query bits.spdr select 0
  spider-index query bits.spdr rank < positions.txt > ranks.txt")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// The question to ask of each number
    op: Op,

    /// The numbers; without any, they are read from standard input
    #[arg(value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    numbers: Vec<u64>,

    /// Count as the paper does: rank includes position N, and select counts from 1
    #[arg(long)]
    paper: bool,

    /// Ask for huge pages: faster for many queries, slower for a few on a file not yet cached
    #[arg(long)]
    huge_pages: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Op {
    /// The bit at position N
    Get,
    /// The number of ones before position N (also: rank)
    #[value(alias = "rank")]
    Rank1,
    /// The number of zeros before position N
    Rank0,
    /// The position of the one that has N ones before it (also: select)
    #[value(alias = "select")]
    Select1,
    /// The position of the zero that has N zeros before it
    Select0,
    /// The first one at or after position N, or "none"
    Next1,
    /// The first zero at or after position N, or "none"
    Next0,
    /// The last one at or before position N, or "none"
    Prev1,
    /// The last zero at or before position N, or "none"
    Prev0,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let from_stdin = args.numbers.is_empty();
    let paths = [Some(&args.index.path), args.index.sidecar.bits.as_ref()];
    if from_stdin && paths.into_iter().flatten().any(|path| files::is_dash(path)) {
        return Err(usage("standard input cannot hold both; give the numbers as arguments"));
    }
    // For a few queries, reading ahead would only delay the answers.
    let options = OpenOptions::new().kernel(kernel).huge_pages(args.huge_pages);
    let index = args.index.open(options.random_access(!from_stdin && !args.huge_pages))?;
    let mut batch =
        Batch::new(index.view(), files::input_name(&args.index.path), args.op, args.paper);
    let read = if from_stdin {
        let mut stdin = files::unbuffered(io::stdin())?;
        let read = if stdin.is_terminal() {
            converse(&mut stdin, &mut batch)
        } else {
            input::read_queries(&mut stdin, &mut batch)
        };
        read.context("standard input")
    } else {
        args.numbers.iter().try_for_each(|&number| batch.query(number))
    };
    // The queries before a bad one still get their answers.
    batch.before_wait().and(read)
}

/// Answers a person at a terminal, whom a slip costs only the rest of its line.
fn converse(terminal: &mut dyn Read, batch: &mut Batch) -> Result<()> {
    ui::note("type numbers, and Ctrl-D to end");
    while let Err(error) = input::read_queries(terminal, batch) {
        if error.chain().any(|cause| cause.is::<io::Error>() || cause.is::<spider_index::Error>()) {
            return Err(error);
        }
        batch.before_wait()?;
        // Lines are counted anew after each slip, and the one meant is the last typed.
        let message = format!("{error:#}");
        let cause = message.strip_prefix("line ").and_then(|rest| rest.split_once(": "));
        ui::error(&anyhow!("{}", cause.map_or(&message[..], |(_, cause)| cause)));
    }
    Ok(())
}

/// Queries that wait to be answered together, and answers that wait to be printed.
struct Batch<'a> {
    view: IndexView<'a>,
    /// The name of the index's file.
    name: String,
    op: Op,
    valid: Range<u64>,
    /// What turns the user's number into the library's.
    shift: i64,
    queries: Vec<u64>,
    answers: Vec<u64>,
    text: Vec<u8>,
}

impl<'a> Batch<'a> {
    fn new(view: IndexView<'a>, name: String, op: Op, paper: bool) -> Self {
        let first = u64::from(paper);
        let (valid, shift) = match op {
            Op::Get | Op::Next1 | Op::Next0 | Op::Prev1 | Op::Prev0 => (0..view.len(), 0),
            Op::Rank1 | Op::Rank0 => (0..view.len() + 1 - first, i64::from(paper)),
            Op::Select1 => (first..view.count_ones() + first, -i64::from(paper)),
            Op::Select0 => (first..view.count_zeros() + first, -i64::from(paper)),
        };
        Self {
            view,
            name,
            op,
            valid,
            shift,
            queries: Vec::new(),
            answers: Vec::new(),
            text: Vec::new(),
        }
    }

    #[cold]
    fn out_of_range(&self, number: u64) -> anyhow::Error {
        let op = self.op.to_possible_value().map(|op| op.get_name().to_owned()).unwrap_or_default();
        let held = match self.op {
            Op::Select1 => count(self.view.count_ones(), "one"),
            Op::Select0 => count(self.view.count_zeros(), "zero"),
            _ => count(self.view.len(), "bit"),
        };
        let valid = match self.valid.clone().next_back() {
            Some(last) => format!("{} to {last}", self.valid.start),
            None => "no number".into(),
        };
        anyhow!("{number} is out of range: {} has {held}, so {op} takes {valid}", self.name)
    }

    fn answer(&mut self) -> Result<()> {
        const NONE: u64 = u64::MAX;
        let Self { view, queries, answers, .. } = self;
        answers.resize(queries.len(), 0);
        let pairs = queries.iter().zip(answers.iter_mut());
        match self.op {
            Op::Get => {
                let mut bits = vec![false; queries.len()];
                view.get_batch(queries, &mut bits)?;
                pairs.zip(bits).for_each(|((_, answer), bit)| *answer = bit.into());
            }
            Op::Rank1 => view.rank1_batch(queries, answers),
            Op::Rank0 => view.rank0_batch(queries, answers),
            Op::Select1 => view.select1_batch(queries, answers)?,
            Op::Select0 => view.select0_batch(queries, answers)?,
            Op::Next1 => pairs.for_each(|(&at, answer)| *answer = view.next1(at).unwrap_or(NONE)),
            Op::Next0 => pairs.for_each(|(&at, answer)| *answer = view.next0(at).unwrap_or(NONE)),
            Op::Prev0 => pairs.for_each(|(&at, answer)| *answer = view.prev0(at).unwrap_or(NONE)),
            Op::Prev1 => pairs.for_each(|(&at, answer)| *answer = view.prev1(at).unwrap_or(NONE)),
        }
        queries.clear();
        let mut digits = itoa::Buffer::new();
        for &answer in answers.iter() {
            let text = if answer == NONE { "none" } else { digits.format(answer) };
            self.text.extend_from_slice(text.as_bytes());
            self.text.push(b'\n');
        }
        Ok(())
    }
}

impl Queries for Batch<'_> {
    #[inline]
    fn query(&mut self, number: u64) -> Result<()> {
        if !self.valid.contains(&number) {
            return Err(self.out_of_range(number));
        }
        self.queries.push(number.wrapping_add_signed(self.shift));
        if self.queries.len() == BATCH { self.answer() } else { Ok(()) }
    }

    /// This comes before each read, which also bounds the text that waits.
    fn before_wait(&mut self) -> Result<()> {
        self.answer()?;
        ui::print(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
