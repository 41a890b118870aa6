//! The values in one column of a table.

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use csv_core::{ReadFieldResult, Reader};

use super::super::show::{count, quote};
use super::super::source::Source;
use super::number::{digits, is_grouped};
use super::values::{Kind, Values, empty_cell};
use super::{cells, words};

/// No value needs more, and other cells are not kept.
const LONGEST_CELL: usize = 512;

pub struct Table {
    pub delimiter: u8,
    /// The chosen column, from 0.
    pub column: usize,
    /// The number of columns.
    pub width: usize,
    /// Whether a blank line is an empty cell.
    pub blank_is_cell: bool,
}

#[derive(Default)]
struct Row {
    cell: Vec<u8>,
    /// The number of cells up to the last that holds something.
    filled: usize,
    lines: u64,
    /// Whether its first cell says that it holds sums.
    is_total: bool,
}

impl Table {
    pub fn read<V: Values>(&self, text: &mut Source, mut line: u64, values: &mut V) -> Result<()> {
        let mut reader = cells::reader(self.delimiter);
        let mut row = Row::default();
        // Empty rows are harmless at the end, and an error before more bits.
        let mut empty_row = None;
        let mut total_row = None;
        loop {
            if empty_row.is_none() && total_row.is_none() {
                let mut rest = text.buffered();
                while !values.is_full()
                    && let Some(cell) = self.take_plain_row(&mut rest)
                {
                    values.value(cell).with_context(|| format!("line {line}"))?;
                    line += 1;
                }
                text.advance(text.buffered().len() - rest.len());
            }
            if values.is_full() {
                return Ok(());
            }
            let Some(next) = text.peek_line()? else { break };
            let next = next.trim_ascii();
            if next.is_empty() || words::is_comment(next, true) {
                if next.is_empty() && self.blank_is_cell {
                    empty_row.get_or_insert(line);
                }
                text.skip_until(b'\n')?;
                line += 1;
                continue;
            }
            let is_quoted_gap = next == b"\"\"";
            self.read_row(&mut reader, text, &mut row).with_context(|| format!("line {line}"))?;
            let cell = words::trim(words::before_comment(&row.cell));
            if row.filled == 0 && !is_quoted_gap {
                empty_row.get_or_insert(line);
            } else if V::KIND == Kind::Bits && (cell.is_empty() || empty_row.is_some()) {
                return Err(empty_cell(empty_row.unwrap_or(line)));
            } else {
                self.take(cell, row.filled, values).with_context(|| format!("line {line}"))?;
                total_row = (row.is_total && !cell.is_empty()).then_some(line);
            }
            line += row.lines;
        }
        match total_row {
            Some(line) => {
                bail!("line {line}: the last row holds totals, not data; remove it")
            }
            None => Ok(()),
        }
    }

    /// The usual row has no quotes and digits in the chosen cell, and needs no
    /// CSV reader. Takes such a row off the front of `text`, and returns that cell.
    #[inline]
    fn take_plain_row<'t>(&self, text: &mut &'t [u8]) -> Option<&'t [u8]> {
        let (mut rest, mut chosen) = (*text, None);
        for at in 0..self.width {
            let (number, tail) = digits(rest);
            let more = tail
                .iter()
                .position(|&byte| byte == self.delimiter || matches!(byte, b'\n' | b'"' | b'#'))?;
            let cell = &rest[..number.len() + more];
            let end = if at + 1 == self.width { b'\n' } else { self.delimiter };
            let is_odd = cell.is_empty()
                || cell.len() > 64
                || (more > 0
                    && (at == self.column
                        || self.delimiter == b' '
                        || (at == 0 && words::is_total(cell))));
            if is_odd || tail[more] != end {
                return None;
            }
            if at == self.column {
                chosen = Some(cell);
            }
            rest = &tail[more + 1..];
        }
        *text = rest;
        chosen
    }

    fn take(&self, cell: &[u8], filled: usize, values: &mut impl Values) -> Result<()> {
        // Spaces do not show which cell is missing, so there any change of
        // width may have moved the column.
        let moved = match self.delimiter {
            b' ' => filled != self.width && (self.column > 0 || self.width == 1),
            _ => filled > self.width,
        };
        ensure!(
            !moved,
            "this row has {} where the table has {}, so its columns do not line up; mend it, or \
             if the header lacks a name, count the column with --column N",
            count(filled as u64, "cell"),
            self.width
        );
        ensure!(
            self.delimiter == b';' || !is_grouped(cell, b','),
            "{} has decimals or a thousands separator; write it with neither",
            quote(cell)
        );
        if cell.is_empty() { Ok(()) } else { values.value(cell) }
    }

    fn read_row(&self, reader: &mut Reader, text: &mut Source, row: &mut Row) -> Result<()> {
        row.cell.clear();
        row.filled = 0;
        let first_line = reader.line();
        let mut piece = [0; 128];
        let (mut at, mut has_text, mut in_comment) = (0, false, false);
        loop {
            let input = text.fill_buf()?;
            if input.is_empty() {
                bail!("a quote that opens here is never closed");
            }
            let (result, read, written) = reader.read_field(input, &mut piece);
            text.advance(read);
            let piece = &piece[..written];
            let is_whole = matches!(result, ReadFieldResult::Field { .. });
            in_comment |= self.delimiter == b' ' && is_whole && !has_text && piece == b"#";
            if at == 0 {
                row.is_total = !has_text && words::is_total(piece);
            }
            has_text |= !in_comment && !piece.trim_ascii().is_empty();
            if at == self.column && !in_comment {
                row.cell.extend_from_slice(piece);
                ensure!(
                    row.cell.len() <= LONGEST_CELL,
                    "{} is too long for a value",
                    quote(&row.cell)
                );
            }
            if let ReadFieldResult::Field { record_end } = result {
                at += usize::from(has_text || self.delimiter != b' ');
                if std::mem::take(&mut has_text) {
                    row.filled = at;
                }
                if record_end {
                    row.lines = reader.line() - first_line;
                    return Ok(());
                }
            }
        }
    }
}
