//! The rules that tell titles and comments from the first row of data.

use anyhow::{Result, anyhow, ensure};

use super::words::{self, Kind, has_data, has_names, has_pause, is_one_word};
use crate::error::{Message, message};
use crate::input::failure::refuse;
use crate::input::options::Options;
use crate::input::show::quote;
use crate::input::tables::column;
use crate::input::tables::rows::{self, Rows, Shape, Split, cells, filled};
use crate::input::tables::table::fits;
use crate::input::tables::values::{Cells, Fault, Values};

/// With more titles than this, the text is prose and not data.
pub const MOST_TITLES: usize = 100;

pub fn bad_row(line: u64, text: &[u8]) -> anyhow::Error {
    let message = message!((quote(text)) " stands where the data starts, but lacks a value; "
        "mend or remove it. If it is the header, choose a name from it with " {column "NAME"});
    anyhow!(message).context(Fault::BadRow(line))
}

pub struct Preamble<'a, 'b> {
    pub rows: &'a mut Rows<'b>,
    pub kind: Kind,
    pub is_sheet: bool,
    pub options: &'a Options,
    /// The chosen column from 0, once it is known.
    pub column: Option<usize>,
    /// Each with its line. Those from `block` on have no empty line between them.
    pub titles: Vec<(u64, Vec<u8>)>,
    block: usize,
    /// The comment just above the line in hand, without its `#`.
    pub comment: Vec<u8>,
    /// The last and the number of the lines below the titles: blank, of empty cells, and `""`.
    pub blanks: [(u64, u64); 3],
    /// A note on a guess.
    pub doubt: Option<Message>,
}

impl<'a, 'b> Preamble<'a, 'b> {
    pub fn new(rows: &'a mut Rows<'b>, kind: Kind, is_sheet: bool, options: &'a Options) -> Self {
        let (column, titles, block, comment, blanks, doubt) = Default::default();
        Self { rows, kind, is_sheet, options, column, titles, block, comment, blanks, doubt }
    }

    /// Shows the next line that is not empty or a comment. If `is_late`, a row may start with `#`.
    pub fn next(&mut self, is_late: bool) -> Result<Option<Vec<u8>>> {
        while let Some(text) = self.rows.text.peek_line()?.map(<[u8]>::to_vec) {
            let bare = text.trim_ascii();
            if words::is_comment(bare, false) && !(is_late && self.is_row(bare)?) {
                self.comment = bare[1..].to_vec();
            } else if text.len() < 4096 && text.iter().all(|byte| b" \t,;\"".contains(byte)) {
                let has_cells = text.iter().any(|&byte| byte != b' ');
                let kind = usize::from(has_cells) + usize::from(bare == b"\"\"");
                self.blanks[kind] = (self.rows.line, self.blanks[kind].1 + 1);
            } else {
                return Ok(self.rows.look_ahead().map(|()| Some(text))?);
            }
            self.rows.skip_line()?;
        }
        Ok(None)
    }

    /// Whether a line that starts with `#` is a row, as `#ff0000,1` is.
    fn is_row(&mut self, line: &[u8]) -> Result<bool> {
        let (has_space, has_title) = (words::is_comment(line, true), self.last_title().is_some());
        if let Some(header) = self.last_title().filter(|_| !has_space) {
            let (names, width) = (words::split(header).count(), words::split(line).count());
            let is_as_wide = width == names || cells(line, b' ').len() == cells(header, b' ').len();
            return Ok(match rows::delimiter(header) {
                Some(b' ') if is_as_wide => has_data(line),
                Some(b' ') => self.is_sheet && width == 1 && !self.is_apart(),
                Some(delimiter) => rows::uses(line, delimiter),
                None => width == 1 && !self.is_apart(),
            });
        }
        let Some((column, delimiter)) = self.column.zip(rows::delimiter(line)) else {
            return Ok(false);
        };
        let shape = Shape { delimiter, width: cells(line, delimiter).len(), label: 0, column };
        let is_alone = !has_title && (self.options.header == Some(true) || delimiter == b' ');
        if is_alone || !fits(line, &shape, Split::Quoted, self.options.nulls.is_some()) {
            return Ok(false);
        }
        self.rows.look_ahead()?;
        let below = self.below().find(|line| !line.starts_with(b"#"));
        let is_alike = |other: &[u8]| !has_space || has_pause(line) == has_pause(other);
        let is_row = |below: &[u8]| {
            let is_numbered = delimiter == b' ' && words::is_value(cells(below, b' ')[0]);
            fits(below, &shape, Split::Quoted, false)
                && has_data(below) == has_data(line)
                && !is_numbered
        };
        Ok(below.or(self.last_title()).is_none_or(is_alike) && below.is_none_or(is_row))
    }

