//! Text as people save it. One reader, [`Rows`], cuts it into lines and cells and guesses nothing.
//!
//! The rules of `spec/INPUT.md` stand above it: `guess::titles` passes over the titles, and
//! `guess::header` learns the shape below them. Then `list` hands over every value, or
//! `table` those of one column. `records` reads the `fields` of a chromosome, a start and an end.

pub mod column;
mod decode;
pub mod fields;
mod list;
pub mod number;
pub mod records;
pub mod rows;
pub mod table;
pub mod values;

use anyhow::Result;

pub use self::decode::Decoder;
pub use self::values::Values;

use self::number::Numbers;
use self::rows::Rows;
use super::guess::titles::Preamble;
use super::guess::words;
use super::options::Options;
use crate::error::Message;

/// Reads the values below any titles, and returns the notes. A sheet is a `.csv` or `.tsv`.
pub fn read<V: Values>(
    mut rows: Rows,
    is_sheet: bool,
    options: &Options,
    values: &mut V,
) -> Result<Vec<Message>> {
    let mut feed = values::Cells::new(values, is_sheet, options.nulls);
    let mut top = Preamble::new(&mut rows, V::KIND, is_sheet, options);
    if let Some(column) = &options.column {
        if let Some(table) = top.find_column(column)? {
            top.finish(table.shape.width == 1, 1, &mut feed)?;
            table.read(&mut rows, &mut feed)?;
        }
    } else {
        let (is_column, width) = top.find_list()?;
        let semicolons = top.titles.iter().any(|(_, text)| words::trim(text) == b"sep=;");
        top.finish(is_column, width, &mut feed)?;
        list::List::new(&mut feed, is_column, semicolons).read(&mut rows)?;
    }
    Ok(feed.notes.into_values().collect())
}

/// Gives `take` each number, and `None` at the end of each row. No line is skipped as a title.
pub fn read_numbers(
    mut rows: Rows,
    take: impl FnMut(Option<u64>) -> Result<()>,
) -> Result<Vec<Message>> {
    let mut all = EachNumber(Numbers::default(), take);
    list::List::new(&mut values::Cells::new(&mut all, false, None), false, false)
        .read(&mut rows)?;
    Ok(Vec::from_iter(all.0.note()))
}

struct EachNumber<F>(Numbers, F);

impl<F: FnMut(Option<u64>) -> Result<()>> Values for EachNumber<F> {
    const KIND: words::Kind = words::Kind::Queries;

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        self.1(Some(self.0.parse(word)?))
    }

    #[inline]
    fn end_row(&mut self, _width: u64) -> Result<()> {
        self.1(None)
    }
}
