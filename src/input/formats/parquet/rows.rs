//! Makes bits, positions, a sequence of numbers or an index for each value of the rows of a column.

use std::fmt::Display;

use ::parquet::data_type::AsBytes;
use anyhow::{Context, Result, ensure};

use super::batch::{Batch, TEXT, Take};
use super::column;
use crate::error::{Message, message};
use crate::input::by_value::{ByValue, Value, of_input};
use crate::input::failure::refuse;
use crate::input::formats::positions::Positions;
use crate::input::gather::pack::pack;
use crate::input::gather::sequence::Sequence;
use crate::input::gather::sink::{Bits, check_len};
use crate::input::guess::words::Kind;
use crate::input::options::Options;
use crate::input::show::{count, grouped, shorten};
use crate::input::source::Place;
use crate::input::watch::Event;
use crate::input::watch::Tell;

pub fn read_bits(place: Place, options: &Options, bits: &mut Bits) -> Result<()> {
    let mut flags = Flags { bits, nulls: options.nulls, flags: Vec::new(), packed: Vec::new() };
    let notes = column::read(place, options.column.as_deref(), &mut flags)?;
    bits.notes.extend(notes);
    Ok(())
}

pub fn read_positions(place: Place, options: &Options, bits: &mut Bits) -> Result<()> {
    let mut ones = Ones { positions: Positions::new(options, bits), nulls: 0 };
    let mut notes = column::read(place, options.column.as_deref(), &mut ones)?;
    let nulls = count(ones.nulls, "null");
    notes.extend((ones.nulls > 0).then(|| message!("skipped {nulls} among the positions")));
    ones.positions.finish()?;
    bits.notes.extend(notes);
    Ok(())
}

pub fn read_sequence(
    place: Place,
    options: &Options,
    sequence: &mut Sequence,
) -> Result<Vec<Message>> {
    column::read(place, options.column.as_deref(), &mut Numbers { sequence, nulls: options.nulls })
}

pub fn read_values(
    place: Place,
    options: &Options,
    values: &mut ByValue,
    tell: Tell,
) -> Result<Vec<Message>> {
    column::read(place, options.column.as_deref(), &mut Labels { values, tell })
}

/// What stands for the nulls of a batch that has some.
fn null<T>(batch: &Batch<T>, nulls: Option<bool>, noun: &str) -> Result<bool, Message> {
    nulls.ok_or_else(|| {
        let row = batch.levels.iter().position(|&level| level != batch.present).unwrap_or(0);
        message!("row " (grouped(batch.first + row as u64)) " is null; say which {noun} that is "
            "with " {nulls 0} " or " {nulls 1})
    })
}

/// The value `at` of a batch, which is read as `number`.
#[inline]
fn whole<T: Display>(batch: &Batch<T>, at: usize, number: u64) -> Result<u64> {
    let shown = || shorten(batch.values[at].to_string().as_bytes());
    ensure!(number <= batch.most, "{}: {} is not a whole number from 0 up", batch.row(at), shown());
    Ok(number)
}

struct Flags<'a, 'b> {
    bits: &'a mut Bits<'b>,
    nulls: Option<bool>,
    flags: Vec<bool>,
    packed: Vec<u8>,
}

impl Take for Flags<'_, '_> {
    const KIND: Kind = Kind::Bits;

    fn expect(&mut self, rows: u64) -> Result<()> {
        self.bits.expect(rows)
    }

