//! The rules for the rows of a table, of which one column is wanted.

use anyhow::{Context, Result, bail, ensure};

use super::number::is_grouped;
use super::rows::{Rows, Shape, Split, State, cells};
use super::values::{Cells, Values};
use crate::error::{Part, message};
use crate::input::failure::require;
use crate::input::guess::words::{self, Kind};
use crate::input::show::{count, quote};

pub struct Table {
    pub shape: Shape,
    /// Whether rows start with a number between spaces, so that a lone `#` there is no cell.
    is_numbered: bool,
    /// The first chromosome, if the labels are chromosomes and no other has come.
    chromosome: Option<Vec<u8>>,
}

/// Whether `line` is as wide as the table, and has a value in its place or, if it `may_lack`, none.
pub fn fits(line: &[u8], shape: &Shape, split: fn(u8) -> Split, may_lack: bool) -> bool {
    let cells = split(shape.delimiter).cells(line);
    let is_value = |cell: &&[u8]| words::is_cell(cell) || (may_lack && cell.is_empty());
    shape.width > 1 && cells.len() == shape.width && cells.get(shape.column).is_some_and(is_value)
}

impl Table {
    pub fn new(shape: Shape, kind: Kind, header: &[u8], first: &[u8]) -> Self {
        let [names, row] = [header, first].map(|line| cells(line, shape.delimiter));
        let label = names.iter().position(|name| words::is_one_of(name, words::CHROMOSOMES));
        let label = label.map(|at| at + shape.width.saturating_sub(names.len()));
        let label = label.or(first.starts_with(b"chr").then_some(0));
        let label = label.filter(|&label| kind == Kind::Positions && label != shape.column);
        let chromosome = label.and_then(|label| row.get(label)).map(|cell| cell.to_vec());
        let is_numbered =
            shape.delimiter == b' ' && row.first().copied().is_some_and(words::is_value);
        Self { shape: Shape { label: label.unwrap_or(0), ..shape }, is_numbered, chromosome }
    }

    pub fn read<V: Values>(mut self, rows: &mut Rows, feed: &mut Cells<V>) -> Result<()> {
        let (shape, mut wanted, mut total) = (self.shape, [Vec::new(), Vec::new()], None);
        while !feed.values.is_full() {
            let line = rows.line;
            let Some(text) = rows.text.peek_line()? else {
                let Some(line) = total else { break };
                bail!("line {line}: the last row holds totals, not data; remove it");
            };
            let (place, is_gap) = (|| Part::Line(line), text.trim_ascii() == b"\"\"");
            if !self.is_row(text, line, feed)? {
                rows.skip_line()?;
                continue;
            }
            let split = self.split(rows, feed)?;
            let filled = rows.row(&shape, split, &mut wanted).with_context(place)?;
            if filled == 0 && !is_gap {
                feed.blank(line, 1, true)?;
                continue;
            }
            let value = words::trim(words::before_comment(&wanted[1]));
            self.check(value, filled).with_context(place)?;
            let mut take = |[label, value]: [&[u8]; 2], line| {
                total = (self.is_total(label, line, feed) && !value.is_empty()).then_some(line);
                feed.value(value, line).map(|()| !feed.values.is_full())
            };
            if take([&wanted[0], value], line)? {
                rows.plain_rows(&shape, take)?;
            }
        }
        Ok(())
    }

    /// Tells rows from blank lines, comments and the footer.
    fn is_row(&self, text: &[u8], line: u64, feed: &mut Cells<impl Values>) -> Result<bool> {
        let (Shape { delimiter, width, .. }, bare) = (self.shape, text.trim_ascii());
        if bare.is_empty() && (width == 1 || (delimiter == b'\t' && text.contains(&b'\t'))) {
            feed.blank(line, 1, feed.is_sheet && width == 1)?;
        } else if words::is_footer(bare) {
            feed.footer = Some(line);
        } else if !words::is_comment(bare, true) {
            return Ok(!bare.is_empty());
        } else if width > 1 && cells(text, delimiter).len() == width {
            let is_row = fits(text, &self.shape, Split::Quoted, feed.nulls.is_some());
            let what = if is_row && !self.is_numbered { "a row" } else { "a comment" };
            feed.note(what, line, format!("starts with '#' and has every cell; read it as {what}"));
            return Ok(is_row && !self.is_numbered);
        }
        Ok(false)
    }

    /// Decides whether the quotes of the row in hand enclose cells, or are mere characters.
    fn split(&self, rows: &mut Rows, feed: &mut Cells<impl Values>) -> Result<Split> {
        let (Shape { delimiter, width, .. }, line) = (self.shape, rows.line);
        let (quoted, fits) =
            (Split::Quoted(delimiter), |text: &[u8]| fits(text, &self.shape, Split::Plain, true));
        let text = rows.text.peek_line()?.filter(|text| text.contains(&b'"')).unwrap_or_default();
        let (found, is_open) = quoted
            .raw_cells(text)
            .fold((0, false), |(found, _), (_, state)| (found + 1, state == State::InQuotes));
        let is_lone = |cell: &[u8]| cell == b"\"";
        let is_odd = is_open || (found != width && text.split(|&at| at == delimiter).any(is_lone));
        if !is_odd || !fits(text) || (is_open && !rows.next_line()?.is_none_or(fits)) {
            return Ok(quoted);
        }
        // What writes commas or semicolons between cells also puts quotes round them.
        let is_csv = b",;".contains(&delimiter);
        let what = if is_csv { "CSV does" } else { "a character" };
        feed.note(
            "quote",
            line,
            format!("has a quote that may join rows or cells; read it as {what}"),
        );
        Ok(if is_csv { quoted } else { Split::Plain(delimiter) })
    }

    fn check(&self, value: &[u8], filled: usize) -> Result<()> {
        let Shape { delimiter, width, column, .. } = self.shape;
        // Spaces do not show which cell is missing, so there any change may have moved the column.
        let moved = match delimiter {
            b' ' => filled != width && (column > 0 || width == 1),
            _ => filled > width,
        };
        require!(!moved, "this row has " (count(filled as u64, "cell")) " where the table has "
            "{width}, so its columns do not line up; mend it, or if the header lacks a name, "
            "count the column with " {column "N"});
        let way_out = "has decimals or a thousands separator; write it with neither";
        ensure!(delimiter == b';' || !is_grouped(value, b','), "{} {way_out}", quote(value));
        Ok(())
    }

    /// Looks at a row's label: notes a second chromosome, and says whether the row holds sums.
    #[inline]
    fn is_total(&mut self, label: &[u8], line: u64, feed: &mut Cells<impl Values>) -> bool {
        if let Some(first) = self.chromosome.take_if(|first| first != words::trim(label)) {
            let (first, other) = (quote(first), quote(words::trim(label)));
            let note = message!("is on {other} and the first row on {first}, but all went into "
                "one index; for one a chromosome, convert the table to BED and use "
                {format = "bed"});
            feed.note("chromosome", line, note);
        }
        !label.first().is_none_or(u8::is_ascii_digit) && words::is_total(label)
    }
}
