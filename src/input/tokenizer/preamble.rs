//! The rules that tell titles and comments from the first row of data.

use anyhow::{Result, anyhow, ensure};

use super::rows::{self, Rows, Shape, cells, filled};
use super::table::fits;
use super::values::{Fault, Feed, Values};
use super::words::{self, Kind, has_data, has_pause};
use crate::input::options::Options;
use crate::input::show::quote;

/// With more titles than this, the text is prose and not data.
pub const MOST_TITLES: usize = 100;

pub struct Title {
    pub line: u64,
    pub text: Vec<u8>,
    /// Whether an empty line parts it from the title above.
    is_apart: bool,
}

pub struct Preamble<'a, 'b> {
    pub rows: &'a mut Rows<'b>,
    pub kind: Kind,
    pub is_sheet: bool,
    pub options: &'a Options,
    /// The chosen column from 0, once it is known.
    pub column: Option<usize>,
    pub titles: Vec<Title>,
    /// The comment just above the line in hand, without its `#`.
    pub comment: Vec<u8>,
    /// The first and the number of the lines since the last title that are blank, that are
    /// empty cells, and that are `""`.
    pub blanks: [(u64, u64); 3],
    /// A note on a guess.
    pub doubt: Option<String>,
}

impl<'a, 'b> Preamble<'a, 'b> {
    pub fn new(rows: &'a mut Rows<'b>, kind: Kind, is_sheet: bool, options: &'a Options) -> Self {
        let (column, titles, comment, blanks, doubt) = Default::default();
        Self { rows, kind, is_sheet, options, column, titles, comment, blanks, doubt }
    }

    /// Passes over comments and empty lines, and shows the next other line. Where
    /// `rows_may_start`, a `#` may be the start of a cell.
    pub fn next(&mut self, rows_may_start: bool) -> Result<Option<Vec<u8>>> {
        while let Some(text) = self.rows.text.peek_line()?.map(<[u8]>::to_vec) {
            let trimmed = text.trim_ascii();
            let is_comment = words::is_comment(trimmed, false);
            if is_comment && !(rows_may_start && self.is_row(trimmed)?) {
                self.comment = trimmed[1..].to_vec();
            } else if text.len() < 4096 && text.iter().all(|byte| b" \t,;\"".contains(byte)) {
                let kind = usize::from(text.iter().any(|&byte| byte != b' '))
                    + usize::from(trimmed == b"\"\"");
                let (first, count) = &mut self.blanks[kind];
                (*first, *count) = (if *count == 0 { self.rows.line } else { *first }, *count + 1);
            } else {
                self.rows.look_ahead()?;
                return Ok(Some(text));
            }
            self.rows.skip_line()?;
        }
        Ok(None)
    }

    /// Whether a line that starts with `#` is a row, as `#ff0000,1` is.
    fn is_row(&mut self, line: &[u8]) -> Result<bool> {
        let has_space = words::is_comment(line, true);
        if let Some(header) = self.last_title().filter(|_| !has_space) {
            let (names, width) = (words::split(header).count(), words::split(line).count());
            return Ok(match rows::delimiter(header) {
                Some(b' ') if width == names => has_data(line),
                Some(b' ') => self.is_sheet && width == 1 && !self.is_apart(),
                Some(delimiter) => rows::uses(line, delimiter),
                None => width == 1 && !self.is_apart(),
            });
        }
        let (Some(column), Some(delimiter)) = (self.column, rows::delimiter(line)) else {
            return Ok(false);
        };
        let shape = Shape { delimiter, width: cells(line, delimiter).len(), label: 0, column };
        let needs_header = self.options.header == Some(true) || delimiter == b' ';
        if column >= shape.width
            || !fits(line, &shape, self.options.nulls.is_some())
            || (needs_header && self.last_title().is_none())
        {
            return Ok(false);
        }
        self.rows.look_ahead()?;
        let below = self.below().find(|line| !line.starts_with(b"#"));
        let is_like = |other: &[u8]| !has_space || has_pause(line) == has_pause(other);
        let is_row = |row: Vec<&[u8]>| {
            row.len() == shape.width
                && (words::is_data(row[column])
                    || (!has_data(line) && words::is_letter(row[column])))
                && (delimiter != b' ' || !words::is_value(row[0]))
        };
        Ok(below.or(self.last_title()).is_none_or(is_like)
            && below.is_none_or(|below| is_row(cells(below, delimiter))))
    }

