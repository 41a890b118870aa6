//! Arrow's text and integers, dictionary-encoded or not, as the rows of a column.

use std::ops::Range;

use pyo3::prelude::*;
use spider_index::input::{ByValue, Value};

use super::interface::{Array, Schema, broken, for_each_array};
use crate::buffers::Object;
use crate::errors::raise;
use crate::signals::Pulse;
use crate::slot::Slot;

#[derive(Clone, Copy)]
enum Type {
    /// Integers of so many bytes.
    Integers { size: usize, is_signed: bool },
    /// Text in one buffer, after offsets of so many bytes.
    Text(usize),
    /// Sixteen bytes that hold a short text, or say where a long one is.
    Views,
}

impl Type {
    fn of(schema: &Schema) -> Option<Self> {
        Some(match schema.format() {
            b"u" | b"z" => Self::Text(4),
            b"U" | b"Z" => Self::Text(8),
            b"vu" | b"vz" => Self::Views,
            [code] => {
                let at = b"CcSsIiLl".iter().position(|known| known == code)?;
                Self::Integers { size: 1 << (at / 2), is_signed: at % 2 == 1 }
            }
            _ => return None,
        })
    }
}

/// The buffers of an array, as slices that are checked from here on.
struct Cells<'a> {
    of: Type,
    range: Range<usize>,
    validity: Option<&'a [u8]>,
    /// The integers, the offsets or the views.
    items: &'a [u8],
    texts: Vec<&'a [u8]>,
}

enum Cell<'a> {
    Text(&'a [u8]),
    Integer(i128),
}

#[inline(always)]
fn integer(items: &[u8], at: usize, size: usize, is_signed: bool) -> i128 {
    fn item<const N: usize>(items: &[u8], at: usize) -> [u8; N] {
        items.as_chunks().0[at]
    }
    let (bits, unused) = match size {
        1 => (items[at].into(), 56),
        2 => (u16::from_ne_bytes(item(items, at)).into(), 48),
        4 => (u32::from_ne_bytes(item(items, at)).into(), 32),
        _ => (u64::from_ne_bytes(item(items, at)), 0),
    };
    if is_signed { ((bits << unused).cast_signed() >> unused).into() } else { bits.into() }
}

/// An offset or a length. A negative one is past every end.
#[inline(always)]
fn size_at(items: &[u8], at: usize, size: usize) -> usize {
    integer(items, at, size, true).try_into().unwrap_or(usize::MAX)
}

impl<'a> Cells<'a> {
    fn new(schema: &Schema, array: &'a Array) -> PyResult<Self> {
        let (of, range) = (Type::of(schema).ok_or_else(broken)?, array.range()?);
        // SAFETY: each length is the one that Arrow's format gives that buffer of this type.
        let (items, texts) = unsafe {
            match of {
                _ if range.is_empty() => (&[][..], Vec::new()),
                Type::Integers { size, .. } => (array.buffer(1, range.end * size)?, Vec::new()),
                Type::Text(size) => {
                    let offsets = array.buffer(1, (range.end + 1) * size)?;
                    let len = integer(offsets, range.end, size, true).try_into()?;
                    (offsets, vec![array.buffer(2, len)?])
                }
                Type::Views => {
                    let count = array.n_buffers().checked_sub(3).ok_or_else(broken)?;
                    let lens = array.buffer(2 + count, 8 * count)?;
                    let text = |at| array.buffer(2 + at, integer(lens, at, 8, true).try_into()?);
                    (
                        array.buffer(1, range.end * 16)?,
                        (0..count).map(text).collect::<PyResult<_>>()?,
                    )
                }
            }
        };
        Ok(Self { of, range, validity: array.validity(), items, texts })
    }

    /// A null is an empty text. It is `None` if the array is not valid.
    #[inline(always)]
    fn get(&self, row: usize) -> Option<Cell<'a>> {
        let (at, items) = (self.range.clone().nth(row)?, self.items);
        if self.validity.is_some_and(|bits| bits[at / 8] >> (at % 8) & 1 == 0) {
            return Some(Cell::Text(&[]));
        }
        Some(Cell::Text(match self.of {
            Type::Integers { size, is_signed } => {
                return Some(Cell::Integer(integer(items, at, size, is_signed)));
            }
            Type::Text(size) => {
                self.texts[0].get(size_at(items, at, size)..size_at(items, at + 1, size))?
            }
            Type::Views => match [0, 2, 3].map(|field| size_at(items, 4 * at + field, 4)) {
                [len @ ..=12, ..] => &items[16 * at + 4..][..len],
                [len, text, start] => self.texts.get(text)?.get(start..)?.get(..len)?,
            },
        }))
    }

    #[inline(always)]
    fn push(&self, row: usize, column: &mut ByValue) -> PyResult<Value> {
        match self.get(row).ok_or_else(broken)? {
            Cell::Text(text) => column.push(text),
            Cell::Integer(number) => column.push_integer(number),
        }
        .map_err(raise)
    }
}

fn push_rows(
    cells: &Cells,
    dictionary: Option<&Cells>,
    column: &mut ByValue,
    pulse: &mut Pulse,
) -> PyResult<()> {
    // What is known of the dictionary's entries. One that no row has gets no index.
    let mut known = vec![None; dictionary.map_or(0, |entries| entries.range.len())];
    for row in 0..cells.range.len() {
        if row % (1 << 16) == 0 {
            pulse.check()?;
        }
        let Some((entries, Cell::Integer(code))) =
            dictionary.and_then(|it| Some((it, cells.get(row)?)))
        else {
            cells.push(row, column)?;
            continue;
        };
        match usize::try_from(code).ok().and_then(|code| known.get_mut(code)).ok_or_else(broken)? {
            Some(value) => column.push_again(*value).map_err(raise)?,
            new => *new = Some(entries.push(code as usize, column)?),
        }
    }
    Ok(())
}

/// Appends the rows of `source` if it is Arrow text or integers, and returns whether it is.
pub fn push_values(source: &Object<'_>, column: &Slot<ByValue>) -> PyResult<bool> {
    let accepts = |schema: &Schema| {
        let values = schema.dictionary().unwrap_or(schema);
        values.dictionary().is_none() && Type::of(values).is_some()
    };
    let mut pulse = Pulse::default();
    for_each_array(source, accepts, |schema, array| {
        let entries = |of| Cells::new(of, array.dictionary().ok_or_else(broken)?);
        let (cells, dictionary) =
            (Cells::new(schema, array)?, schema.dictionary().map(entries).transpose()?);
        let push = |column: &mut _| push_rows(&cells, dictionary.as_ref(), column, &mut pulse);
        source.py().detach(|| column.with(push)).and(Ok(true))
    })
}
