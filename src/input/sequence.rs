//! A sequence of whole numbers for a wavelet matrix: bytes, a NumPy array, or text.

use std::collections::TryReserveError;
use std::io::BufRead;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::compression;
use super::failure::{refuse, require};
use super::formats::npy;
use super::formats::npy_header::{Header, MAGIC};
use super::guess::words::Kind;
use super::options::{Format, Options};
use super::reading::Report;
use super::show::quote;
use super::source::Source;
use super::tables::number::{Numbers, Problem, parse_number};
use super::tables::rows::Rows;
use super::tables::{self, Values};

const NO_MEMORY: &str = "the values do not fit in memory; build from a part of them";

/// Whole numbers, in the narrowest type that holds them all.
///
/// [`Input::read_sequence`](super::Input::read_sequence) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sequence {
    /// All are below 2<sup>8</sup>.
    U8(Vec<u8>),
    /// All are below 2<sup>16</sup>.
    U16(Vec<u16>),
    /// All are below 2<sup>32</sup>.
    U32(Vec<u32>),
    /// All are below 2<sup>64</sup>.
    U64(Vec<u64>),
}

impl Sequence {
    #[inline]
    fn push(&mut self, number: u64) -> Result<(), TryReserveError> {
        fn widen<T: Copy, U: From<T>>(values: &[T]) -> Result<Vec<U>, TryReserveError> {
            let mut wider = Vec::new();
            wider.try_reserve(values.len() + 1)?;
            wider.extend(values.iter().copied().map(U::from));
            Ok(wider)
        }
        *self = match self {
            Self::U8(values) if number >> 8 == 0 => return append(values, number as u8),
            Self::U16(values) if number >> 16 == 0 => return append(values, number as u16),
            Self::U32(values) if number >> 32 == 0 => return append(values, number as u32),
            Self::U64(values) => return append(values, number),
            Self::U8(values) => Self::U16(widen(values)?),
            Self::U16(values) => Self::U32(widen(values)?),
            Self::U32(values) => Self::U64(widen(values)?),
        };
        self.push(number)
    }
}

fn append<T>(values: &mut Vec<T>, value: T) -> Result<(), TryReserveError> {
    values.try_reserve(1).map(|()| values.push(value))
}

/// The values, their format in words, and the notes.
pub fn read(source: Source, options: &Options) -> Result<(Sequence, Report)> {
    let (mut source, mut layers) = compression::unpack(source, options.compression)?;
    let (is_npy, mut notes) = (source.peek(MAGIC.len())? == MAGIC, Vec::new());
    let Some(format) = options.format.or(is_npy.then_some(Format::Npy)) else {
        refuse!("say what its values are: " {format = "bytes"} " for each byte, or "
            {format = "text"} " for numbers that are written out");
    };
    let sequence = match format {
        Format::Bytes => {
            notes
                .extend(is_npy.then(|| "this is a NumPy file, and its header was read too".into()));
            read_bytes(&mut source)?
        }
        Format::Npy => read_npy(&mut source)?,
        Format::Text => {
            require!(!is_npy, "this is a NumPy array, not text; use " {format = "npy"});
            let mut list = List(Sequence::U8(Vec::new()), Numbers::default());
            tables::read_list(Rows::new(&mut source), &mut list)?;
            notes.extend(list.1.note());
            list.0
        }
        _ => bail!("{} holds bits, not a sequence of values", format.name()),
    };
    notes.extend(layers.note());
    layers.names.push(format.name());
    Ok((sequence, (layers.names.join(", "), notes)))
}

fn read_bytes(source: &mut Source) -> Result<Sequence> {
    let mut bytes = Vec::new();
    bytes.try_reserve(source.left().unwrap_or(0).try_into()?).context(NO_MEMORY)?;
    while let len @ 1.. = source.fill_buf()?.len() {
        bytes.try_reserve(len).context(NO_MEMORY)?;
        bytes.extend_from_slice(source.buffered());
        source.advance(len);
    }
    Ok(Sequence::U8(bytes))
}

/// An array of several dimensions is read row by row.
fn read_npy(source: &mut Source) -> Result<Sequence> {
    let (header, mut sequence) = (Header::read(source)?, Sequence::U8(Vec::new()));
    ensure!(
        matches!((header.kind, header.size), (b'i' | b'u', _) | (b'f', 8)),
        "the array's type is {}, and the values must be whole numbers; save it with .astype(int)",
        quote(&header.descr)
    );
    npy::read_numbers(source, &header, |number, _| sequence.push(number).context(NO_MEMORY))?;
    Ok(sequence)
}

struct List(Sequence, Numbers);

impl Values for List {
    // No line is skipped and no cell may be empty, since that would shift the values after it.
    const KIND: Kind = Kind::Queries;

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        let number = self.1.parse(word).map_err(|error| match parse_number(word) {
            Err(Problem::TooLarge) => {
                anyhow!("{} is too large: values end at 2^64 - 1", quote(word))
            }
            _ => error,
        })?;
        self.0.push(number).context(NO_MEMORY)
    }
}