    pub fn is_apart(&self) -> bool {
        self.blanks.iter().any(|&(_, count)| count > 0)
    }

    pub fn last_title(&self) -> Option<&[u8]> {
        self.titles.last().map(|title| &title.text[..]).filter(|text| !text.starts_with(b"sep="))
    }

    /// The next lines that have words in them.
    pub fn below(&self) -> impl Iterator<Item = &[u8]> {
        let has_words = |line: &&[u8]| words::split(words::before_comment(line)).next().is_some();
        self.rows.below().filter(has_words).take(MOST_TITLES)
    }

    pub fn pass_title(&mut self, text: Vec<u8>) -> Result<()> {
        if self.titles.len() == MOST_TITLES {
            return Err(self.no_data());
        }
        self.titles.push(Title { line: self.rows.line, text, is_apart: self.is_apart() });
        (self.blanks, self.comment) = Default::default();
        Ok(self.rows.skip_line()?)
    }

    fn no_data(&self) -> anyhow::Error {
        let (what, way_out) = match self.kind {
            Kind::Bits => ("bits", "write bits as 0 and 1, or as true and false"),
            _ => ("numbers", "write the positions in digits"),
        };
        let (line, text) = (self.titles[0].line, quote(&self.titles[0].text));
        let or = if self.titles.len() == 1 {
            ", or if it is a header with no rows, add --header"
        } else {
            ""
        };
        anyhow!("line {line}: {text} is not {what}, and none follow it; {way_out}{or}")
    }

