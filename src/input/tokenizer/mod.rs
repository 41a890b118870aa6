//! Text as people save it: the one reader under `text`, `positions` and `query`.
//!
//! `decode` makes UTF-8 with `\n` line ends, and `preamble` passes over titles.
//! Then `list` hands over every value, or `table` those of one column.

mod cells;
mod decode;
mod list;
mod names;
mod number;
mod preamble;
mod table;
mod titles;
mod words;

use std::io::Read;

use anyhow::{Result, bail};

pub use self::decode::Decoder;
pub use self::list::Unclosed;
pub use self::number::{Numbers, parse_argument, parse_number};
pub use self::titles::BadRow;
pub use self::words::{census, take_truth};

use super::detect::Ending;
use super::options::Options;
use super::show::quote;
use super::source::Source;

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

/// Reads the values of a file, and returns a note on the lines skipped above them.
pub fn read<V: Values>(
    source: &mut Source,
    ending: Ending,
    options: &Options,
    values: &mut V,
) -> Result<Option<String>> {
    let mut text = Source::new(Decoder::new(source), None);
    let is_sheet = ending == Ending::Sheet;
    let start = preamble::skip(&mut text, V::KIND, is_sheet, options)?;
    match start.table {
        Some(table) => table.read(&mut text, start.line, values)?,
        None => list::List::new(values, start.line, is_sheet, start.semicolons).read(&mut text)?,
    }
    Ok(start.note)
}

/// Takes the numbers that `query` reads.
pub trait Queries {
    fn query(&mut self, number: u64) -> Result<()>;

    /// Called before a read that may have to wait: the time to answer.
    fn before_wait(&mut self) -> Result<()>;
}

/// Reads numbers to the end of `reader`. No line is skipped as a title.
pub fn read_queries(reader: &mut dyn Read, queries: &mut impl Queries) -> Result<()> {
    struct Parsed<'a, Q>(Numbers, &'a mut Q);

    impl<Q: Queries> Values for Parsed<'_, Q> {
        const KIND: Kind = Kind::Queries;

        #[inline]
        fn value(&mut self, word: &[u8]) -> Result<()> {
            self.1.query(self.0.parse(word)?)
        }

        fn before_wait(&mut self) -> Result<()> {
            self.1.before_wait()
        }
    }

    let mut source = Source::new(reader, None);
    let mut text = Source::new(Decoder::new(&mut source), None);
    list::List::new(&mut Parsed(Numbers::default(), queries), 1, false, false).read(&mut text)
}

/// The error for a bit that is not there.
fn empty_cell(line: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "line {line}: an empty cell would shift the values after it; fill it in or remove it"
    )
}
