//! What takes the values of a text.

use anyhow::{Result, bail};

use crate::input::show::quote;

/// What the values are, which decides what is ambiguous and what is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bits,
    Positions,
    Queries,
}

/// Takes the values of a text. The tokenizer adds the line number to an error.
pub trait Values {
    const KIND: Kind;

    /// Takes a word, without its quotes. A comma in it is a decimal one.
    fn value(&mut self, word: &[u8]) -> Result<()>;

    /// Takes some of a word too long to hold, and returns how many bytes.
    fn start_of_long_word(&mut self, start: &[u8]) -> Result<usize> {
        bail!("{} is too long to be a number", quote(start))
    }

    /// Ends a row of `width` values, at least one.
    fn end_row(&mut self, _width: u64) -> Result<()> {
        Ok(())
    }

    /// Called before a read that may have to wait.
    fn before_wait(&mut self) -> Result<()> {
        Ok(())
    }

    /// Whether the rest of the text is not wanted.
    fn is_full(&self) -> bool {
        false
    }
}

/// The error for a bit that is not there.
pub fn empty_cell(line: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "line {line}: an empty cell would shift the values after it; fill it in or remove it"
    )
}