    fn take<T: Display>(&mut self, batch: Batch<T>, number: impl Fn(&T) -> u64) -> Result<bool> {
        let Batch { values, levels, present, .. } = batch;
        let len = (batch.len as u64).min(self.bits.room()) as usize;
        let cut = levels.get(len..).unwrap_or_default().iter().filter(|&&level| level != present);
        let values = &values[..values.len() + cut.count() - (batch.len - len)];
        if values.iter().fold(0, |all, value| all | number(value)) > 1 {
            let at = values.iter().position(|value| number(value) > 1).unwrap_or(0);
            refuse!((batch.row(at)) ": " (shorten(values[at].to_string().as_bytes()))
                " is not a bit; if these are the positions of the ones, add " {format = "positions"});
        }
        if values.len() == len {
            pack(values, &mut self.packed, |value| number(value) & 1 == 1);
        } else {
            let (null, mut next) = (null(&batch, self.nulls, "bit")?, 0);
            self.flags.clear();
            // Without a branch, since nulls may come at random.
            self.flags.extend(levels.iter().map(|&level| {
                let bit = values.get(next).is_some_and(|value| number(value) == 1);
                next += usize::from(level == present);
                (bit & (level == present)) | (null & (level != present))
            }));
            pack(&self.flags, &mut self.packed, |&bit| bit);
        }
        self.bits.push(&self.packed, 0..len as u64)?;
        self.bits.report().map(|()| self.bits.room() > 0)
    }
}

struct Ones<'a, 'b> {
    positions: Positions<'a, 'b>,
    nulls: u64,
}

impl Take for Ones<'_, '_> {
    const KIND: Kind = Kind::Positions;

    fn take<T: Display>(&mut self, batch: Batch<T>, number: impl Fn(&T) -> u64) -> Result<bool> {
        self.nulls += (batch.len - batch.values.len()) as u64;
        for (at, value) in batch.values.iter().enumerate() {
            self.positions.add(whole(&batch, at, number(value))?).with_context(|| batch.row(at))?;
        }
        Ok(true)
    }
}

struct Numbers<'a> {
    sequence: &'a mut Sequence,
    nulls: Option<bool>,
}

impl Take for Numbers<'_> {
    const KIND: Kind = Kind::Sequence;

    fn take<T: Display>(&mut self, batch: Batch<T>, number: impl Fn(&T) -> u64) -> Result<bool> {
        let mut values = batch.values.iter().enumerate();
        for row in 0..batch.len {
            let is_present = batch.levels.get(row).is_none_or(|&level| level == batch.present);
            self.sequence.push(match is_present.then(|| values.next()).flatten() {
                Some((at, value)) => whole(&batch, at, number(value))?,
                None => null(&batch, self.nulls, "value")?.into(),
            })?;
        }
        Ok(true)
    }
}

struct Labels<'a> {
    values: &'a mut ByValue,
    tell: Tell<'a>,
}

impl Take for Labels<'_> {
    const KIND: Kind = Kind::Sequence;
    const TAKES_TEXT: bool = true;

    fn expect(&mut self, rows: u64) -> Result<()> {
        check_len(rows)?;
        Ok((self.tell)(Event::Expect { len: rows, bytes: 0 })?)
    }

    fn take<T: Display + AsBytes>(
        &mut self,
        batch: Batch<T>,
        number: impl Fn(&T) -> u64,
    ) -> Result<bool> {
        let (column, mut values) = (&mut *self.values, batch.values.iter().enumerate());
        for row in 0..batch.len {
            let is_present = batch.levels.get(row).is_none_or(|&level| level == batch.present);
            match is_present.then(|| values.next()).flatten() {
                None => column.push_again(Value::MISSING),
                Some((_, value)) if batch.most == TEXT => column.push(value.as_bytes()).map(drop),
                Some((_, value)) if number(value) <= batch.most => {
                    column.push_integer(number(value)).map(drop)
                }
                // It is negative, or else a float that is not whole.
                Some((at, value)) => {
                    let text = value.to_string();
                    let not_whole = || {
                        format!(
                            "{}: {} is not a whole number",
                            batch.row(at),
                            shorten(text.as_bytes())
                        )
                    };
                    column.push_integer(text.parse::<i64>().ok().with_context(not_whole)?).map(drop)
                }
            }
            .map_err(of_input)?;
        }
        (self.tell)(Event::Written { len: column.rows() })?;
        Ok(true)
    }
}
