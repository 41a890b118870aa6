//! The rules for the rows of a table, of which one column is wanted.

use anyhow::{Context, Result, bail, ensure};

use super::number::is_grouped;
use super::rows::{Rows, Shape, Split, State};
use super::values::{Feed, Values};
use super::words;
use crate::input::show::{count, quote};

pub struct Table {
    pub shape: Shape,
    /// Whether the first row starts with a number, so that a lone `#` there is no cell.
    pub is_numbered: bool,
    /// The first chromosome, if the labels are chromosomes and no other has come.
    pub chromosome: Option<Vec<u8>>,
}

/// Whether `line` is as wide as the table and has a value, or a missing one, in its place.
pub fn fits(line: &[u8], shape: &Shape, may_be_empty: bool) -> bool {
    let cells = Split::Plain(shape.delimiter).cells(line);
    let is_value = |cell: &[u8]| words::is_cell_data(cell) || (may_be_empty && cell.is_empty());
    shape.width > 1 && cells.len() == shape.width && is_value(cells[shape.column])
}

impl Table {
    pub fn read<V: Values>(mut self, rows: &mut Rows, feed: &mut Feed<V>) -> Result<()> {
        let (shape, mut wanted, mut total) = (self.shape, [Vec::new(), Vec::new()], None);
        while !feed.values.is_full() {
            rows.plain_rows(&shape, |[label, value], line| {
                total = self.is_total(label, line, feed).then_some(line);
                feed.value(value, line).map(|()| !feed.values.is_full())
            })?;
            let line = rows.line;
            if feed.values.is_full() {
                break;
            }
            let Some(text) = rows.text.peek_line()? else {
                let Some(line) = total else { break };
                bail!("line {line}: the last row holds totals, not data; remove it");
            };
            if !self.is_row(text, line, feed)? {
                rows.skip_line()?;
                continue;
            }
            let is_quoted_gap = text.trim_ascii() == b"\"\"";
            let split = self.split(rows, feed)?;
            let filled =
                rows.row(&shape, split, &mut wanted).with_context(|| format!("line {line}"))?;
            if filled == 0 && !is_quoted_gap {
                feed.blank(line, 1, true)?;
                continue;
            }
            let value = words::trim(words::before_comment(&wanted[1]));
            if !value.is_empty() {
                self.check(value, filled).with_context(|| format!("line {line}"))?;
            } else if filled > 0 {
                self.check(value, filled.max(shape.width))
                    .with_context(|| format!("line {line}"))?;
            }
            total = (self.is_total(&wanted[0], line, feed) && !value.is_empty()).then_some(line);
            feed.value(value, line)?;
        }
        Ok(())
    }

    /// Tells rows from blank lines, comments and the footer.
    fn is_row(&self, text: &[u8], line: u64, feed: &mut Feed<impl Values>) -> Result<bool> {
        let Shape { delimiter, width, .. } = self.shape;
        let trimmed = text.trim_ascii();
        if trimmed.is_empty() {
            if width == 1 || (delimiter == b'\t' && text.contains(&delimiter)) {
                feed.blank(line, 1, feed.is_sheet && width == 1)?;
            }
        } else if words::is_footer(trimmed) {
            feed.footer = Some(line);
        } else if !words::is_comment(trimmed, true) {
            return Ok(true);
        } else if width > 1 && Split::Quoted(delimiter).cells(text).len() == width {
            let value = Split::Quoted(delimiter).cells(text)[self.shape.column];
            let has_value =
                words::is_cell_data(value) || (value.is_empty() && feed.nulls.is_some());
            let is_row = has_value && !(delimiter == b' ' && self.is_numbered);
            let what = if is_row { "a row" } else { "a comment" };
            feed.note(
                what,
                line,
                &format!("starts with '#' and is as wide as a row; read it as {what}"),
            );
            return Ok(is_row);
        }
        Ok(false)
    }

    /// Decides whether the quotes of the row in hand enclose cells, or are characters like any other.
    fn split(&self, rows: &mut Rows, feed: &mut Feed<impl Values>) -> Result<Split> {
        let Shape { delimiter, width, .. } = self.shape;
        let (quoted, line) = (Split::Quoted(delimiter), rows.line);
        let text = rows.text.peek_line()?.filter(|text| text.contains(&b'"')).unwrap_or_default();
        let Some((last, (_, state))) = quoted.raw_cells(text).enumerate().last() else {
            return Ok(quoted);
        };
        let is_open = state == State::InQuotes;
        if (last + 1 == width && !is_open) || !fits(text, &self.shape, true) {
            return Ok(quoted);
        }
        if is_open && rows.next_line()?.is_some_and(|next| !fits(next, &self.shape, true)) {
            return Ok(quoted);
        }
        // What writes commas or semicolons between cells also puts quotes round them.
        if b",;".contains(&delimiter) {
            feed.note(
                "quote",
                line,
                "has a quote that joins what look like cells or rows of their own",
            );
            return Ok(quoted);
        }
        feed.note(
            "quote",
            line,
            "has a quote that would join cells or rows; read it as a character",
        );
        Ok(Split::Plain(delimiter))
    }

    fn check(&self, value: &[u8], filled: usize) -> Result<()> {
        let Shape { delimiter, width, column, .. } = self.shape;
        // Spaces do not show which cell is missing, so there any change of width may have moved the column.
        let moved = match delimiter {
            b' ' => filled != width && (column > 0 || width == 1),
            _ => filled > width,
        };
        ensure!(
            !moved,
            "this row has {} where the table has {width}, so its columns do not line up; mend it, \
             or if the header lacks a name, count the column with --column N",
            count(filled as u64, "cell")
        );
        ensure!(
            delimiter == b';' || !is_grouped(value, b','),
            "{} has decimals or a thousands separator; write it with neither",
            quote(value)
        );
        Ok(())
    }

    /// Looks at a row's label: notes a second chromosome, and says whether the row holds sums.
    #[inline]
    fn is_total(&mut self, label: &[u8], line: u64, feed: &mut Feed<impl Values>) -> bool {
        if let Some(first) = self.chromosome.take_if(|first| first != words::trim(label)) {
            let note = format!(
                "is on {} and the first row on {}, but all went into one index; for one a \
                 chromosome, convert the table to BED and use --format bed",
                quote(words::trim(label)),
                quote(first)
            );
            feed.note("chromosome", line, &note);
        }
        !label.first().is_none_or(u8::is_ascii_digit) && words::is_total(label)
    }
}
