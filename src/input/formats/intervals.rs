//! Pairs of start and end, in any order.

use anyhow::{Result, bail};

use super::positions::from_zero;
use crate::input::failure::require;
use crate::input::gather::runs::Runs;
use crate::input::gather::sink::Bits;
use crate::input::guess::words;
use crate::input::options::{Format, Options};
use crate::input::source::{HEAD, Source};
use crate::input::tables;
use crate::input::tables::fields::Role;
use crate::input::tables::records::{Record, Records};
use crate::input::tables::rows::Rows;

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
        // Pairs in brackets, as JSON and Python print them.
        let mut pair = Vec::new();
        bits.notes.extend(tables::read_numbers(rows, |number| match (number, &pair[..]) {
            (Some(_), [_, _]) => {
                bail!("more than two numbers stand together; put each pair in its own [brackets]")
            }
            (Some(_), _) => {
                pair.extend(number);
                Ok(())
            }
            (None, &[start, end]) => intervals.add([start, end], 0).map(|()| pair.clear()),
            (None, _) => bail!("a start has no end; write each pair as [start, end]"),
        })?);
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
