//! `spider-index combine`

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use spider_index::{
    BuildOptions, Builder, Built, IndexWriter, Info, Kernel, OpenOptions, Operation, Output,
    SpiderIndex,
};

use crate::args::{self, usage};
use crate::files;
use crate::opened::Opened;
use crate::ui::{self, Progress, Total};
use crate::variant::VariantFlags;
use crate::writing::Writing;

/// Intersect, unite, subtract or invert indexes, in any layouts
///
/// The shorter input counts as padded with zeros. Files of named indexes are paired by name, and a
/// missing one counts as empty.
#[derive(clap::Args)]
#[command(
    override_usage = "\
spider-index combine [OPTIONS] <and|or|xor|minus> <A> <B> <OUTPUT>
       spider-index combine [OPTIONS] not <A> <OUTPUT>",
    after_help = "\
Examples:
  spider-index combine and exons.spdr repeats.spdr both.spdr
  spider-index combine not gaps.spdr bases.spdr --layout runs

Without --layout, the result gets auto."
)]
pub struct Args {
    /// Which bits are ones in the result
    op: Op,

    /// The index files, and then the index to write, or -. An older file is replaced only once
    /// the new one is whole
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,

    /// The file that a sidecar was built over. Give it twice if A and B each have their own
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
    /// Those of both A and B
    And,
    /// Those of either
    Or,
    /// Those of just one
    Xor,
    /// Those of A that are not in B
    Minus,
    /// The zeros of A
    Not,
}

impl Op {
    fn of_two(self) -> Option<Operation> {
        match self {
            Self::And => Some(Operation::And),
            Self::Or => Some(Operation::Or),
            Self::Xor => Some(Operation::Xor),
            Self::Minus => Some(Operation::Minus),
            Self::Not => None,
        }
    }

    /// The ones that the result is sure to have.
    fn least_ones(self, [a, b]: &[Info; 2]) -> u64 {
        match self {
            Self::And => (a.ones + b.ones).saturating_sub(a.len.max(b.len)),
            Self::Or => a.ones.max(b.ones),
            Self::Xor => a.ones.abs_diff(b.ones),
            Self::Minus => a.ones.saturating_sub(b.ones),
            Self::Not => a.len - a.ones,
        }
    }
}

/// The numbers of the indexes in A and in B that make one of the result.
type Pair = [Option<usize>; 2];

struct Work<'a> {
    op: Op,
    inputs: &'a [Opened],
    pairs: Vec<Pair>,
    /// Stands for a missing index.
    empty: SpiderIndex,
    options: BuildOptions,
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    let (output, paths) = args.paths.split_last().expect("clap requires a path");
    let (op, wanted) = (args::name_of(args.op), if args.op == Op::Not { 1 } else { 2 });
    if paths.len() != wanted {
        let inputs = if wanted == 1 { "one index file" } else { "two index files" };
        return Err(usage(format!("combine {op} takes {inputs}, and then the output")));
    }
    if paths.iter().chain(&args.bits).filter(|path| files::is_dash(path)).count() > 1 {
        return Err(usage("standard input can hold only one of the inputs; name the other"));
    }
    let options = args.variant.options(kernel)?;
    let options = if args.variant.layout.is_none() { options.auto_layout() } else { options };
    let writing = Writing::start(output, paths.iter().chain(&args.bits), args.force)?;
    let inputs = open(paths, &args.bits, kernel)?;
    let pairs = match &inputs[..] {
        [a, b] => pair(a, b)?,
        _ => inputs[0].numbers().map(|number| [Some(number), None]).collect(),
    };
    let empty = SpiderIndex::from_words(&[], 0)?;
    let work = Work { op: args.op, inputs: &inputs, pairs, empty, options };
    writing.refuse_slip(&paths[0], work.empty.as_bytes())?;
    let place = writing.create()?;
    work.require_space(&place)?;

    let (progress, mut total) = (Progress::spinner("verifying"), Total::default());
    if !args.no_verify {
        // Damage must not get a new checksum.
        thread::scope(|scope| {
            let second = inputs.get(1).map(|file| scope.spawn(|| verify(file)));
            verify(&inputs[0])?;
            second.map_or(Ok(()), |thread| thread.join().expect("verify does not panic"))
        })?;
    }
    progress.wait("combining");
    let built = work.write(place, &mut total)?;
    drop(progress);

    writing.deliver(built)?;
    let (name, size) = (files::output_name(output), ui::size(total.file_bytes));
    ui::done("combined", format_args!("{name} by {op}: {total}, {size}"));
    Ok(())
}