    pub fn is_apart(&self) -> bool {
        self.blanks.iter().any(|&(_, count)| count > 0)
    }

    pub fn last_title(&self) -> Option<&[u8]> {
        self.titles.last().map(|(_, text)| &text[..]).filter(|text| !text.starts_with(b"sep="))
    }

    /// The next lines that have words in them.
    pub fn below(&self) -> impl Iterator<Item = &[u8]> {
        let has_words = |line: &&[u8]| words::split(words::before_comment(line)).next().is_some();
        self.rows.below().filter(has_words).take(MOST_TITLES)
    }

    pub fn pass_title(&mut self, text: &[u8]) -> Result<()> {
        ensure!(self.titles.len() < MOST_TITLES, self.no_data());
        // A double rule underlines a title, and so ends it as an empty line does.
        if self.is_apart() || text.starts_with(b"===") {
            self.block = self.titles.len();
        }
        self.titles.push((self.rows.line, text.to_vec()));
        (self.blanks, self.comment) = Default::default();
        Ok(self.rows.skip_line()?)
    }

    fn no_data(&self) -> anyhow::Error {
        let (line, text) = (self.titles[0].0, quote(&self.titles[0].1));
        let what = if self.kind == Kind::Bits { "0 and 1, or true and false" } else { "digits" };
        message!("line {line}: {text} is not data, and none follows it; write the values as "
            "{what}, or if it is a header with no rows, add " {header = true})
        .into()
    }

    /// Skips titles, as `skip` knows them, and shows the first row of data.
    pub fn first_row(&mut self, skip: impl Fn(&Self, &[u8]) -> bool) -> Result<Option<Vec<u8>>> {
        while let Some(line) = self.next(true)? {
            let is_first = self.titles.iter().all(|(_, text)| text.starts_with(b"sep="));
            let is_title = match self.options.header {
                _ if line.starts_with(b"sep=") => true,
                Some(false) => false,
                Some(true) => is_first || skip(self, &line),
                None => skip(self, &line) || self.is_numbered_header(&line)?,
            };
            if !is_title {
                return Ok(Some(line));
            }
            self.pass_title(&line)?;
        }
        // A query that found nothing leaves a table with just its header.
        let is_table = self.column.is_some() || self.options.header == Some(true);
        if self.titles.len() > usize::from(is_table) { Err(self.no_data()) } else { Ok(None) }
    }

    /// Whether a line is what pandas puts over unnamed columns: `0`, `0,1,2`, or with an index `,0`.
    fn is_numbered_header(&mut self, line: &[u8]) -> Result<bool> {
        let cells = cells(line, rows::delimiter(line).unwrap_or(b','));
        let width = filled(&cells);
        let names = &cells[usize::from(width > 0 && cells[0].is_empty())..width];
        let counts_up = names.iter().enumerate().all(|(i, name)| *name == i.to_string().as_bytes());
        let is_candidate = counts_up && width > 0 && self.titles.is_empty();
        let Some(below) = self.below().next().filter(|_| is_candidate) else { return Ok(false) };
        let has_truths = self.kind == Kind::Bits && words::split(below).any(words::is_truth);
        if names.len() < width || has_truths {
            // A headerless `0,1` above `1,0,True` is not as wide as its rows.
            return Ok(words::split(below).count() == width);
        }
        let (at, text) = (self.rows.line, quote(line));
        let doubt = format!("{text} may be the header that pandas gives to columns with no names");
        // Every fourth table of two bits a row starts so, too many to refuse.
        if self.is_sheet && ((width == 1 && self.kind != Kind::Sequence) || self.column.is_some()) {
            refuse!("line {at}: {doubt}, or data; add " {header = true} " or " {header = false});
        }
        let note = message!("read line {at} as data, but {doubt}; if so, add " {header = true}
            " and " {column});
        self.doubt = self.is_sheet.then_some(note);
        Ok(false)
    }

