//! The positions of the ones, in any order.

use anyhow::Result;

use crate::error::message;
use crate::input::failure::require;
use crate::input::gather::scratch::{Scratch, hold};
use crate::input::gather::sink::Bits;
use crate::input::guess::words::Kind;
use crate::input::options::Options;
use crate::input::source::Source;
use crate::input::tables::number::Numbers;
use crate::input::tables::rows::Rows;
use crate::input::tables::{self, Values};

pub fn read(source: &mut Source, is_sheet: bool, options: &Options, bits: &mut Bits) -> Result<()> {
    let (positions, (numbers, previous, rows, widest)) =
        (Positions::new(options, bits), Default::default());
    let mut list =
        List { positions, numbers, previous, rises: true, rows, narrowest: u64::MAX, widest };
    let mut notes = tables::read(Rows::new(source), is_sheet, options, &mut list)?;
    notes.extend(list.numbers.note());
    if list.rows > 1 && (list.narrowest, list.widest) == (2, 2) {
        notes.push(message!("each row has two numbers; if they are a start and an end, use "
            {format = "intervals"}));
    }
    list.positions.finish()?;
    bits.notes.extend(notes);
    Ok(())
}

/// A position that counts from `first`, counted from 0.
#[inline]
pub fn from_zero(number: u64, first: u64) -> Result<u64> {
    require!(number >= first,
        "there is no position 0 when they count from 1; leave out " {one_based = true});
    Ok(number - first)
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
    /// The numbers that were given, and those of them that wait as gaps.
    count: u64,
    rising: u64,
    gaps: Scratch,
    late: Vec<u64>,
}

impl<'a, 'b> Positions<'a, 'b> {
    pub fn new(options: &Options, bits: &'a mut Bits<'b>) -> Self {
        let (first, gaps) = (options.one_based.into(), Scratch::new(options));
        Self { bits, first, len: 0, count: 0, rising: 0, gaps, late: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, number: u64) -> Result<()> {
        let position = from_zero(number, self.first)?;
        self.bits.check_position(position)?;
        self.count += 1;
        if position >= self.len {
            self.gaps.push(position - self.len)?;
            (self.len, self.rising) = (position + 1, self.rising + 1);
        } else if position + 1 < self.len {
            hold(&mut self.late, position)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        if self.count > 2 && self.len + self.first <= 2 {
            self.bits.notes.push(message!("every position is 0 or 1, as in a mask; if these are "
                "the bits themselves, use " {format = "text"} ", npy or parquet instead"));
        }
        self.bits.expect_ones(self.len, self.rising)?;
        self.late.sort_unstable();
        let (mut late, mut next) = (self.late.into_iter().peekable(), 0);
        self.gaps.read(0..self.gaps.end, |gaps| {
            let rising = gaps.iter().map(|&[gap]| {
                next += gap + 1;
                next - 1
            });
            let mut rising = rising.peekable();
            // The largest position is a rising one, so no late one is left over.
            self.bits.push_positions(std::iter::from_fn(|| {
                let bound = *rising.peek()?;
                late.next_if(|&position| position < bound).or_else(|| rising.next())
            }))
        })
    }
}

/// Positions as text, with the check that they are a list and not a table.
struct List<'a, 'b> {
    positions: Positions<'a, 'b>,
    numbers: Numbers,
    previous: Option<u64>,
    rises: bool,
    rows: u64,
    narrowest: u64,
    widest: u64,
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
        (self.narrowest, self.widest) = (self.narrowest.min(width), self.widest.max(width));
        require!(self.rises || self.rows == 1 || self.widest == 1, "these numbers are in several "
            "rows and columns and do not rise throughout, so they look like a table; choose one "
            "column with " {column "N"} ", or for pairs of start and end, use "
            {format = "intervals"});
        Ok(())
    }
}
