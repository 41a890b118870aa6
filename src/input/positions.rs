//! The positions of the ones, in any order.

use std::io::{BufRead, BufWriter, Seek, Write};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::SpooledTempFile;

use super::ending::Ending;
use super::options::Options;
use super::sink::Bits;
use super::source::Source;
use super::tokenizer::{self, Kind, Numbers, Values};

const SCRATCH: &str = "cannot keep the positions in a scratch file";

pub fn read(source: &mut Source, ending: Ending, options: &Options, bits: &mut Bits) -> Result<()> {
    let mut list = List::new(Positions::new(options, bits));
    let note = tokenizer::read(source, ending, options, &mut list)?;
    let rounded = list.numbers.note();
    list.positions.finish()?;
    bits.notes.extend(note.into_iter().chain(rounded));
    Ok(())
}

/// Gathers positions, and gives them to the sink in order at the end.
///
/// The last line may belong before the first, so nothing can go out sooner.
/// Each position that passes all before it waits in a scratch file as a gap,
/// and only the others are held in memory.
pub struct Positions<'a, 'b> {
    bits: &'a mut Bits<'b>,
    first: u64,
    /// One past the largest position.
    len: u64,
    gaps: BufWriter<SpooledTempFile>,
    late: Vec<u64>,
}

impl<'a, 'b> Positions<'a, 'b> {
    pub fn new(options: &Options, bits: &'a mut Bits<'b>) -> Self {
        let gaps = BufWriter::with_capacity(1 << 16, options.scratch_file());
        Self { bits, first: options.one_based.into(), len: 0, gaps, late: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, number: u64) -> Result<()> {
        let position = number
            .checked_sub(self.first)
            .context("there is no position 0 when they count from 1; leave out --one-based")?;
        self.bits.check_position(position)?;
        if position >= self.len {
            let mut gap = position - self.len;
            self.len = position + 1;
            // Seven bits a byte; a set top bit says that more follow.
            while gap >= 0x80 {
                self.gaps.write_all(&[gap as u8 | 0x80]).context(SCRATCH)?;
                gap >>= 7;
            }
            self.gaps.write_all(&[gap as u8]).context(SCRATCH)?;
        } else if position + 1 < self.len {
            self.late.try_reserve(1).map_err(|_| {
                anyhow!("out of memory for positions that are not in order; sort them first")
            })?;
            self.late.push(position);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.bits.expect(self.len)?;
        let mut gaps =
            self.gaps.into_inner().map_err(|error| error.into_error()).context(SCRATCH)?;
        gaps.rewind().context(SCRATCH)?;
        let mut gaps = Source::new(gaps, None);
        self.late.sort_unstable();
        let mut late = self.late.into_iter().peekable();
        let (mut next, mut gap, mut shift) = (0, 0, 0);
        let mut rising = Vec::new();
        while !gaps.fill_buf().context(SCRATCH)?.is_empty() {
            for &byte in gaps.buffered() {
                gap |= u64::from(byte & 0x7f) << shift;
                shift += 7;
                if byte < 0x80 {
                    rising.push(next + gap);
                    (next, gap, shift) = (next + gap + 1, 0, 0);
                }
            }
            gaps.advance(gaps.buffered().len());
            let mut rising = rising.drain(..).peekable();
            // The largest position is a rising one, so no late one is left over.
            self.bits.push_positions(std::iter::from_fn(|| {
                let bound = *rising.peek()?;
                late.next_if(|&position| position < bound).or_else(|| rising.next())
            }))?;
        }
        Ok(())
    }
}

/// Positions as text, with the check that they are a list and not a table.
struct List<'a, 'b> {
    positions: Positions<'a, 'b>,
    numbers: Numbers,
    previous: Option<u64>,
    rises: bool,
    rows: u64,
    widest: u64,
}

impl<'a, 'b> List<'a, 'b> {
    fn new(positions: Positions<'a, 'b>) -> Self {
        let numbers = Numbers::default();
        Self { positions, numbers, previous: None, rises: true, rows: 0, widest: 0 }
    }
}

impl Values for List<'_, '_> {
    const KIND: Kind = Kind::Positions;

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        let number = self.numbers.parse(word)?;
        self.rises &= self.previous < Some(number);
        self.previous = Some(number);
        self.positions.add(number)
    }

    #[inline]
    fn end_row(&mut self, width: u64) -> Result<()> {
        self.rows += 1;
        self.widest = self.widest.max(width);
        ensure!(
            self.rises || self.rows == 1 || self.widest == 1,
            "these numbers are in several rows and columns and do not rise throughout, so they \
             look like a table; choose one column with --column N"
        );
        Ok(())
    }
}