/// Gives each input that has a sidecar the next of `bits`, or the last again.
fn open(paths: &[PathBuf], bits: &[PathBuf], kernel: Kernel) -> Result<Vec<Opened>> {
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

/// The indexes of `a` in their order, and then those that only `b` has.
fn pair(a: &Opened, b: &Opened) -> Result<Vec<Pair>> {
    if a.indexes.len() == 1 && b.indexes.len() == 1 && !(a.has_names() && b.has_names()) {
        return Ok(vec![[Some(0); 2]]);
    }
    let [in_a, in_b] = [names(a)?, names(b)?];
    let of_b: HashMap<_, _> = in_b.iter().copied().zip(0..).collect();
    let mut pairs: Vec<_> =
        in_a.iter().zip(0..).map(|(name, at)| [Some(at), of_b.get(name).copied()]).collect();
    let paired: HashSet<_> = pairs.iter().filter_map(|&[_, of_b]| of_b).collect();
    ensure!(
        !paired.is_empty(),
        "{} and {} have no name in common, and indexes are paired by name: one starts with {:?} \
         and the other with {:?}; build them with the same names",
        a.name,
        b.name,
        in_a[0],
        in_b[0]
    );
    pairs.extend(b.numbers().filter(|at| !paired.contains(at)).map(|at| [None, Some(at)]));
    Ok(pairs)
}

/// The names of a file in which every index has one of its own.
fn names(file: &Opened) -> Result<Vec<&str>> {
    let name = |number| match file.indexes.name(number) {
        Some(name) => file.find(name).map(|_| name),
        None => bail!(
            "{}: this index has no name, and files of several indexes are paired by name; \
             build it with --name",
            file.label(number)
        ),
    };
    file.numbers().map(name).collect()
}

fn verify(file: &Opened) -> Result<()> {
    file.numbers().try_for_each(|number| file.verify_first(number, &file.index(number)?))
}

impl Work<'_> {
    fn operands(&self, pair: Pair) -> Result<[SpiderIndex; 2]> {
        let operand = |side: usize| match pair[side] {
            Some(number) => self.inputs[side].index(number),
            None => Ok(self.empty.clone()),
        };
        Ok([operand(0)?, operand(1)?])
    }

    /// Refuses a result that is sure not to fit. Only a layout that was asked for can be so large.
    fn require_space(&self, place: &Output) -> Result<()> {
        let mut bytes = 0u64;
        for &pair in &self.pairs {
            let infos = self.operands(pair)?.map(|index| index.info());
            let (len, ones) = (infos[0].len.max(infos[1].len), self.op.least_ones(&infos));
            bytes = bytes.saturating_add(self.options.min_file_bytes(len, ones));
        }
        Ok(place.require_space(bytes)?)
    }

    /// A lone index is built in its place, and others are copied there.
    fn write(&self, place: Output, total: &mut Total) -> Result<Built> {
        if let [pair] = self.pairs[..] {
            return self.one(pair, place, total);
        }
        let mut writer = IndexWriter::new(place);
        for &pair in &self.pairs {
            writer.push(self.one(pair, writer.scratch(), total)?)?;
        }
        Ok(writer.finish()?)
    }

    fn one(&self, pair: Pair, mut place: Output, total: &mut Total) -> Result<Built> {
        let [a, b] = self.operands(pair)?;
        if let Some(name) = a.name().or(b.name()) {
            place = place.name(name)?;
        }
        let built = match self.op.of_two() {
            Some(operation) => Builder::combine(operation, a.view(), b.view(), place, self.options),
            None => Builder::complement(a.view(), place, self.options),
        }?;
        total.add(built.info());
        Ok(built)
    }
}