    /// Skips titles, as `is_title` knows them, and shows the first row of data.
    pub fn first_row(
        &mut self,
        is_title: impl Fn(&Self, &[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>> {
        while let Some(line) = self.next(true)? {
            let skip = match self.options.header {
                Some(false) => line.starts_with(b"sep="),
                Some(true) if self.titles.iter().all(|title| title.text.starts_with(b"sep=")) => {
                    true
                }
                header => {
                    is_title(self, &line) || (header.is_none() && self.is_numbered_header(&line)?)
                }
            };
            if !skip {
                return Ok(Some(line));
            }
            self.pass_title(line)?;
        }
        // A query that found nothing leaves a table with just its header.
        let is_table = self.column.is_some() || self.options.header == Some(true);
        if self.titles.len() > usize::from(is_table) { Err(self.no_data()) } else { Ok(None) }
    }

    /// Whether the line in hand is the header that pandas gives to columns with no names: `0`,
    /// `0,1,2`, or `,0` if there is an index.
    fn is_numbered_header(&mut self, line: &[u8]) -> Result<bool> {
        let cells = cells(line, rows::delimiter(line).unwrap_or(b','));
        let cells = &cells[..filled(&cells)];
        let has_index = cells.first().is_some_and(|cell| cell.is_empty());
        let names = &cells[usize::from(has_index)..];
        let counts_up = names.iter().enumerate().all(|(i, name)| *name == i.to_string().as_bytes());
        let below = self
            .below()
            .next()
            .filter(|_| counts_up && !names.is_empty() && self.titles.is_empty());
        let Some(below) = below else { return Ok(false) };
        if has_index || (self.kind == Kind::Bits && words::split(below).any(words::is_truth)) {
            // A headerless `0,1` above `1,0,True` is not as wide as its rows.
            return Ok(words::split(below).count() == cells.len());
        }
        let (number, line) = (self.rows.line, quote(line));
        // Every fourth table of two bits a row starts so, too many to refuse.
        ensure!(
            !self.is_sheet || (names.len() > 1 && self.column.is_none()),
            "line {number}: {line} may be data, or the header that pandas gives to a column with \
             no name; add --header or --no-header"
        );
        self.doubt = self.is_sheet.then(|| format!(
            "read line {number} as data; if {line} is a header from pandas, add --header and --column"
        ));
        Ok(false)
    }

    /// Refuses a title that stands where a row would and has nothing of a header, going by the
    /// `first` row: it is a row with a word for its value, and to skip it would shift every bit.
    pub fn check_titles(&self, first: &[u8], delimiter: u8) -> Result<()> {
        // A double rule underlines a title, and so ends it as an empty line does.
        let starts_block = |title: &Title| title.is_apart || title.text.starts_with(b"===");
        let block = &self.titles[self.titles.iter().rposition(starts_block).unwrap_or(0)..];
        let block: Vec<_> = block.iter().filter(|title| words::is_heading(&title.text)).collect();
        let (row, column) = (cells(first, delimiter), self.column.unwrap_or(0));
        let has_header = self.options.header == Some(true);
        let is_word = |title: &&Title| {
            words::split(&title.text).count() == 1 && !title.text.trim_ascii().ends_with(b":")
        };
        let in_column = |at: usize| {
            let (cell, under_word) =
                (words::trim(&block[at].text), at > 0 && is_word(&block[at - 1]));
            let is_cell = if is_word(&block[at]) {
                (under_word && block[at..].iter().all(is_word))
                    || cell.starts_with(b"#")
                    || words::is_answer(cell)
            } else {
                (self.is_sheet || has_header || self.column.is_some())
                    && under_word
                    && at + 1 == block.len()
            };
            at > 0 && is_cell && !words::is_unit(cell)
        };
        let mut under_header = false;
        let mut in_table = |text: &[u8]| {
            let cells = cells(text, delimiter);
            if under_header {
                // A second header holds units, or differs from the row in another column too.
                let chosen = cells.get(column).copied().unwrap_or_default();
                let is_index = column > 0
                    && cells.first().is_some_and(|id| id.is_empty())
                    && filled(&row[..1]) > 0;
                let is_second =
                    words::is_unit(chosen) || is_index || has_names(&cells, &row, column);
                return (cells.len() == row.len() || delimiter != b' ')
                    && (words::is_answer(chosen) || !is_second);
            }
            // A comma and a space make a sentence, unless the rows have them too.
            under_header = cells.len() == row.len()
                && filled(&cells) >= filled(&row)
                && (delimiter != b',' || !has_pause(text) || has_pause(first));
            under_header
                && delimiter != b' '
                && !has_header
                && words::is_value(cells[0])
                && words::is_value(row[0])
        };
        let is_column = column == 0 && filled(&row) == 1;
        let stray = (0..block.len())
            .find(|&at| if is_column { in_column(at) } else { in_table(&block[at].text) });
        stray
            .filter(|_| !row.is_empty())
            .map_or(Ok(()), |at| Err(Fault::BadRow(block[at].line, quote(&block[at].text)).into()))
    }

    /// Hands over the notes, and the empty rows between the header and the first value.
    pub fn finish(self, is_column: bool, width: u64, feed: &mut Feed<impl Values>) -> Result<()> {
        // Under a name, and not a sentence, a blank line is the first cell.
        let has_name = self
            .last_title()
            .map(|title| self.column.is_some() || words::split(title).count() == 1);
        let blank_counts = is_column && has_name != Some(false);
        let is_cell = [
            self.is_sheet && has_name == Some(true),
            self.is_sheet && has_name == Some(true) && is_column,
            true,
        ];
        for (kind, (first, count)) in
            self.blanks.into_iter().enumerate().skip(usize::from(!blank_counts))
        {
            (0..count).try_for_each(|_| feed.blank(first, width, is_cell[kind]))?;
        }
        let skipped = match &self.titles[..] {
            [] => None,
            [_] if self
                .options
                .column
                .as_ref()
                .is_some_and(|name| words::column_number(name).is_none()) =>
            {
                None
            }
            [only] => {
                Some(format!("skipped line {} as a header: {}", only.line, quote(&only.text)))
            }
            [first, .., last] => Some(format!(
                "skipped lines {} to {} as titles and header, the last being {}",
                first.line,
                last.line,
                quote(&last.text)
            )),
        };
        feed.notes.extend(skipped.map(|note| ("1 titles", note)));
        feed.notes.extend(self.doubt.map(|note| ("2 doubt", note)));
        Ok(())
    }
}

/// Whether `cells` has a word above a value of `row`, in another column than `column`.
pub fn has_names(cells: &[&[u8]], row: &[&[u8]], column: usize) -> bool {
    let is_name = |(cell, below): (&&[u8], &&[u8])| words::is_value(below) && !words::is_data(cell);
    cells.iter().zip(row).enumerate().any(|(at, pair)| at != column && is_name(pair))
}
