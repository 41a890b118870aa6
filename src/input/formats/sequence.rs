//! A sequence of whole numbers for a wavelet matrix, from bytes, a NumPy array or text.

use std::io::Read;

use anyhow::{Context, Result, anyhow, ensure};

use super::npy;
use super::npy_header::Header;
use crate::error::{Message, message};
use crate::input::gather::sequence::{NO_MEMORY, Sequence};
use crate::input::guess::words::{Kind, is_null};
use crate::input::options::Options;
use crate::input::show::quote;
use crate::input::source::Source;
use crate::input::tables::number::{Numbers, Problem, parse_number};
use crate::input::tables::rows::Rows;
use crate::input::tables::values::missing;
use crate::input::tables::{self, Values};
use crate::storage::reserve;

pub fn read_bytes(source: &mut Source) -> Result<Sequence> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, source.left().unwrap_or(0).try_into()?).context(NO_MEMORY)?;
    source.read_to_end(&mut bytes)?;
    Ok(Sequence::U8(bytes))
}

/// An array of several dimensions is read row by row.
pub fn read_npy(source: &mut Source, mut take: impl FnMut(u64) -> Result<()>) -> Result<()> {
    let header = Header::read(source)?;
    ensure!(
        matches!((header.kind, header.size), (b'i' | b'u', _) | (b'f', 8)),
        "the array's type is {}, and the values must be whole numbers; save it with .astype(int)",
        quote(&header.descr)
    );
    npy::read_numbers(source, &header, |number, _| take(number))
}

/// Returns the notes.
pub fn read_text(
    source: &mut Source,
    is_sheet: bool,
    options: &Options,
    sequence: &mut Sequence,
) -> Result<Vec<Message>> {
    let mut list = List { sequence, numbers: Numbers::default(), wide_rows: 0 };
    let mut notes = tables::read(Rows::new(source), is_sheet, options, &mut list)?;
    notes.extend(list.numbers.note());
    if list.wide_rows > 1 {
        notes.push(message!("the numbers stand in several rows and columns, and were read row by "
            "row; for one column of a table, add " {column "N"}));
    }
    Ok(notes)
}

struct List<'a> {
    sequence: &'a mut Sequence,
    numbers: Numbers,
    /// The rows of more than one number.
    wide_rows: u64,
}

impl Values for List<'_> {
    const KIND: Kind = Kind::Sequence;

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        self.sequence.push(self.numbers.parse(word).map_err(|error| match parse_number(word) {
            Err(Problem::TooLarge) => {
                anyhow!("{} is too large: values end at 2^64 - 1", quote(word))
            }
            _ if is_null(word) => missing(word, "value"),
            _ => error,
        })?)
    }

    fn missing(&mut self, bit: bool) -> Result<()> {
        self.sequence.push(bit.into())
    }

    fn end_row(&mut self, width: u64) -> Result<()> {
        self.wide_rows += u64::from(width > 1);
        Ok(())
    }
}
