//! The rules that learn the shape of the data from its header and first row.

use std::collections::HashSet;

use anyhow::{Result, ensure};

use super::titles::{MOST_TITLES, Preamble, bad_row};
use super::words::{self, Kind, has_data, has_names, is_letter};
use crate::error::message;
use crate::input::failure::{refuse, require};
use crate::input::show::quote;
use crate::input::tables::column;
use crate::input::tables::rows::{self, DELIMITERS, Shape, cells, filled};
use crate::input::tables::table::Table;

/// The delimiter of a line, unless that is a space.
pub fn hard_delimiter(line: &[u8]) -> Option<u8> {
    rows::delimiter(line).filter(|&delimiter| delimiter != b' ')
}

/// The delimiter by which `line` has cells called `name`, and their places.
pub fn find_name(line: &[u8], name: &str) -> Option<(u8, Vec<usize>)> {
    let tried = &DELIMITERS[..DELIMITERS.len() - usize::from(hard_delimiter(line).is_some())];
    let places = |delimiter| (delimiter, column::places(&cells(line, delimiter), name));
    tried.iter().copied().map(places).find(|(_, places)| !places.is_empty())
}

impl Preamble<'_, '_> {
    /// Passes the titles above a list. Says if it has one value a line, and how many the first has.
    pub fn find_list(&mut self) -> Result<(bool, u64)> {
        let Some(first) = self.first_row(Self::is_title_of_list)? else { return Ok((true, 1)) };
        let row = words::before_comment(&first);
        if let Some(title) = self.last_title().filter(|title| self.heads_table(title, row)) {
            refuse!("this is a table of several columns under the header " (quote(title))
                "; choose one with " {column "NAME"} " or " {column "N"});
        }
        ensure!(!words::is_comment(row.trim_ascii(), false), bad_row(self.rows.line, row));
        // A word is no slip for a whole row or run of bits.
        let is_run = |word: &[u8]| word.len() > 1 && word.iter().all(u8::is_ascii_digit);
        let width = words::split(row).count() as u64;
        let is_single = width == 1 && !(self.kind == Kind::Bits && words::split(row).any(is_run));
        if is_single {
            self.check_titles(row, rows::delimiter(row).unwrap_or(b','))?;
        }
        Ok((is_single && !words::has_brackets(row), width))
    }

    /// Whether the last title of a sheet is one word, as a column's name is.
    fn is_under_name(&self) -> bool {
        self.is_sheet && self.last_title().is_some_and(words::is_one_word)
    }

    /// These are rows: `about 5` under a name, `Ada,1` under a header as wide, and `5,checked`.
    fn is_title_of_list(&self, line: &[u8]) -> bool {
        let above = self.titles.last().filter(|_| !self.is_apart() && has_data(line));
        let is_row = hard_delimiter(line).map_or(above.is_some() && self.is_under_name(), |mark| {
            let row = cells(line, mark);
            let heads = |text: &[u8]| !has_data(text) && filled(&cells(text, mark)) == row.len();
            let tried = if above.is_some_and(|(_, text)| heads(text)) { row.len() } else { 1 };
            row[..tried].iter().any(|cell| words::is_value(cell))
        });
        words::is_title(line, self.kind) && !is_row
    }

    /// Whether the first `row` of a list shows `title` to be the header of several columns.
    fn heads_table(&self, title: &[u8], row: &[u8]) -> bool {
        let is_list = words::has_brackets(row)
            && words::label_len(row).is_none_or(|_| !title.contains(&b'['));
        let Some(delimiter) = rows::delimiter(row).filter(|_| !is_list) else { return false };
        let [named, width] = [title, row].map(|line| filled(&cells(line, delimiter)));
        let has_rows = self.below().next().is_some();
        // R and pandas leave the column of row names without a name.
        match delimiter {
            _ if self.options.header == Some(true) => named.max(width) > 1,
            b' ' if self.is_under_name() && !words::split(row).all(words::is_data) => false,
            b' ' => width > 1 && (named == width || (has_rows && named + 1 >= width)),
            _ if named > 1 => has_rows || named >= width,
            _ => has_rows && width == 2,
        }
    }

    /// Passes the titles and the header above the column that `flag` names or counts.
    pub fn find_column(&mut self, flag: &str) -> Result<Option<Table>> {
        self.rows.look_ahead()?;
        let number = column::number(flag);
        match (number, number.and_then(|number| self.numeric_header(number))) {
            (Some(number), None) => self.numbered_column(number - 1),
            (_, line) => self.named_column(flag.trim(), line.unwrap_or(0)),
        }
    }

