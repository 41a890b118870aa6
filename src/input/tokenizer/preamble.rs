//! Passes over the titles and the header, and learns the table's shape from them.

use std::io::BufRead;

use anyhow::{Result, anyhow, bail, ensure};

use super::super::options::{Column, Options};
use super::super::show::quote;
use super::super::source::{CAPACITY, Source};
use super::names::{find_name, numeric_header};
use super::table::Table;
use super::titles::{self, BadRow, FirstRow, Line};
use super::values::{Kind, empty_cell};
use super::{cells, words};

/// With more titles than this, the text is prose and not data.
const MOST_TITLES: usize = 100;

/// Where the data starts, and how it is laid out.
pub struct Start {
    pub line: u64,
    /// Given if a column was chosen.
    pub table: Option<Table>,
    pub semicolons: bool,
    pub note: Option<String>,
}

struct Preamble<'a, 'b> {
    text: &'a mut Source<'b>,
    kind: Kind,
    is_sheet: bool,
    header: Option<bool>,
    /// The chosen column, if it was given by number.
    column: Option<usize>,
    line: u64,
    titles: Vec<Line>,
    /// The comment just above the line in hand, without its `#`.
    comment: Option<Line>,
    /// The first line without words since the last title.
    blank: Option<Line>,
    /// A note on a first row that may have been a header.
    doubt: Option<String>,
}

pub fn skip(text: &mut Source, kind: Kind, is_sheet: bool, options: &Options) -> Result<Start> {
    let header = options.header;
    let mut preamble = Preamble {
        text,
        kind,
        is_sheet,
        header,
        column: None,
        line: 1,
        titles: Vec::new(),
        comment: None,
        blank: None,
        doubt: None,
    };
    let column = options.column.as_deref().map(Column::parse);
    let table = match &column {
        None => preamble.above_list().map(|()| None)?,
        Some(Column::Index(column)) if preamble.reach_numeric_header(column + 1)? => {
            preamble.above_named_column((column + 1).to_string().as_bytes())?
        }
        Some(Column::Index(column)) => preamble.above_numbered_column(*column)?,
        Some(Column::Name(name)) => preamble.above_named_column(name.as_bytes())?,
    };
    let titles = &preamble.titles;
    let note = match &titles[..] {
        [] => preamble.doubt,
        [_] if matches!(column, Some(Column::Name(_))) => None,
        [only] => Some(format!("skipped line {} as a header: {}", only.number, quote(&only.text))),
        [first, .., last] => Some(format!(
            "skipped lines {} to {} as titles and header, the last being {}",
            first.number,
            last.number,
            quote(&last.text)
        )),
    };
    let semicolons = titles.iter().any(|title| words::trim(&title.text) == b"sep=;");
    Ok(Start { line: preamble.line, table, semicolons, note })
}

impl Preamble<'_, '_> {
    /// Passes over comments and empty lines, and shows the next other line. Where
    /// `rows_may_start`, a `#` may be the start of a cell.
    fn next(&mut self, rows_may_start: bool) -> Result<Option<Vec<u8>>> {
        while let Some(text) = self.text.peek_line()?.map(<[u8]>::to_vec) {
            let (number, trimmed) = (self.line, text.trim_ascii());
            if words::is_comment(trimmed, false) {
                if rows_may_start && !words::is_comment(trimmed, true) && self.is_row(trimmed)? {
                    return Ok(Some(text));
                }
                self.comment = Some(Line { number, text: trimmed[1..].to_vec(), is_apart: false });
            } else if text.len() < 4096 && text.iter().all(|byte| b" \t,;\"".contains(byte)) {
                let is_plainer = |blank: &Line| blank.text.is_empty() && !trimmed.is_empty();
                if self.blank.as_ref().is_none_or(is_plainer) {
                    self.blank = Some(Line { number, text: trimmed.to_vec(), is_apart: false });
                }
            } else {
                return Ok(Some(text));
            }
            self.pass()?;
        }
        Ok(None)
    }

    /// Whether a line that starts with `#` and no space is a row, as `#ff0000,1` is.
    fn is_row(&mut self, line: &[u8]) -> Result<bool> {
        if let Some(title) = self.last_title() {
            return Ok(titles::is_row_under(title, line, self.blank.is_some(), self.is_sheet));
        }
        let Some(column) = self.column.filter(|_| self.header != Some(true)) else {
            return Ok(false);
        };
        if !titles::is_row_above(line, None, column) {
            return Ok(false);
        }
        let below = self.following()?.take(MOST_TITLES).find(|line| !line.starts_with(b"#"));
        Ok(titles::is_row_above(line, below, column))
    }

