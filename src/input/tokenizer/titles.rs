//! Finds the rows of data that would pass for titles or comments, and so shift every bit.

use std::fmt;

use super::super::show::quote;
use super::values::Kind;
use super::{cells, words};

/// Words that fill a cell and do not head a column.
const ANSWERS: [&str; 8] = ["yes", "no", "unknown", "missing", "error", "maybe", "wahr", "falsch"];

/// Words that may stand under a column's name, to say what it holds.
const UNITS: [&str; 12] =
    ["bool", "boolean", "bit", "bits", "byte", "bytes", "int", "integer", "bp", "s", "ms", "ns"];

/// A line above the data.
#[derive(Clone)]
pub struct Line {
    pub number: u64,
    pub text: Vec<u8>,
    /// Whether an empty line parts it from the title above.
    pub is_apart: bool,
}

/// The error of a first row that has a word for its value.
#[derive(Debug)]
pub struct BadRow {
    pub number: u64,
    pub text: Vec<u8>,
    pub kind: Kind,
}

impl fmt::Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "line {}: {} stands where the data starts, but lacks a {}; mend or remove it. If it \
             is the header, choose a name from it with --column NAME",
            self.number,
            quote(&self.text),
            if self.kind == Kind::Bits { "bit" } else { "number" }
        )
    }
}

impl std::error::Error for BadRow {}

/// Whether `line`, which starts with `#` and no space, has the shape of a row under `header`.
pub fn is_row_under(header: &[u8], line: &[u8], is_apart: bool, is_sheet: bool) -> bool {
    let (names, width) = (words::split(header).count(), words::split(line).count());
    match cells::delimiter(header) {
        Some(b' ') if width == names => words::split(line).any(words::is_data),
        Some(b' ') => is_sheet && width == 1 && !is_apart,
        Some(delimiter) => cells::uses(line, delimiter),
        None => width == 1 && !is_apart,
    }
}

/// Whether `line`, which starts with `#`, has a value in `column` as the row `below` has.
pub fn is_row_above(line: &[u8], below: Option<&[u8]>, column: usize) -> bool {
    let Some(delimiter) = cells::delimiter(line).filter(|&delimiter| delimiter != b' ') else {
        return false;
    };
    let width = |line| {
        let cells = cells::split(line, delimiter);
        cells.get(column).is_some_and(|cell| words::is_data(cell)).then_some(cells.len())
    };
    width(line).is_some() && below.is_none_or(|below| width(below) == width(line))
}

/// The first row that was read as data, by which the titles above it are judged.
pub struct FirstRow<'a> {
    pub text: &'a [u8],
    pub delimiter: u8,
    pub column: usize,
    /// Whether the name of the file or a flag says that this is a table.
    pub is_table: bool,
    /// Whether a flag says that there is a header.
    pub has_header: bool,
}

impl FirstRow<'_> {
    /// The first of `titles` that stands where a row would, and has nothing of a header.
    pub fn stray<'t>(&self, titles: &'t [Line]) -> Option<&'t Line> {
        // A double rule underlines a title, and so ends it as an empty line does.
        let starts_block = |line: &Line| line.is_apart || line.text.starts_with(b"===");
        let block = &titles[titles.iter().rposition(starts_block).unwrap_or(0)..];
        let is_heading = |line: &&Line| !line.text.starts_with(b"sep=") && !is_rule(&line.text);
        let lines: Vec<_> = block.iter().filter(is_heading).collect();
        let row = cells::split(self.text, self.delimiter);
        if self.column == 0 && cells::filled(&row) == 1 {
            self.in_one_column(&lines)
        } else {
            self.in_table(&lines, &row)
        }
    }

    fn in_one_column<'t>(&self, lines: &[&'t Line]) -> Option<&'t Line> {
        let is_word = |line: &Line| {
            words::split(&line.text).count() == 1 && !line.text.trim_ascii().ends_with(b":")
        };
        let last = lines.len().checked_sub(1)?;
        (1..=last).find_map(|at| {
            let (above, line) = (lines[at - 1], lines[at]);
            let cell = words::trim(&line.text);
            let is_cell = if is_word(line) {
                (is_word(above) && lines[at..].iter().all(|line| is_word(line)))
                    || cell.starts_with(b"#")
                    || is_one_of(cell, &ANSWERS)
            } else {
                self.is_table && is_word(above) && at == last
            };
            (is_cell && !is_unit(cell)).then_some(line)
        })
    }

    fn in_table<'t>(&self, lines: &[&'t Line], row: &[Vec<u8>]) -> Option<&'t Line> {
        let by_spaces = self.delimiter == b' ';
        let has_pause = |text: &[u8]| text.windows(2).any(|pair| pair == b", ");
        let mut under_header = false;
        lines.iter().copied().find(|line| {
            let cells = cells::split(&line.text, self.delimiter);
            let fits = cells.len() == row.len();
            if under_header {
                return (fits || !by_spaces) && !self.is_second_header(&cells, row);
            }
            // A comma and a space make a sentence, unless the rows have them too.
            under_header = fits
                && cells::filled(&cells) >= cells::filled(row)
                && (self.delimiter != b',' || !has_pause(&line.text) || has_pause(self.text));
            let is_numbered =
                |cells: &[Vec<u8>]| cells.first().is_some_and(|id| words::is_value(id));
            under_header
                && !by_spaces
                && !self.has_header
                && is_numbered(&cells)
                && is_numbered(row)
        })
    }

    /// Whether a line under a header holds units or further names: it says so, or
    /// differs from `row` in another column too.
    fn is_second_header(&self, cells: &[Vec<u8>], row: &[Vec<u8>]) -> bool {
        let chosen = cells.get(self.column).map_or(&[][..], Vec::as_slice);
        let differs = |(at, (cell, below)): (usize, (&Vec<u8>, &Vec<u8>))| {
            let is_name = words::is_value(below) && !words::is_data(cell);
            at != self.column && (is_name || (at == 0 && cell.is_empty() && !below.is_empty()))
        };
        !is_one_of(chosen, &ANSWERS)
            && (is_unit(chosen) || cells.iter().zip(row).enumerate().any(differs))
    }
}

/// The line with which databases and Markdown rule off a header.
pub fn is_rule(line: &[u8]) -> bool {
    line.len() >= 3 && line.iter().all(|byte| b"-=+|: ".contains(byte))
}

fn is_unit(cell: &[u8]) -> bool {
    matches!(cell, [b'(', .., b')'] | [b'[', .., b']'] | [b'<', .., b'>'])
        || is_one_of(cell, &UNITS)
}

fn is_one_of(cell: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}