    /// The line of a header in which `number` is a name, as `2021` is above fewer columns.
    fn numeric_header(&self, number: usize) -> Option<u64> {
        let lines = self.rows.text.buffered().split(|&byte| byte == b'\n').take(MOST_TITLES);
        let (mut header, mut begun) = (None, self.options.header == Some(false));
        for (at, line) in (1..).zip(lines).filter(|(_, line)| !words::is_comment(line, true)) {
            let delimiter = rows::delimiter(line).unwrap_or(b',');
            let cells = cells(line, delimiter);
            let values = cells.iter().filter(|cell| words::is_value(cell)).count();
            if values > 0 && cells.len() >= number {
                return None;
            }
            // In a row of nothing but values, a small number is a miscount that met its like.
            let may_be_header = !begun && (values < cells.len() || number > 9);
            if may_be_header && cells.contains(&number.to_string().as_bytes()) {
                header = Some(at);
            }
            begun |= values > 0 && (delimiter != b' ' || !words::is_title(line, Kind::Positions));
        }
        header
    }

    /// The last title, but for the rule under it.
    fn header(&self) -> &[u8] {
        self.titles.iter().rfind(|(_, text)| !words::is_rule(text)).map_or(&[], |(_, text)| text)
    }

    /// The delimiter of a line, going by the header above it if they agree.
    fn delimiter(&self, line: &[u8]) -> u8 {
        let above = hard_delimiter(self.header()).filter(|&delimiter| rows::uses(line, delimiter));
        above.or_else(|| rows::delimiter(line)).unwrap_or(b',')
    }

    fn numbered_column(&mut self, column: usize) -> Result<Option<Table>> {
        self.column = Some(column);
        let first = self.first_row(|this, line| this.is_title_above(line, column))?;
        let Some(first) = first else { return Ok(None) };
        let row = if first.starts_with(b"#") { &first } else { words::before_comment(&first) };
        let (delimiter, line, number) = (self.delimiter(row), self.rows.line, column + 1);
        let named = if delimiter == b' ' { 0 } else { cells(self.header(), delimiter).len() };
        let width = named.max(cells(row, delimiter).len());
        ensure!(column < width, "line {line}: there is no column {number}; give 1 to {width}");
        self.check_titles(row, delimiter)?;
        let is_guess = self.titles.is_empty() && self.options.header.is_none() && !has_data(row);
        let note = message!("read line {line} as data; if it is the header, add " {header = true});
        self.doubt = is_guess.then_some(note);
        let header = if self.titles.is_empty() { &self.comment } else { self.header() };
        Ok(Some(Table::new(Shape { delimiter, width, label: 0, column }, self.kind, header, row)))
    }

    fn is_title_above(&self, line: &[u8], column: usize) -> bool {
        let (delimiter, is_bits) = (self.delimiter(line), self.kind == Kind::Bits);
        let (row, named) = (cells(line, delimiter), filled(&cells(self.header(), delimiter)));
        let has_value = row.iter().any(|cell| words::is_data(cell));
        let under_header = delimiter != b' ' && named == row.len() && named > column;
        // A sentence is split by spaces too, and may have a number in this place.
        let is_unlike = |next: &[u8]| rows::delimiter(next) != Some(b' ');
        let is_sentence = delimiter == b' ' && self.rows.below().next().is_some_and(is_unlike);
        let has_cell = |row: &Vec<&[u8]>| row.get(column).is_some_and(|cell| !words::is_null(cell));
        let below = self.below().map(|line| cells(line, delimiter)).filter(has_cell);
        let below: Vec<_> = below.take(3).collect();
        let has_letters = is_bits && below.iter().all(|row| is_letter(row[column]));
        let heads = |next: &Vec<&[u8]>| next.len() != row.len() || has_names(&row, next, column);
        let is_word = |next: &Vec<&[u8]>| !has_letters && !words::is_data(next[column]);
        let next = self.rows.below().next().map(|line| cells(line, delimiter)).unwrap_or_default();
        let may_be_row = self.kind.counts_rows() && next.len() == row.len() && filled(&next) > 0;
        match row.get(column) {
            _ if words::is_rule(line) && !self.titles.is_empty() && !has_value => true,
            _ if is_sentence => words::is_title(line, self.kind),
            None | Some([]) if under_header || has_value => false,
            // A missing value is never a name, so other cells must show this to be a title.
            Some([]) if may_be_row => {
                below.first().is_some_and(|next| heads(next) || is_word(next))
            }
            None | Some([]) => true,
            Some(cell) if has_letters && is_letter(cell) => {
                self.titles.is_empty() && !has_value && below.first().is_none_or(heads)
            }
            Some(cell) => words::is_title(cell, self.kind) && !(under_header && has_value),
        }
    }

