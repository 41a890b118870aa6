//! `spider-index combine`

mod pairing;

use std::num::NonZero;
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use spider_index::{
    BuildOptions, Built, Expression, IndexWriter, Kernel, OpenOptions, Operation, Output,
    SpiderIndex,
};

use self::pairing::Operand;
use crate::args::{self, usage};
use crate::opened::Opened;
use crate::ui::{self, Progress, Total};
use crate::variant::VariantFlags;
use crate::writing::Writing;
use crate::{files, system};

/// Intersect, unite, subtract or invert indexes, in any layouts
///
/// A shorter input counts as padded with zeros. Files of named indexes are paired by name, and a
/// missing one counts as empty. --name picks one index of each instead.
#[derive(clap::Args)]
#[command(
    override_usage = "\
spider-index combine [OPTIONS] <and|or|xor|minus> <A> <B> [C]... <--output <FILE>|--count>
       spider-index combine [OPTIONS] not <A> <--output <FILE>|--count>
       spider-index combine [OPTIONS] <OP> <A> [B] <OUTPUT>",
    after_help = "\
Examples:
  spider-index combine and exons.spdr repeats.spdr both.spdr
  spider-index combine or samples/*.spdr --output any.spdr
  spider-index combine minus exons.spdr repeats.spdr gaps.spdr --count
  spider-index combine and land.spdr code.spdr --name PE --name 500 --count
  spider-index combine or land.spdr --name PE --name JP --output either.spdr
  spider-index combine not gaps.spdr bases.spdr --layout runs

Without --layout, the result gets auto. It keeps names, but not attachments."
)]
pub struct Args {
    /// Which bits are ones in the result
    op: Op,

    /// The index files. Without --output or --count, the last is the index to write
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,

    /// The index to write, or -. An older file is replaced only once the new one is whole
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print the number of ones, in all the indexes of the result, and write nothing
    #[arg(long, conflicts_with_all = ["output", "force", "VariantFlags"])]
    count: bool,

    /// Take only this index from a file of named ones. Repeat it, in order, if each file has its
    /// own, or to combine several of one file. The result has no name
    #[arg(long)]
    name: Vec<String>,

    /// The file that a sidecar was built over. Repeat it, in order, if each has its own
    #[arg(long, value_name = "FILE")]
    bits: Vec<PathBuf>,

    /// Do not verify the inputs first, which saves reading all of them
    #[arg(long)]
    no_verify: bool,

    /// Replace the output even if it looks like data
    #[arg(long)]
    force: bool,

    #[command(flatten, next_help_heading = "The index")]
    variant: VariantFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Op {
    /// Those of every input
    And,
    /// Those of any input
    Or,
    /// Those of an odd number of inputs
    Xor,
    /// Those of A that no other input has
    Minus,
    /// The zeros of A
    Not,
}

impl Op {
    fn operation(self) -> Option<Operation> {
        match self {
            Self::And => Some(Operation::And),
            Self::Or => Some(Operation::Or),
            Self::Xor => Some(Operation::Xor),
            Self::Minus => Some(Operation::Minus),
            Self::Not => None,
        }
    }
}

struct Work {
    op: Op,
    inputs: Vec<Opened>,
    /// The operands of each index of the result.
    results: Vec<Vec<Operand>>,
    keeps_names: bool,
    /// Stands for a missing index.
    empty: SpiderIndex,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let (paths, output) = args.inputs_and_output()?;
    let Some(output) = output else {
        let (work, progress) = (Work::new(args, paths, kernel)?, Progress::spinner("verifying"));
        work.verify(args)?;
        progress.wait("counting");
        let ones = work.count()?;
        drop(progress);
        return ui::print(format!("{ones}\n"));
    };
    let options = args.variant.options(kernel)?;
    let writing = Writing::start(output, paths.iter().chain(&args.bits), args.force)?;
    let work = Work::new(args, paths, kernel)?;
    writing.refuse_slip(&paths[0], work.empty.as_bytes())?;
    let place = writing.create()?;
    if args.variant.layout.is_some() {
        work.require_space(options, &place)?;
    }

    let (progress, mut total) = (Progress::spinner("verifying"), Total::default());
    work.verify(args)?;
    progress.wait("combining");
    let built = work.write(place, options, &mut total)?;
    drop(progress);

    writing.deliver(built)?;
    let (name, size) = (files::output_name(output), ui::size(total.file_bytes));
    ui::done("combined", format_args!("{name} by {}: {total}, {size}", args::name_of(args.op)));
    Ok(())
}

impl Args {
    /// There is no output with `--count`.
    fn inputs_and_output(&self) -> Result<(&[PathBuf], Option<&PathBuf>)> {
        let (op, is_flagged) = (args::name_of(self.op), self.count || self.output.is_some());
        let (paths, output) = match self.paths.split_last() {
            Some((last, paths)) if !is_flagged => (paths, Some(last)),
            _ => (&self.paths[..], self.output.as_ref()),
        };
        let wanted = match (self.op, is_flagged, paths.len()) {
            (Op::Not, _, 1) => None,
            (Op::Not, true, _) => Some("one index file"),
            (Op::Not, false, _) => Some("one index file, and then the output"),
            (_, true, 2..) | (_, false, 2) => None,
            (_, true, 1) if self.name.len() > 1 => None,
            (_, true, _) => Some("two index files or more"),
            (_, false, _) => Some(
                "two index files, and then the output; or any number, with --output FILE or --count",
            ),
        };
        if let Some(wanted) = wanted {
            return Err(usage(format!("combine {op} takes {wanted}")));
        }
        if paths.iter().chain(&self.bits).filter(|path| files::is_dash(path)).count() > 1 {
            return Err(usage("standard input can hold only one of the inputs; name the other"));
        }
        Ok((paths, output))
    }
}

/// Gives each input that has a sidecar the next of `bits`, or the last again.
fn open(paths: &[PathBuf], bits: &[PathBuf], kernel: Kernel) -> Result<Vec<Opened>> {
    system::allow_many_open_files();
    let (mut inputs, mut sidecars) = (Vec::new(), 0);
    for path in paths {
        let open = |bits| Opened::open(path, bits, OpenOptions::new().kernel(kernel));
        let mut file = open(None)?;
        ensure!(
            !file.has_matrix(),
            "{}: this is a wavelet matrix, whose levels mean nothing once combined; name a file \
             that `spider-index build` made",
            file.name
        );
        if let Some(bits) = bits.get(sidecars).or(bits.last())
            && file.numbers().any(|number| file.is_sidecar(number))
        {
            (file, sidecars) = (open(Some(bits))?, sidecars + 1);
        }
        inputs.push(file);
    }
    ensure!(bits.is_empty() || sidecars > 0, "no input is a sidecar; leave out --bits");
    ensure!(bits.len() <= sidecars, "there are more --bits than sidecars; leave one out");
    Ok(inputs)
}

impl Work {
    fn new(args: &Args, paths: &[PathBuf], kernel: Kernel) -> Result<Self> {
        let inputs = open(paths, &args.bits, kernel)?;
        let (keeps_names, empty) = (args.name.is_empty(), SpiderIndex::from_words(&[], 0)?);
        let results = match keeps_names {
            true => pairing::pair(&inputs)?,
            false if inputs.len() == 1 && args.op != Op::Not => {
                let each = args.name.chunks(1).map(|name| pairing::pick(&inputs, name));
                vec![each.collect::<Result<Vec<_>>>()?.concat()]
            }
            false => vec![pairing::pick(&inputs, &args.name)?],
        };
        match (pairing::stranger(&inputs, &results), args.op) {
            (Some(fact), Op::Or | Op::Xor) => ui::note(format_args!("{fact}; each keeps its own")),
            (Some(fact), _) => bail!("{fact}; build them with the same names, or pick with --name"),
            (None, _) => {}
        }
        let work = Self { op: args.op, inputs, results, keeps_names, empty };
        if !args.count {
            work.note_attachments()?;
        }
        if args.op == Op::Not && keeps_names {
            work.note_short_chromosomes()?;
        }
        Ok(work)
    }

    fn note_attachments(&self) -> Result<()> {
        for file in &self.inputs {
            for number in file.numbers() {
                if file.index(number)?.attachment().is_some() {
                    let label = file.label(number);
                    ui::note(format_args!("{label} has an attachment, and the result keeps none"));
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Intervals that were built with no genome give named indexes that all end in a one.
    fn note_short_chromosomes(&self) -> Result<()> {
        let file = &self.inputs[0];
        for number in file.numbers() {
            let index = file.index(number)?;
            if index.name().is_none() || index.get(index.len().wrapping_sub(1)) == Some(false) {
                return Ok(());
            }
        }
        ui::note(format_args!(
            "each index of {} ends at its last one, and so does its inverse; if they are \
             chromosomes, build them with --genome FILE to reach their ends",
            file.name
        ));
        Ok(())
    }

    /// Damage must not get a new checksum, or give a wrong count.
    fn verify(&self, args: &Args) -> Result<()> {
        let one = |&Operand { input, number }: &Operand| {
            self.inputs[input].verify_first(number, &self.inputs[input].index(number)?)
        };
        if args.no_verify {
            return Ok(());
        }
        let operands = self.results.concat();
        let share =
            operands.len().div_ceil(thread::available_parallelism().map_or(1, NonZero::get));
        let all = |some: &[Operand]| some.iter().try_for_each(one);
        let (own, others) = operands.split_at(share);
        thread::scope(|scope| {
            let start = |some| thread::Builder::new().spawn_scoped(scope, move || all(some));
            let threads = Vec::from_iter(others.chunks(share).map(|some| (start(some), some)));
            all(own)?;
            threads.into_iter().try_for_each(|(thread, some)| match thread {
                Ok(thread) => thread.join().expect("verify does not panic"),
                // The system had no thread to spare.
                Err(_) => all(some),
            })
        })
    }

    /// The indexes that make one of the result. One empty index stands for all that are missing.
    fn indexes(&self, operands: &[Operand]) -> Result<Vec<SpiderIndex>> {
        let is_missing =
            operands[0].input > 0 || self.op == Op::And && operands.len() < self.inputs.len();
        let present =
            operands.iter().map(|operand| self.inputs[operand.input].index(operand.number));
        is_missing.then(|| Ok(self.empty.clone())).into_iter().chain(present).collect()
    }

    fn expression<'a>(&self, indexes: &'a [SpiderIndex]) -> Expression<'a> {
        match self.op.operation() {
            Some(operation) => Expression::combine(operation, indexes),
            None => !Expression::from(&indexes[0]),
        }
    }

    fn count(&self) -> Result<u128> {
        let count = |operands: &Vec<_>| Ok(self.expression(&self.indexes(operands)?).count_ones());
        self.results.iter().map(|operands| count(operands).map(u128::from)).sum()
    }

    /// Refuses a result that is sure not to fit. Only a layout that was asked for can be so large.
    fn require_space(&self, options: BuildOptions, place: &Output) -> Result<()> {
        let mut bytes = 0u64;
        for operands in &self.results {
            let indexes = self.indexes(operands)?;
            let len = indexes.iter().map(SpiderIndex::len).max().unwrap_or(0);
            let ones_matter = options.min_file_bytes(len, len) > options.min_file_bytes(len, 0);
            let ones = if ones_matter { self.expression(&indexes).count_ones() } else { 0 };
            bytes = bytes.saturating_add(options.min_file_bytes(len, ones));
        }
        Ok(place.require_space(bytes)?)
    }

    /// A lone index is built in its place, and others are copied there.
    fn write(&self, place: Output, options: BuildOptions, total: &mut Total) -> Result<Built> {
        let mut one = |operands: &[Operand], mut place: Output| -> Result<Built> {
            let indexes = self.indexes(operands)?;
            if let Some(name) =
                indexes.iter().find_map(SpiderIndex::name).filter(|_| self.keeps_names)
            {
                place = place.name(name)?;
            }
            let built = self.expression(&indexes).build(place, options)?;
            total.add(built.info());
            Ok(built)
        };
        if let [operands] = &self.results[..] {
            return one(operands, place);
        }
        let mut writer = IndexWriter::new(place);
        for operands in &self.results {
            writer.push(one(operands, writer.scratch())?)?;
        }
        Ok(writer.finish()?)
    }
}
