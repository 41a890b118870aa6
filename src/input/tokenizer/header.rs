//! The rules that learn the shape of the data from its header and first row.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail, ensure};

use super::preamble::{MOST_TITLES, Preamble, has_names};
use super::rows::{self, DELIMITERS, Shape, cells, filled};
use super::table::Table;
use super::values::Fault;
use super::words::{self, Kind, has_data};
use crate::input::show::quote;

/// The delimiter of a line, unless that is a space.
fn hard_delimiter(line: &[u8]) -> Option<u8> {
    rows::delimiter(line).filter(|&delimiter| delimiter != b' ')
}

/// The delimiter by which `line` has cells called `name`, and their places. Case matters only if
/// it tells two columns apart.
fn find_name(line: &[u8], name: &str) -> Option<(u8, Vec<usize>)> {
    let tried = DELIMITERS.len() - usize::from(hard_delimiter(line).is_some());
    DELIMITERS[..tried].iter().find_map(|&delimiter| {
        let names: Vec<_> = cells(line, delimiter).into_iter().map(words::name).collect();
        let places =
            |same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&at| same(&names[at])).collect();
        let found: [Vec<_>; 2] = [
            places(&|cell| cell == name),
            places(&|cell| cell.to_lowercase() == name.to_lowercase()),
        ];
        Some((delimiter, found.into_iter().find(|places| !places.is_empty())?))
    })
}

impl Preamble<'_, '_> {
    /// Passes the titles above a list. Returns whether its values stand one to a line, and how
    /// many the first line has.
    pub fn find_list(&mut self) -> Result<(bool, u64)> {
        let first = self.first_row(|this, line| {
            words::is_title(line, this.kind) && !this.is_row_with_words(line)
        })?;
        let Some(first) = first else { return Ok((true, 1)) };
        let row = words::before_comment(&first);
        if let Some(title) = self.last_title().filter(|title| self.heads_table(title, row)) {
            bail!(
                "this is a table of several columns under the header {}; choose one with --column \
                 NAME or --column N",
                quote(title)
            );
        }
        if words::is_comment(row.trim_ascii(), false) {
            return Err(Fault::BadRow(self.rows.line, quote(row)).into());
        }
        // A word is no slip for a whole row or run of bits.
        let is_run = |word: &[u8]| {
            self.kind == Kind::Bits && word.len() > 1 && word.iter().all(u8::is_ascii_digit)
        };
        let width = words::split(row).count() as u64;
        let is_single = width == 1 && !words::split(row).any(is_run);
        if is_single {
            self.check_titles(row, rows::delimiter(row).unwrap_or(b','))?;
        }
        Ok((is_single && !words::has_brackets(row), width))
    }

    /// Whether the last title of a sheet is one word, as a column's name is.
    fn is_under_name(&self) -> bool {
        self.is_sheet && self.last_title().is_some_and(|title| words::split(title).count() == 1)
    }

    /// Whether a line that reads like a title is a row: `about 5` under a column's name, `Ada,1`
    /// under a header as wide, or `5,checked` anywhere.
    fn is_row_with_words(&self, line: &[u8]) -> bool {
        let above = self.titles.last().filter(|_| !self.is_apart() && has_data(line));
        let Some(delimiter) = hard_delimiter(line) else {
            return above.is_some() && self.is_under_name();
        };
        let row = cells(line, delimiter);
        let under_header = above.is_some_and(|title| {
            !has_data(&title.text) && filled(&cells(&title.text, delimiter)) == row.len()
        });
        row.iter().take(if under_header { row.len() } else { 1 }).any(|cell| words::is_value(cell))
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
        let Some(number) = words::column_number(flag) else {
            return self.named_column(flag.trim());
        };
        self.rows.look_ahead()?;
        let Some(header) = self.numeric_header(number) else {
            return self.numbered_column(number - 1);
        };
        while let Some(line) = self.next(false)?.filter(|_| self.rows.line < header) {
            self.pass_title(line)?;
        }
        self.named_column(&number.to_string())
    }

