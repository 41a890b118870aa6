//! `spider-index query`

mod batch;
mod paging;
mod question;

use std::fs::File;
use std::io::{self, IsTerminal};

use anyhow::{Context, Result, anyhow};
use spider_index::input::{self, Format, Query, parse_argument};
use spider_index::{Error, ErrorKind, Kernel, OpenOptions, Part};

use self::batch::Batch;
use self::paging::Paging;
use self::question::{Op, Question};
use crate::args::{one_of, usage};
use crate::opened::Choice;
use crate::reading::GenomeFlags;
use crate::{answers, files, ui};

const LINES: &str = "Lines that name their index";

/// Answer queries, one answer a line
///
/// On a file of named indexes, standard input holds one query a line. A line with more fields than
/// the query needs starts with the name of its index, as in BED, and further columns are ignored.
/// --name picks the index for the other lines. The lines are read as `build` reads a genome table,
/// so they may be VCF or GFF too, and the answers count from 0.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index query bits.spdr rank 1000 2000
  spider-index query bits.spdr select 0
  spider-index query bits.spdr rank < positions.txt > ranks.txt
  spider-index query exons.spdr --name chr1 nearest 1e6
  spider-index query exons.spdr count < windows.bed")]
pub struct Args {
    #[command(flatten)]
    index: Choice,

    /// The question to ask
    op: Op,

    /// The numbers; without any, they are read from standard input
    #[arg(value_name = "N", value_parser = parse_argument, allow_negative_numbers = true)]
    numbers: Vec<u64>,

    /// Count as the paper does: rank includes position N, select counts from 1, and no
    /// other query changes
    #[arg(long)]
    paper: bool,

    /// Ask for huge pages: faster for many queries, slower for a few on a file not yet cached
    #[arg(long)]
    huge_pages: bool,

    /// The format of the lines, if their first do not show it
    #[arg(long, help_heading = LINES)]
    #[arg(value_parser = one_of(&[Format::Bed, Format::Vcf, Format::Gff], Format::name))]
    format: Option<Format>,

    #[command(flatten, next_help_heading = LINES)]
    columns: GenomeFlags,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let question = Question { op: args.op, paper: args.paper };
    let from_stdin = answers::from_stdin(&args.numbers, args.index.paths())?;
    if !args.numbers.len().is_multiple_of(question.arity()) {
        return Err(usage("count takes pairs of START and END, and the last number has no end"));
    }
    let mut reading = input::Options::default();
    reading.format = args.format;
    args.columns.set(&mut reading);
    if !from_stdin && (reading.format.is_some() || reading.columns.is_some() || reading.one_based) {
        return Err(usage("--format, --columns and --one-based are for lines of standard input"));
    } else if reading.split && (!from_stdin || question.arity() == 1) {
        return Err(usage("--split is for count, on lines of standard input"));
    }
    let options = OpenOptions::new().kernel(kernel).huge_pages(args.huge_pages);
    let file = args.index.open(options.clone().random_access(!args.huge_pages))?;
    let paging = Paging::new(&file, options).filter(|_| !args.huge_pages);
    args.index.refuse_matrix(&file)?;
    let by_lines = from_stdin && file.has_names();
    let picked = if by_lines { args.index.pick(&file)? } else { Some(args.index.pick_one(&file)?) };
    let mut batch = Batch::new(file, picked, question, paging)?;

    let read = |stdin: &mut File, batch: &mut Batch| {
        let per_line = by_lines.then_some(question.arity());
        let notes = input::read_queries(
            stdin,
            &reading,
            per_line,
            #[inline(always)]
            |query| batch.take(query),
        );
        let ended = batch.end_pairs();
        notes?.iter().for_each(|note| ui::note(format_args!("standard input: {note}")));
        ended
    };
    let asked = if from_stdin {
        let mut stdin = files::unbuffered(io::stdin())?;
        match stdin.is_terminal() {
            true => converse(&mut batch, |batch| read(&mut stdin, batch)),
            false => read(&mut stdin, &mut batch),
        }
        .context("standard input")
    } else {
        args.numbers.iter().try_for_each(|&number| batch.take(Query::Number(number)))
    };
    // The queries before a bad one still get their answers.
    batch.flush().and(asked)
}

/// Answers a person at a terminal, whom a slip costs only the rest of its line.
fn converse(batch: &mut Batch, mut read: impl FnMut(&mut Batch) -> Result<()>) -> Result<()> {
    ui::note("type numbers, and Ctrl-D to end");
    while let Err(error) = read(batch) {
        let parts = match error.downcast_ref::<Error>() {
            Some(cause) if matches!(cause.kind(), ErrorKind::Io(_)) => return Err(error),
            Some(cause) => cause.message().parts().to_vec(),
            None => vec![Part::Words(error.to_string())],
        };
        batch.flush()?;
        // Lines are counted anew after each slip, and the one meant is the last typed.
        let parts = parts.iter().filter(|part| !matches!(part, Part::Line(_)));
        ui::error(&anyhow!(parts.map(Part::to_string).collect::<String>()));
    }
    Ok(())
}
