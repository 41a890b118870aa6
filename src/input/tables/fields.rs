//! The cells of one line that holds a record, and the columns of them to read.

use super::rows::Split;
use crate::input::guess::words;

/// What the lines are for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A start and an end.
    Intervals,
    /// A chromosome, a start and an end.
    Genome,
    /// A name and a length.
    Sizes,
    /// So many numbers, after a name if the line has more cells. Only a plain header is skipped.
    Queries(usize),
}

impl Role {
    /// What a line should hold, in words.
    pub fn form(self) -> &'static str {
        match self {
            Self::Genome => "a chromosome, a start and an end",
            Self::Sizes => "a name and a length",
            Self::Queries(1) => "a number",
            Self::Intervals | Self::Queries(_) => "a start and an end",
        }
    }

    /// The columns of a line of `width` cells, if nothing names others.
    pub fn first_columns(self, width: usize) -> Columns {
        let (has_name, has_end) = match self {
            Self::Queries(needed) => (width > needed, needed > 1),
            _ => (self != Self::Intervals, self != Self::Sizes),
        };
        let start = usize::from(has_name);
        Columns { name: has_name.then_some(0), start, end: has_end.then_some(start + 1) }
    }
}

/// The places of the cells to read, from 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Columns {
    pub name: Option<usize>,
    pub start: usize,
    pub end: Option<usize>,
}

impl Columns {
    #[inline]
    pub fn last(self) -> usize {
        self.start.max(self.name.max(self.end).unwrap_or(0))
    }
}

/// A line as one delimiter cuts it.
pub struct Fields<'t> {
    pub text: &'t [u8],
    pub delimiter: u8,
    /// Parts of `text`, up to the last that holds something.
    pub cells: Vec<&'t [u8]>,
    pub columns: Columns,
}

impl<'t> Fields<'t> {
    /// The cells of the start and any end, if the line has them.
    pub fn numbers(&self) -> impl Iterator<Item = Option<&'t [u8]>> {
        let places = [self.columns.start].into_iter().chain(self.columns.end);
        places.map(|at| self.cells.get(at).map(|cell| words::trim(cell)))
    }

    /// Whether the line has numbers where it should. In `a, 1, 2`, the spaces are not what cuts it.
    pub fn fits(&self) -> bool {
        let is_list = matches!(self.cells.first(), Some([.., b',' | b';' | b'|']));
        !(is_list && self.delimiter == b' ' && self.columns.start < 2)
            && self.numbers().all(|cell| cell.is_some_and(words::is_value))
    }
}

/// The cells of a line, without spaces and double quotes. Among spaces, a tab is one too.
pub fn split(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let cells = Split::Quoted(delimiter).raw_cells(line).map(|(cell, _)| cell);
    let tidy = |cell| match <[u8]>::trim_ascii(cell) {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        cell => cell,
    };
    if delimiter != b' ' {
        return cells.map(tidy).collect();
    }
    let cells = cells.flat_map(|cell| Split::Quoted(b'\t').raw_cells(cell)).map(|(cell, _)| cell);
    cells.filter(|cell| !cell.is_empty()).map(tidy).collect()
}
