//! What takes the values of a text, and the rules for values that are missing.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Context, Result, bail};

use crate::error::{Message, Part, message};
use crate::input::failure::refuse;
use crate::input::guess::words::{self, Kind};
use crate::input::show::quote;

/// Takes the values of a text. An error gains its line.
pub trait Values {
    const KIND: Kind;

    /// Takes a word, without its quotes. A comma in it is a decimal one.
    fn value(&mut self, word: &[u8]) -> Result<()>;

    /// Takes the bit that `--nulls` gives to a missing value.
    fn missing(&mut self, _bit: bool) -> Result<()> {
        Ok(())
    }

    /// Takes some of a word too long to hold, and returns how many bytes.
    fn start_of_long_word(&mut self, start: &[u8]) -> Result<usize> {
        bail!("{} is too long to be a number", quote(start))
    }

    /// Ends a row of `width` values, at least one.
    fn end_row(&mut self, _width: u64) -> Result<()> {
        Ok(())
    }

    /// Whether the rest of the text is not wanted.
    fn is_full(&self) -> bool {
        false
    }
}

/// Marks the errors that detection tells from the others.
#[derive(Debug)]
pub enum Fault {
    /// The text ends inside brackets, as a mere sample of one may.
    Unclosed,
    /// The first row, on this line, has a word for its value.
    BadRow(u64),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unclosed => {
                write!(f, "the text ends inside brackets, so it seems to be cut short")
            }
            Self::BadRow(line) => write!(f, "line {line}"),
        }
    }
}

/// The error for a `word` that stands where a bit or another `noun` is missing.
pub fn missing(word: &[u8], noun: &str) -> anyhow::Error {
    let word = quote(word);
    message!("{word} is a missing value; say which {noun} that is with " {nulls 0} " or " {nulls 1})
        .into()
}

/// Hands cells to `values`, by the rules for those that are empty.
pub struct Cells<'a, V> {
    pub values: &'a mut V,
    pub is_sheet: bool,
    pub nulls: Option<bool>,
    /// The first note of each kind.
    pub notes: BTreeMap<&'static str, Message>,
    /// An empty row, which is harmless at the end and an error before more bits.
    empty_row: Option<u64>,
    /// A line such as `(25 rows)`, which ends the data.
    pub footer: Option<u64>,
}

impl<'a, V: Values> Cells<'a, V> {
    pub fn new(values: &'a mut V, is_sheet: bool, nulls: Option<bool>) -> Self {
        Self { values, is_sheet, nulls, notes: BTreeMap::new(), empty_row: None, footer: None }
    }

    pub fn note(&mut self, kind: &'static str, line: u64, note: impl Into<Message>) {
        self.notes.entry(kind).or_insert_with(|| message!("line {line} "(note.into())));
    }

    /// Takes a word, or the nothing of an empty cell.
    #[inline]
    pub fn value(&mut self, word: &[u8], line: u64) -> Result<()> {
        if let Some(footer) = self.footer {
            refuse!((Part::Line(footer)) "more follows the count of the rows; keep one table in "
                "a file");
        }
        match (self.empty_row, self.nulls) {
            (Some(line), _) => Err(self.empty_cell(line)),
            (_, Some(bit)) if words::is_null(word) => self.values.missing(bit),
            _ if word.is_empty() && V::KIND == Kind::Positions => Ok(()),
            _ if word.is_empty() => Err(self.empty_cell(line)),
            _ => self.values.value(word).with_context(|| Part::Line(line)),
        }
    }

    /// Takes a row with nothing in it where `width` bits could stand. If it `is_cell`, as in a
    /// sheet, no bits may follow it without `--nulls`.
    pub fn blank(&mut self, line: u64, width: u64, is_cell: bool) -> Result<()> {
        if !V::KIND.counts_rows() || self.footer.is_some() {
            return Ok(());
        } else if self.nulls.is_some() {
            return (0..width).try_for_each(|_| self.value(b"", line));
        }
        self.empty_row = self.empty_row.or(is_cell.then_some(line));
        if !self.notes.contains_key("nulls") {
            let note = message!("is blank, and such lines were skipped; if they are missing values, "
                "add " {nulls 0} " or " {nulls 1});
            self.note("nulls", line, note);
        }
        Ok(())
    }

    pub fn empty_cell(&self, line: u64) -> anyhow::Error {
        let may_fill = V::KIND.counts_rows() && self.nulls.is_none();
        let or =
            if may_fill { message!("add " {nulls 0} " or " {nulls 1}) } else { "remove it".into() };
        message!((Part::Line(line)) "an empty cell would shift the values after it; fill it in "
            "or " (or))
        .into()
    }
}