    /// The last title before any that holds a value.
    fn title_above_data(&self) -> Option<&[u8]> {
        self.titles.iter().map(|(_, text)| &text[..]).take_while(|text| !has_data(text)).last()
    }

    /// Passes the header that has `name` and is not above line `from`, and returns it.
    fn find_header(&mut self, name: &str, from: u64) -> Result<Option<Vec<u8>>> {
        while let Some(line) = self.next(false)?.filter(|_| self.titles.len() + 1 < MOST_TITLES) {
            // A title may mention the name too; the header is the last line above data to do so.
            let (mark, places) = find_name(&line, name).unwrap_or_default();
            let has_letter =
                |text, at: usize| cells(text, mark).get(at).is_some_and(|cell| is_letter(cell));
            let is_row = |text| has_data(text) || places.iter().any(|&at| has_letter(text, at));
            let mut titles = self.below().take_while(|text| !is_row(text));
            let is_last =
                self.rows.line >= from && titles.all(|text| find_name(text, name).is_none());
            drop(titles);
            // `0` may be a name, but not in a row of values under as many names.
            if from == 0 && !places.is_empty() {
                let (row, above) =
                    (cells(&line, mark), self.title_above_data().unwrap_or_default());
                let is_headed = filled(&cells(above, mark)) == row.len().max(2);
                if is_headed && row.iter().all(|cell| words::is_value(cell)) {
                    break;
                }
            }
            // NumPy and many tools of biology put the header in a comment.
            let is_commented = has_data(&line) && find_name(&self.comment, name).is_some();
            if is_last && places.is_empty() && is_commented {
                return Ok(Some(self.comment.clone()));
            }
            self.pass_title(&line)?;
            if is_last && !places.is_empty() {
                return Ok(Some(line));
            }
        }
        let seen = self.title_above_data().map(|text| format!("the header is {}", quote(text)));
        let (name, seen) = (quote(name), seen.unwrap_or("there is no header".into()));
        require!(self.titles.is_empty(), "no column is named {name}: {seen}; give a name from it, "
            "or " {column "N"} ", counted from 1");
        Ok(None)
    }

    fn named_column(&mut self, name: &str, from: u64) -> Result<Option<Table>> {
        require!(self.options.header != Some(false), {header = false} " leaves no names; use "
            {column "N"});
        let Some(header) = self.find_header(name, from)? else { return Ok(None) };
        let (delimiter, places) = find_name(&header, name).unwrap_or_default();
        let (column, width) = (column::only(&places, name)?, cells(&header, delimiter).len());
        self.column = Some(column);
        while self.next(true)?.is_some_and(|line| words::is_rule(&line)) {
            self.blanks = Default::default();
            self.rows.skip_line()?;
        }
        let first = self.next(true)?.unwrap_or_default();
        let row = words::before_comment(&first);
        let delimiter = if width > 1 { delimiter } else { rows::delimiter(row).unwrap_or(b',') };

        // R and pandas print a label before each row, and no name above the labels.
        let rows = [row].into_iter().chain(self.below().take(20));
        let rows: Vec<_> = rows.map(|line| cells(line, delimiter)).collect();
        let fits = |row: &Vec<&[u8]>| filled(row) == width + 1 && words::is_cell(row[column + 1]);
        let distinct = rows.iter().map(|row| row.first()).collect::<HashSet<_>>().len();
        let is_likely = distinct == rows.len().max(2) && rows.iter().all(fits);
        let is_sure = words::marks_row_labels(&header, row) && fits(&rows[0]);
        let note = "the header is a cell short, so the first column was taken for row labels";
        self.doubt = (is_likely && !is_sure).then(|| note.into());
        let labels = usize::from(is_likely || is_sure);
        let shape = Shape { delimiter, width: width + labels, label: 0, column: column + labels };
        Ok(Some(Table::new(shape, self.kind, &header, &first)))
    }
}