    fn last_title(&self) -> Option<&[u8]> {
        self.titles.last().map(|title| &title.text[..]).filter(|text| !text.starts_with(b"sep="))
    }

    /// Refuses a row with a word for its value, which has been passed as a title.
    fn check_titles(&self, text: &[u8], delimiter: u8) -> Result<()> {
        let has_header = self.header == Some(true);
        let is_table = self.is_sheet || has_header || self.column.is_some();
        let row =
            FirstRow { text, delimiter, column: self.column.unwrap_or(0), is_table, has_header };
        row.stray(&self.titles).map_or(Ok(()), |line| Err(self.bad_row(line.number, &line.text)))
    }

    fn bad_row(&self, number: u64, text: &[u8]) -> anyhow::Error {
        BadRow { number, text: text.to_vec(), kind: self.kind }.into()
    }

    fn pass(&mut self) -> Result<()> {
        self.text.skip_until(b'\n')?;
        self.line += 1;
        Ok(())
    }

    fn pass_title(&mut self, text: Vec<u8>) -> Result<()> {
        if self.titles.len() == MOST_TITLES {
            return Err(self.no_data());
        }
        self.titles.push(Line { number: self.line, text, is_apart: self.blank.is_some() });
        (self.blank, self.comment) = (None, None);
        self.pass()
    }

    fn no_data(&self) -> anyhow::Error {
        let first = &self.titles[0];
        let what = if self.kind == Kind::Bits { "bits" } else { "numbers" };
        let way_out = match (self.titles.len(), self.kind) {
            (1, Kind::Bits) => {
                "write bits as 0 and 1, or if it is a header with no rows, add --header"
            }
            (1, _) => "if it is a header with no rows, add --header",
            (_, Kind::Bits) => "write bits as 0 and 1, or as true and false",
            _ => "write the positions in digits",
        };
        let (number, text) = (first.number, quote(&first.text));
        anyhow!("line {number}: {text} is not {what}, and none follow it; {way_out}")
    }

    /// The lines with words in them after the one in hand, as far as can be seen.
    fn following(&mut self) -> Result<impl Iterator<Item = &[u8]>> {
        let lines = self.text.peek(CAPACITY)?.split(|&byte| byte == b'\n').skip(1);
        Ok(lines.filter(|line| words::split(words::before_comment(line)).next().is_some()))
    }

    /// Whether the line in hand is the header that pandas gives to columns
    /// with no names: `0`, `0,1,2`, or `,0` if there is an index.
    fn is_numbered_header(&mut self, line: &[u8], has_column: bool) -> Result<bool> {
        let cells = cells::split(line, cells::delimiter(line).unwrap_or(b','));
        let cells = &cells[..cells::filled(&cells)];
        let has_index = cells.first().is_some_and(Vec::is_empty);
        let names = &cells[usize::from(has_index)..];
        let counts_up = names.iter().enumerate().all(|(i, name)| *name == i.to_string().as_bytes());
        if names.is_empty() || !counts_up || !self.titles.is_empty() {
            return Ok(false);
        }
        let (is_sheet, kind, number) = (self.is_sheet, self.kind, self.line);
        let Some(below) = self.following()?.next() else { return Ok(false) };
        if kind == Kind::Bits && words::split(below).any(words::is_truth) {
            // A headerless `0,1` above `1,0,True` is not as wide as its rows.
            return Ok(words::split(below).count() == cells.len());
        }
        if has_index {
            return Ok(words::split(below).count() == cells.len());
        }
        if is_sheet && names.len() > 1 && !has_column {
            // Every fourth table of two bits a row starts so, too many to refuse.
            self.doubt = Some(format!(
                "read line {number} as data; if {} is a header from pandas, add --header and --column",
                quote(line)
            ));
            return Ok(false);
        }
        ensure!(
            !is_sheet,
            "line {number}: {} may be data, or the header that pandas gives to a column with no \
             name; add --header or --no-header",
            quote(line)
        );
        Ok(false)
    }

