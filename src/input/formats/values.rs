//! One column of a table whose cells may be any text, for an index of each value.
//!
//! Where every word may be a value, nothing tells a title, a comment or a null from data. So this
//! guesses none of them: below the header, each row counts and must have the header's cells.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};

use crate::error::{Message, Part, message};
use crate::input::by_value::{ByValue, of_input};
use crate::input::failure::{refuse, require};
use crate::input::guess::header::{find_name, hard_delimiter};
use crate::input::guess::titles::MOST_TITLES;
use crate::input::guess::words::is_rule;
use crate::input::options::Options;
use crate::input::show::{count, quote};
use crate::input::source::Source;
use crate::input::tables::column;
use crate::input::tables::rows::{LONGEST_CELL, Rows, Split, State, cells};

struct Table {
    delimiter: u8,
    width: usize,
    column: usize,
    /// Whether the header has spaces round its names, so that those round a value are no part of it.
    is_padded: bool,
}

/// Returns the notes.
pub fn read(source: &mut Source, options: &Options, values: &mut ByValue) -> Result<Vec<Message>> {
    let (mut rows, mut notes, mut cell) = (Rows::new(source), Vec::new(), Vec::new());
    let Some(table) = Table::find(&mut rows, options, &mut notes)? else { return Ok(notes) };
    while let Some(text) = rows.text.peek_line()? {
        let line = rows.line;
        if table.width > 1 && text.iter().all(|&byte| byte == b' ') {
            rows.skip_line()?;
            continue;
        }
        let mut push = || {
            table.row(&mut rows, &mut cell)?;
            values.push(table.unquote(&cell)?).map_err(of_input)
        };
        push().with_context(|| Part::Line(line))?;
    }
    Ok(notes)
}

impl Table {
    /// Passes the header, if there is one. An empty text has no table.
    fn find(rows: &mut Rows, options: &Options, notes: &mut Vec<Message>) -> Result<Option<Self>> {
        let number = options.column.as_deref().map_or(Some(1), column::number);
        let name = options.column.as_deref().filter(|_| number.is_none());
        require!(name.is_some() || options.header.is_some(), "the first row may be a header or a "
            "value; add " {header = true} " or " {header = false} ", or use " {column "NAME"});
        require!(name.is_none() || options.header != Some(false), {header = false} " leaves no "
            "names; use " {column "N"});
        let mut first = None;
        while let Some(line) = rows.text.peek_line()?.filter(|_| rows.line <= MOST_TITLES as u64) {
            let found = match (name, number) {
                _ if line.starts_with(b"sep=") => None,
                (Some(name), _) => find_name(line, name),
                (_, number) => Some((
                    hard_delimiter(line).unwrap_or(b','),
                    Vec::from_iter(number.map(|number| number - 1)),
                )),
            };
            let Some((delimiter, places)) = found else {
                first.get_or_insert_with(|| quote(line));
                rows.skip_line()?;
                continue;
            };
            let (column, width) =
                (column::only(&places, name.unwrap_or_default())?, cells(line, delimiter).len());
            require!(options.column.is_some() || width == 1, "this has {width} columns; choose one with " {column});
            ensure!(column < width, "there is no column {}; give 1 to {width}", column + 1);
            let is_spaced = |(cell, _): (&[u8], _)| cell.trim_ascii().len() < cell.len();
            let is_padded = options.header != Some(false)
                && Split::Quoted(delimiter).raw_cells(line).any(is_spaced);
            notes.extend(
                first.map(|first| message!("skipped the lines above the header, from {first}")),
            );
            if options.header != Some(false) {
                rows.skip_line()?;
                if is_padded && rows.text.peek_line()?.is_some_and(is_rule) {
                    rows.skip_line()?;
                }
            }
            // A lone column has whole lines.
            let delimiter = if width == 1 { b'\n' } else { delimiter };
            return Ok(Some(Self { delimiter, width, column, is_padded }));
        }
        let Some((name, first)) = name.zip(first) else { return Ok(None) };
        refuse!("no column is named " (quote(name)) ": the first line is {first}; give a name from "
            "the header, or " {column "N"} ", counted from 1")
    }

    /// Passes a row, and keeps its cell of the column as that is written.
    #[inline]
    fn row(&self, rows: &mut Rows, kept: &mut Vec<u8>) -> Result<()> {
        let (mut found, mut state) = (0, State::Start);
        loop {
            let (text, len) = rows.cell(Split::Quoted(self.delimiter), &mut state)?;
            let read = &text[..len.map_or(LONGEST_CELL, |len| len + 1)];
            // A run of spaces is one delimiter.
            let is_cell = len.is_some_and(|len| len > 0 || self.delimiter != b' ');
            if found == self.column {
                let Some(len) = len else { bail!("{} is too long to name an index", quote(read)) };
                read[..len].clone_into(kept);
            }
            let (is_last, lines) =
                (len.is_some() && read.ends_with(b"\n"), memchr::memchr_iter(b'\n', read).count());
            let read = read.len();
            rows.text.advance(read);
            rows.line += lines as u64;
            found += usize::from(is_cell);
            state = if len.is_some() { State::Start } else { state };
            if is_last {
                ensure!(
                    found == self.width,
                    "this row has {} where the table has {}; mend or remove it",
                    count(found as u64, "cell"),
                    self.width
                );
                return Ok(());
            }
        }
    }

    #[inline]
    fn unquote<'c>(&self, cell: &'c [u8]) -> Result<Cow<'c, [u8]>> {
        let cell = if self.is_padded { cell.trim_ascii() } else { cell };
        let inner = match cell {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'"') => return Ok(inner.into()),
            [b'"', inner @ .., b'"'] => str::from_utf8(inner).ok(),
            [b'"', ..] => None,
            _ => return Ok(cell.into()),
        };
        let Some(inner) = inner.filter(|inner| !inner.replace("\"\"", "").contains('"')) else {
            bail!(
                "{} is badly quoted; save it as UTF-8, with each quote inside quotes doubled",
                quote(cell)
            );
        };
        Ok(inner.replace("\"\"", "\"").into_bytes().into())
    }
}
