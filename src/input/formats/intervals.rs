//! Pairs of start and end, in any order.

use anyhow::{Context, Result, ensure};

use super::positions::from_zero;
use crate::input::failure::require;
use crate::input::gather::runs::Runs;
use crate::input::gather::sink::Bits;
use crate::input::guess::words::{self, Kind};
use crate::input::options::{Format, Options};
use crate::input::source::{HEAD, Source};
use crate::input::tables::fields::Role;
use crate::input::tables::number::Numbers;
use crate::input::tables::records::{Record, Records};
use crate::input::tables::rows::Rows;
use crate::input::tables::{self, Values};

pub fn read(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let (mut rows, mut intervals) = (Rows::new(source), Intervals::new(options));
    let head = rows.text.peek(HEAD)?;
    let first = head
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .find(|line| !line.is_empty() && line[0] != b'#');
    if first.is_some_and(|line| {
        matches!(line[0], b'[' | b'(' | b'{')
            || words::is_wrapper(&line[..line.len().min(5)], &line[line.len().min(5)..])
    }) {
        let mut pairs =
            Pairs { intervals: &mut intervals, numbers: Numbers::default(), pair: Vec::new() };
        tables::read_list(rows, &mut pairs)?;
        bits.notes.extend(pairs.numbers.note());
    } else {
        let records = Records::new(Role::Intervals, Format::Intervals, options);
        let add = |row: Record| intervals.add([row.start, row.end.unwrap_or_default()], row.line);
        bits.notes.extend(records.read(&mut rows, add)?);
    }
    intervals.finish(bits)
}

pub struct Intervals {
    runs: Runs,
    first: u64,
    len: Option<u64>,
}

impl Intervals {
    pub fn new(options: &Options) -> Self {
        Self { runs: Runs::new(options), first: options.one_based.into(), len: options.len }
    }

    /// Takes a pair as the file has it. `line` is 0 where there are no lines.
    #[inline]
    pub fn add(&mut self, [start, end]: [u64; 2], line: u64) -> Result<()> {
        let start = from_zero(start, self.first)?;
        if let Some(len) = self.len {
            require!(end <= len, "the end {end} is past " {len len} "; leave that out, or give "
                "at least " {len end});
        }
        self.runs.add(0, start..end, line)
    }

    pub fn finish(mut self, bits: &mut Bits) -> Result<()> {
        bits.notes.extend(self.runs.sort()?);
        self.runs.give(0, None, bits)
    }
}

/// Pairs in brackets, as JSON and Python print them.
struct Pairs<'a> {
    intervals: &'a mut Intervals,
    numbers: Numbers,
    pair: Vec<u64>,
}

impl Values for Pairs<'_> {
    const KIND: Kind = Kind::Queries;

    fn value(&mut self, word: &[u8]) -> Result<()> {
        ensure!(
            self.pair.len() < 2,
            "more than two numbers stand together; put each pair in its own [brackets]"
        );
        self.pair.push(self.numbers.parse(word)?);
        Ok(())
    }

    fn end_row(&mut self, _width: u64) -> Result<()> {
        let pair = self.pair[..]
            .try_into()
            .ok()
            .context("a start has no end; write each pair as [start, end]")?;
        self.pair.clear();
        self.intervals.add(pair, 0)
    }
}