    /// Refuses a title that stands where a row would and has nothing of a header, going by the
    /// `first` row: it is a row with a word for its value, and to skip it would shift every bit.
    pub fn check_titles(&self, first: &[u8], delimiter: u8) -> Result<()> {
        let block = self.titles[self.block..].iter().filter(|(_, text)| words::is_heading(text));
        let (lines, block): (Vec<u64>, Vec<_>) = block.map(|(at, text)| (at, &text[..])).unzip();
        let stray = match filled(&cells(first, delimiter)) {
            0 => None,
            1 if self.column.unwrap_or(0) == 0 => self.stray_in_column(&block),
            _ => self.stray_in_table(&block, first, delimiter),
        };
        stray.map_or(Ok(()), |at| Err(bad_row(lines[at], block[at])))
    }

    fn stray_in_column(&self, block: &[&[u8]]) -> Option<usize> {
        let is_word = |text: &&[u8]| is_one_word(text) && !text.trim_ascii().ends_with(b":");
        let is_table = self.is_sheet || self.options.header == Some(true) || self.column.is_some();
        (1..block.len()).filter(|&at| !words::is_unit(words::trim(block[at]))).find(|&at| {
            let cell = words::trim(block[at]);
            match is_word(&block[at]) {
                true if cell.starts_with(b"#") || words::is_answer(cell) => true,
                true => block[at - 1..].iter().all(is_word),
                false => is_table && is_word(&block[at - 1]) && at + 1 == block.len(),
            }
        })
    }

    fn stray_in_table(&self, block: &[&[u8]], first: &[u8], delimiter: u8) -> Option<usize> {
        let (row, column) = (cells(first, delimiter), self.column.unwrap_or(0));
        let header = block.iter().position(|text| {
            let names = cells(text, delimiter);
            // A comma and a space make a sentence, unless the rows have them too.
            let is_sentence = delimiter == b',' && has_pause(text) && !has_pause(first);
            names.len() == row.len() && filled(&names) >= filled(&row) && !is_sentence
        })?;
        let is_numbered =
            [block[header], first].map(|text| words::is_value(cells(text, delimiter)[0]));
        if delimiter != b' ' && self.options.header != Some(true) && is_numbered == [true; 2] {
            return Some(header);
        }
        // A second header holds units, or differs from the row in another column too.
        (header + 1..block.len()).find(|&at| {
            let cells = cells(block[at], delimiter);
            let chosen = cells.get(column).copied().unwrap_or_default();
            let is_index = column > 0 && cells.first() == Some(&&[][..]) && !row[0].is_empty();
            let is_second = words::is_unit(chosen) || is_index || has_names(&cells, &row, column);
            let is_row = words::is_answer(chosen) || !is_second;
            is_row && (cells.len() == row.len() || delimiter != b' ')
        })
    }

    /// Hands over the notes, and the empty rows above a first row of `width` values.
    pub fn finish(self, is_column: bool, width: u64, feed: &mut Cells<impl Values>) -> Result<()> {
        // Under a name, and not a sentence, a blank line is the first cell.
        let is_named = self.last_title().map(|title| self.column.is_some() || is_one_word(title));
        let is_cell = is_column && self.is_sheet && is_named == Some(true);
        for kind in usize::from(!is_column || is_named == Some(false))..3 {
            let (line, count) = self.blanks[kind];
            (0..count).try_for_each(|_| feed.blank(line, width, is_cell || kind == 2))?;
        }
        let by_name = self.options.column.as_deref().map(column::number) == Some(None);
        if let [.., (last, text)] = &self.titles[usize::from(by_name).min(self.titles.len())..] {
            let first = self.titles[0].0;
            let more = if first < *last { format!(" to line {last}") } else { String::new() };
            let note = message!("skipped line {first}{more} as titles or a header: "(quote(text)));
            feed.notes.insert("above", note);
        }
        feed.notes.extend(self.doubt.map(|note| ("doubt", note)));
        Ok(())
    }
}