    /// The line of a header in which `number` is a name, such as `2021`, if the table has too few
    /// columns for it to be a count.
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
            if !begun
                && (values < cells.len() || number > 9)
                && cells.contains(&number.to_string().as_bytes())
            {
                header = Some(at);
            }
            begun |= values > 0 && (delimiter != b' ' || !words::is_title(line, Kind::Positions));
        }
        header
    }

    /// The last title, but for the rule under it.
    fn header(&self) -> &[u8] {
        self.titles
            .iter()
            .map(|title| &title.text[..])
            .rfind(|text| !words::is_rule(text))
            .unwrap_or_default()
    }

    /// The delimiter of a line, going by the header above it if they agree.
    fn delimiter(&self, line: &[u8]) -> u8 {
        let above = hard_delimiter(self.header()).filter(|&delimiter| rows::uses(line, delimiter));
        above.or_else(|| rows::delimiter(line)).unwrap_or(b',')
    }

    fn numbered_column(&mut self, column: usize) -> Result<Option<Table>> {
        self.column = Some(column);
        let Some(first) = self.first_row(|this, line| this.is_title_above(line, column))? else {
            return Ok(None);
        };
        let row = if first.starts_with(b"#") { &first } else { words::before_comment(&first) };
        let (delimiter, line) = (self.delimiter(row), self.rows.line);
        let header = if self.titles.is_empty() { &self.comment } else { self.header() };
        let named = if delimiter == b' ' || self.titles.is_empty() {
            0
        } else {
            cells(header, delimiter).len()
        };
        let width = named.max(cells(row, delimiter).len());
        ensure!(
            column < width,
            "line {line}: there is no column {}; --column goes from 1 to {width} here",
            column + 1
        );
        self.check_titles(row, delimiter)?;
        let table = self.table(Shape { delimiter, width, label: 0, column }, header, row);
        if self.titles.is_empty()
            && self.options.header.is_none()
            && !has_data(row)
            && words::split(row).any(words::is_letter)
        {
            self.doubt =
                Some(format!("read line {line} as data; if it is the header, add --header"));
        }
        Ok(Some(table))
    }

    fn is_title_above(&self, line: &[u8], column: usize) -> bool {
        let delimiter = self.delimiter(line);
        let row = cells(line, delimiter);
        let has_value = row.iter().any(|cell| words::is_data(cell));
        let named = filled(&cells(self.header(), delimiter));
        let under_header = delimiter != b' ' && named == row.len() && named > column;
        let is_sentence = |below: &[u8]| {
            rows::delimiter(below) != Some(b' ') || cells(below, b' ').len() < row.len().min(2)
        };
        let has_cell = |row: &Vec<&[u8]>| row.get(column).is_some_and(|cell| !words::is_null(cell));
        let below: Vec<_> =
            self.below().map(|line| cells(line, delimiter)).filter(has_cell).take(3).collect();
        let has_letters = below.iter().all(|row| words::is_letter(row[column]));
        let heads = |below: &Vec<&[u8]>| below.len() != row.len() || has_names(&row, below, column);
        match row.get(column) {
            _ if words::is_rule(line) && !self.titles.is_empty() && !has_value => true,
            // A sentence is split by spaces too, and may have a number in this place.
            _ if delimiter == b' ' && self.rows.below().next().is_some_and(is_sentence) => {
                words::is_title(line, self.kind)
            }
            None | Some([]) if under_header || has_value => false,
            // A missing value is never a column's name, but another cell may show it to be the header.
            Some([]) if self.kind == Kind::Bits => below.first().is_some_and(|below| {
                heads(below) || !(has_letters || words::is_data(below[column]))
            }),
            None | Some([]) => true,
            Some(cell) if self.kind == Kind::Bits && has_letters && words::is_letter(cell) => {
                self.titles.is_empty() && !has_value && below.first().is_none_or(heads)
            }
            Some(cell) => words::is_title(cell, self.kind) && !(under_header && has_value),
        }
    }

    fn named_column(&mut self, name: &str) -> Result<Option<Table>> {
        ensure!(self.options.header != Some(false), "--no-header leaves no names; use --column N");
        let (header, (mut delimiter, places)) = loop {
            let Some(line) = self.next(false)?.filter(|_| self.titles.len() + 1 < MOST_TITLES)
            else {
                return if self.titles.is_empty() { Ok(None) } else { Err(self.no_column(name)) };
            };
            // A title may mention the name too; the header is the last line to do so.
            let found = find_name(&line, name);
            let is_row = |below: &[u8]| {
                has_data(below)
                    || found.as_ref().is_some_and(|(delimiter, places)| {
                        cells(below, *delimiter)
                            .get(places[0])
                            .is_some_and(|cell| words::is_letter(cell))
                    })
            };
            let comes_again = self
                .below()
                .take_while(|below| !is_row(below))
                .any(|below| find_name(below, name).is_some());
            // NumPy and many tools of biology put the header in a comment.
            let commented = find_name(&self.comment, name).filter(|_| has_data(&line));
            match (found, commented) {
                (Some(found), _) if !comes_again => {
                    break self.pass_title(line.clone()).map(|()| (line, found))?;
                }
                (_, Some(found)) if !comes_again => break (self.comment.clone(), found),
                _ => self.pass_title(line)?,
            }
        };
        let [column] = places[..] else {
            bail!(
                "several columns are named {}; count the one you want with --column N",
                quote(name)
            );
        };
        self.column = Some(column);
        let first = loop {
            match self.next(true)? {
                Some(line) if words::is_rule(&line) => {
                    (self.rows.skip_line()?, self.blanks = Default::default())
                }
                line => break line.unwrap_or_default(),
            };
        };
        let width = cells(&header, delimiter).len();
        if width == 1 {
            delimiter = rows::delimiter(words::before_comment(&first)).unwrap_or(b',');
        }
        let shape = Shape { delimiter, width, label: 0, column };
        let labels =
            usize::from(self.has_row_labels(&shape, &header, words::before_comment(&first)));
        let shape = Shape { width: width + labels, column: column + labels, ..shape };
        Ok(Some(self.table(shape, &header, &first)))
    }

    /// Whether the rows start with a label that has no name, as R and pandas print them.
    fn has_row_labels(&mut self, shape: &Shape, header: &[u8], first: &[u8]) -> bool {
        let lines = std::iter::once(first).chain(self.below().take(20));
        let rows: Vec<_> = lines.map(|line| cells(line, shape.delimiter)).collect();
        let fits = |row: &Vec<&[u8]>| {
            filled(row) == shape.width + 1 && words::is_cell_data(row[shape.column + 1])
        };
        let is_marked = words::marks_row_labels(header, first);
        let labels: HashSet<_> = rows.iter().map(|row| row.first()).collect();
        let is_likely = rows.len() > 1 && labels.len() == rows.len() && rows.iter().all(fits);
        let has_labels = is_likely || (is_marked && fits(&rows[0]));
        self.doubt = (has_labels && !is_marked).then(|| {
            "the header is a cell short, so the first column was taken for row labels".into()
        });
        has_labels
    }

    fn table(&self, shape: Shape, header: &[u8], first: &[u8]) -> Table {
        let (names, row) = (cells(header, shape.delimiter), cells(first, shape.delimiter));
        let named = names
            .iter()
            .position(|name| words::names_chromosomes(name))
            .map(|at| at + shape.width.saturating_sub(names.len()));
        let label = named.or(row.first().filter(|cell| cell.starts_with(b"chr")).map(|_| 0));
        let label = label.filter(|&label| self.kind == Kind::Positions && label != shape.column);
        Table {
            shape: Shape { label: label.unwrap_or(0), ..shape },
            is_numbered: row.first().is_some_and(|cell| words::is_value(cell)),
            chromosome: label.and_then(|label| row.get(label)).map(|cell| cell.to_vec()),
        }
    }

    fn no_column(&self, name: &str) -> anyhow::Error {
        let header = self.titles.iter().take_while(|title| !has_data(&title.text)).last();
        let seen = header.map_or("there is no header".into(), |title| {
            format!("the header is {}", quote(&title.text))
        });
        anyhow!("no column is named {}: {seen}; give a name from it, or --column N", quote(name))
    }
}
