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
mod values;
mod words;

use std::io::Read;

use anyhow::Result;

pub use self::decode::Decoder;
pub use self::list::Unclosed;
pub use self::number::{Numbers, parse_argument, parse_number};
pub use self::titles::BadRow;
pub use self::values::{Kind, Values};
pub use self::words::{census, take_truth};

use super::ending::Ending;
use super::options::Options;
use super::source::Source;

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
    /// Takes the next number.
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