    /// Skips titles, as `is_title` knows them, and shows the first row of data.
    fn first_row(
        &mut self,
        has_column: bool,
        is_title: impl Fn(&Self, &[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>> {
        while let Some(line) = self.next(true)? {
            // The tests below look at later lines, however slowly they come.
            self.text.peek(CAPACITY)?;
            let skip = match self.header {
                Some(false) => line.starts_with(b"sep="),
                Some(true) => {
                    self.titles.iter().all(|title| title.text.starts_with(b"sep="))
                        || is_title(self, &line)
                }
                None => is_title(self, &line) || self.is_numbered_header(&line, has_column)?,
            };
            if !skip {
                return Ok(Some(line));
            }
            self.pass_title(line)?;
        }
        // A query that found nothing leaves a table with just its header.
        let is_table = has_column || self.header == Some(true);
        if self.titles.len() > usize::from(is_table) { Err(self.no_data()) } else { Ok(None) }
    }

    /// Refuses an empty cell between the header and the first bit.
    fn check_first_cell(&self, blank_is_cell: bool) -> Result<()> {
        let Some(blank) = self.blank.as_ref().filter(|_| self.kind == Kind::Bits) else {
            return Ok(());
        };
        if blank_is_cell || blank.text == b"\"\"" { Err(empty_cell(blank.number)) } else { Ok(()) }
    }

    /// Whether the last title of a `.csv` is one word, as a column's name is.
    fn is_under_name(&self) -> bool {
        self.is_sheet && self.last_title().is_some_and(|title| words::split(title).count() == 1)
    }

    /// Whether a line that reads like a title is a row: `about 5` under a column's
    /// name, `Ada,1` under a header as wide, or `5,checked` anywhere.
    fn is_row_with_words(&self, line: &[u8]) -> bool {
        let above = self.titles.last().filter(|_| self.blank.is_none() && has_data(line));
        let Some(delimiter) = cells::delimiter(line).filter(|&delimiter| delimiter != b' ') else {
            return above.is_some() && self.is_under_name();
        };
        let cells = cells::split(line, delimiter);
        let is_header = |title: &Line| {
            !has_data(&title.text)
                && cells::filled(&cells::split(&title.text, delimiter)) == cells.len()
        };
        cells.first().is_some_and(|cell| words::is_value(cell))
            || (above.is_some_and(is_header) && cells.iter().any(|cell| words::is_value(cell)))
    }

    fn above_list(&mut self) -> Result<()> {
        let first = self.first_row(false, |this, line| {
            words::is_title(line, this.kind) && !this.is_row_with_words(line)
        })?;
        let Some(first) = first else { return Ok(()) };
        let row = words::before_comment(&first);
        self.refuse_table(row)?;
        if words::is_comment(row.trim_ascii(), false) {
            return Err(self.bad_row(self.line, row));
        }
        // A word is no slip for a whole row or run of bits.
        let is_run = |word: &[u8]| word.len() > 1 && word.iter().all(u8::is_ascii_digit);
        match words::split(row).take(2).collect::<Vec<_>>()[..] {
            [word] if self.kind != Kind::Bits || !is_run(word) => {
                self.check_titles(row, cells::delimiter(row).unwrap_or(b','))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a list whose first `row` shows it to be a table with a header.
    fn refuse_table(&mut self, row: &[u8]) -> Result<()> {
        let delimiter = cells::delimiter(row);
        let title = self.last_title().map(<[u8]>::to_vec);
        // Under a name, and not a sentence, a blank line is the first cell.
        self.check_first_cell(self.is_under_name() && delimiter.is_none())?;
        let (Some(title), Some(delimiter)) = (title, delimiter) else { return Ok(()) };
        if row.iter().any(|byte| b"[({".contains(byte))
            && words::label_len(row).is_none_or(|_| !title.contains(&b'['))
        {
            return Ok(());
        }
        let names = cells::split(&title, delimiter);
        let (named, width) = (cells::filled(&names), cells::filled(&cells::split(row, delimiter)));
        let has_rows = self.following()?.next().is_some();
        // R and pandas leave the column of row names without a name.
        let is_header = match delimiter {
            _ if self.header == Some(true) => named.max(width) > 1,
            b' ' if self.is_under_name() && !words::split(row).all(words::is_data) => false,
            b' ' => width > 1 && (named == width || (has_rows && named + 1 >= width)),
            _ if named > 1 => has_rows || named >= width,
            _ => has_rows && width == 2,
        };
        ensure!(
            !is_header,
            "this is a table of several columns under the header {}; choose one with --column \
             NAME or --column N",
            quote(&title)
        );
        Ok(())
    }

    /// The delimiter of a line, going by the title above it if they agree.
    fn delimiter(&self, line: &[u8]) -> u8 {
        let above = self.titles.last().and_then(|title| cells::delimiter(&title.text));
        let above = above.filter(|&delimiter| delimiter != b' ' && cells::uses(line, delimiter));
        above.or_else(|| cells::delimiter(line)).unwrap_or(b',')
    }

    /// Passes the titles above a header in which `number` is a name, if there is one.
    fn reach_numeric_header(&mut self, number: usize) -> Result<bool> {
        let lines = self.text.peek(CAPACITY)?.split(|&byte| byte == b'\n').take(MOST_TITLES);
        let header = numeric_header(lines, number).filter(|_| self.header != Some(false));
        let Some(header) = header else { return Ok(false) };
        while let Some(line) = self.next(false)?.filter(|_| self.line < header) {
            self.pass_title(line)?;
        }
        Ok(true)
    }

    fn above_numbered_column(&mut self, column: usize) -> Result<Option<Table>> {
        self.column = Some(column);
        let first = self.first_row(true, |this, line| {
            let delimiter = this.delimiter(line);
            let cells = cells::split(line, delimiter);
            let has_data = cells.iter().any(|cell| words::is_data(cell));
            let under_header = this.titles.last().is_some_and(|title| {
                let width = cells::filled(&cells::split(&title.text, delimiter));
                delimiter != b' ' && width == cells.len() && width > column
            });
            match cells.get(column).filter(|cell| !cell.is_empty()) {
                // A sentence is split by spaces too, and may have a number in this place.
                _ if delimiter == b' ' && !this.is_row_of_spaces(&cells) => {
                    words::is_title(line, this.kind)
                }
                Some(cell) => words::is_title(cell, this.kind) && !(under_header && has_data),
                None => !under_header && !has_data,
            }
        })?;
        let Some(first) = first else { return Ok(None) };
        let row = words::before_comment(&first);
        let delimiter = self.delimiter(row);
        let mut width = cells::split(row, delimiter).len();
        if let Some(title) = self.titles.last().filter(|_| delimiter != b' ') {
            width = width.max(cells::split(&title.text, delimiter).len());
        }
        ensure!(
            column < width,
            "line {}: there is no column {}; --column goes from 1 to {width} here",
            self.line,
            column + 1
        );
        self.check_titles(row, delimiter)?;
        self.table(delimiter, column, width).map(Some)
    }

    /// Whether cells split by spaces are as many as those of the next line.
    fn is_row_of_spaces(&self, cells: &[Vec<u8>]) -> bool {
        let mut lines = self.text.buffered().split(|&byte| byte == b'\n').skip(1);
        let below = lines.find(|line| !line.trim_ascii().is_empty());
        below.is_none_or(|below| {
            cells::delimiter(below) == Some(b' ')
                && cells::split(below, b' ').len() >= cells.len().min(2)
        })
    }

    fn table(&self, delimiter: u8, column: usize, width: usize) -> Result<Table> {
        let blank_is_cell = self.is_sheet && width == 1;
        self.check_first_cell(blank_is_cell && !self.titles.is_empty())?;
        Ok(Table { delimiter, column, width, blank_is_cell })
    }

    fn above_named_column(&mut self, name: &[u8]) -> Result<Option<Table>> {
        ensure!(self.header != Some(false), "--no-header leaves no names; use --column N");
        let header = loop {
            let Some(line) = self.next(false)? else {
                return if self.titles.is_empty() { Ok(None) } else { Err(self.no_column(name)) };
            };
            // A title may mention the name too; the header is the last line to do so.
            let mut above_data =
                self.following()?.take(MOST_TITLES).take_while(|line| !has_data(line));
            let comes_again = above_data.any(|line| find_name(line, name).is_some());
            drop(above_data);
            if let Some(found) = find_name(&line, name).filter(|_| !comes_again) {
                self.pass_title(line)?;
                break found;
            }
            // NumPy and many tools of biology put the header in a comment.
            let commented = self.comment.as_ref().filter(|_| !comes_again && has_data(&line));
            if let Some(found) = commented.and_then(|comment| find_name(&comment.text, name)) {
                break found;
            }
            if self.titles.len() + 1 == MOST_TITLES {
                return Err(self.no_column(name));
            }
            self.pass_title(line)?;
        };
        let (mut delimiter, columns, width) = header;
        let [column] = columns[..] else {
            bail!(
                "several columns are named {}; count the one you want with --column N",
                quote(name)
            );
        };
        while let Some(line) = self.next(true)? {
            if !titles::is_rule(&line) {
                if width == 1 {
                    delimiter = cells::delimiter(words::before_comment(&line)).unwrap_or(b',');
                }
                break;
            }
            self.pass()?;
        }
        self.table(delimiter, column, width).map(Some)
    }

    fn no_column(&self, name: &[u8]) -> anyhow::Error {
        let header = self.titles.iter().take_while(|line| !has_data(&line.text)).last();
        let seen = match header {
            Some(line) => format!("the header is {}", quote(&line.text)),
            None => "there is no header".into(),
        };
        anyhow!("no column is named {}: {seen}; give a name from it, or --column N", quote(name))
    }
}

fn has_data(line: &[u8]) -> bool {
    words::split(line).any(words::is_data)
}
