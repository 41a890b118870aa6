//! The one reader of lines, rows and cells. It holds a bounded piece of a line of any length.

use std::io::{self, BufRead};

use anyhow::{Context, Result, ensure};

use super::decode::Decoder;
use super::number::digits;
use crate::input::guess::words::trim;
use crate::input::show::quote;
use crate::input::source::{CAPACITY, Source};
use crate::storage::reserve;

/// A longer cell comes in pieces.
pub const LONGEST_CELL: usize = 4096;

/// Those that are least likely to be a part of a cell come first.
pub const DELIMITERS: [u8; 5] = *b"\t;,| ";

/// How far past a cell its line is sure to show.
const LOOKAHEAD: usize = 48;

const ENDS_WORD: [bool; 256] = {
    let (mut table, mut rest) = ([false; 256], b" \t\n\x0c;[](){}".as_slice());
    while let [byte, others @ ..] = rest {
        (table[*byte as usize], rest) = (true, others);
    }
    table
};

/// What ends a cell, beside the end of its line. A run of spaces is one delimiter.
#[derive(Clone, Copy)]
pub enum Split {
    /// A delimiter outside quotes, as in CSV.
    Quoted(u8),
    /// A delimiter anywhere.
    Plain(u8),
    /// A space, a bracket, a semicolon and, unless it is a decimal one, a comma.
    Words { commas: bool },
}

/// Where in a cell a scan stands. After a closing quote, as at the start, a quote opens.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum State {
    #[default]
    Start,
    Bare,
    InQuotes,
}

impl Split {
    /// The length of the cell that `text` starts with, if it ends there.
    #[inline(always)]
    fn scan(self, text: &[u8], state: &mut State) -> Option<usize> {
        text.iter().position(|&byte| match self {
            Self::Words { commas } => ENDS_WORD[usize::from(byte)] | (commas & (byte == b',')),
            Self::Plain(delimiter) => byte == delimiter || byte == b'\n',
            Self::Quoted(delimiter) => {
                *state = match (*state, byte) {
                    (State::InQuotes, b'"') => State::Start,
                    (State::Start, b'"') | (State::InQuotes, _) => State::InQuotes,
                    _ => State::Bare,
                };
                *state == State::Bare && (byte == delimiter || byte == b'\n')
            }
        })
    }

    fn counts(self, cell: &[u8]) -> bool {
        !matches!(self, Self::Quoted(b' ') | Self::Plain(b' ')) || !cell.trim_ascii().is_empty()
    }

    /// The cells of one line as they are written, each with the state at its end.
    pub fn raw_cells(self, line: &[u8]) -> impl Iterator<Item = (&[u8], State)> {
        let mut rest = Some(line);
        let next = move || {
            let (text, mut state) = (rest?, State::Start);
            let len = self.scan(text, &mut state);
            rest = len.map(|len| &text[len + 1..]);
            Some((&text[..len.unwrap_or(text.len())], state))
        };
        std::iter::from_fn(next).filter(move |(cell, _)| self.counts(cell))
    }

    pub fn cells(self, line: &[u8]) -> Vec<&[u8]> {
        self.raw_cells(line).map(|(cell, _)| trim(cell)).collect()
    }
}

/// The cells of one line of CSV, without spaces and quotes.
pub fn cells(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    Split::Quoted(delimiter).cells(line)
}

/// The number of cells up to the last that holds something.
pub fn filled(cells: &[&[u8]]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The first of the delimiters that a line has outside quotes.
pub fn delimiter(line: &[u8]) -> Option<u8> {
    DELIMITERS.into_iter().find(|&delimiter| uses(line, delimiter))
}

pub fn uses(line: &[u8], delimiter: u8) -> bool {
    let line = if delimiter == b' ' { line.trim_ascii() } else { line };
    line.split(|&byte| byte == b'"').step_by(2).any(|outside| outside.contains(&delimiter))
}

/// The columns of a table, and the two that are wanted: one of labels, and one of values.
#[derive(Clone, Copy)]
pub struct Shape {
    pub delimiter: u8,
    pub width: usize,
    pub label: usize,
    pub column: usize,
}

impl Shape {
    /// Takes a row off the front that has one line, no cell that starts with `#`, and a bare word
    /// for its value, in quotes or not.
    #[inline(always)]
    fn take_plain<'t>(&self, text: &mut &'t [u8]) -> Option<[&'t [u8]; 2]> {
        let (mut rest, mut wanted) = (*text, [&[][..]; 2]);
        for at in 0..self.width {
            let len = match *rest.first()? {
                first if at == self.column => {
                    let quotes = usize::from(first == b'"');
                    let (word @ [_, ..], [next, ..]) = bare_word(&rest[quotes..])? else {
                        return None;
                    };
                    wanted[1] = word;
                    (quotes == 0 || *next == b'"').then_some(word.len() + 2 * quotes)?
                }
                b'"' => quoted_len(rest)?,
                first if first == self.delimiter && first != b' ' => 0,
                0..b' ' | b'#' => return None,
                b' ' if at == 0 || self.delimiter == b' ' => return None,
                _ => len_before(rest, self.delimiter)?,
            };
            let end = if at + 1 == self.width { b'\n' } else { self.delimiter };
            if *rest.get(len)? != end || len >= LONGEST_CELL {
                return None;
            }
            wanted[0] = if at == self.label { &rest[..len] } else { wanted[0] };
            rest = &rest[len + 1..];
        }
        *text = rest;
        Some(wanted)
    }
}

/// The bytes before the first `mark` or line end, which it seeks eight at a time.
#[inline(always)]
fn len_before(text: &[u8], mark: u8) -> Option<usize> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    text.as_chunks().0.iter().enumerate().find_map(|(at, &eight)| {
        // The lowest byte that is zero borrows, and so sets its top bit.
        let zeros = |byte: u8| {
            let word = u64::from_le_bytes(eight) ^ (EACH * u64::from(byte));
            word.wrapping_sub(EACH) & !word & (EACH * 0x80)
        };
        let found = zeros(mark) | zeros(b'\n');
        (found != 0).then(|| at * 8 + found.trailing_zeros() as usize / 8)
    })
}

/// The length of the quoted cell that `text` starts with, if it ends in its line.
#[inline]
fn quoted_len(text: &[u8]) -> Option<usize> {
    let mut len = 0;
    // A doubled quote closes the cell and opens it again.
    while text.get(len) == Some(&b'"') {
        len += 2 + len_before(&text[len + 1..], b'"')?;
        (text[len - 1] == b'"').then_some(())?;
    }
    Some(len)
}

/// Splits after the letters, digits and signs that `text` starts with, unless they are too many.
#[inline(always)]
pub fn bare_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let (number, tail) = digits(text);
    let more = tail
        .iter()
        .position(|&byte| !byte.is_ascii_alphanumeric() && !matches!(byte, b'.' | b'+' | b'-'))?;
    Some(text.split_at(number.len() + more)).filter(|(word, _)| word.len() < LONGEST_CELL)
}

pub struct Rows<'a> {
    /// UTF-8, with `\n` after every line.
    pub text: Source<'a>,
    /// The number of the line in hand, from 1.
    pub line: u64,
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a mut Source) -> Self {
        Self { text: Source::new(Decoder::new(source), None), line: 1 }
    }

    pub fn skip_line(&mut self) -> io::Result<()> {
        self.line += 1;
        self.text.skip_until(b'\n').map(drop)
    }

    /// Passes the line in hand and may copy it, unless it is too long to be a line of a table.
    pub fn pass_line(&mut self, copy: Option<&mut Vec<u8>>) -> Result<()> {
        self.pass_line_within(64, copy)
    }

    /// Likewise, with a limit of so many MiB.
    pub fn pass_line_within(&mut self, limit: usize, mut copy: Option<&mut Vec<u8>>) -> Result<()> {
        copy.iter_mut().for_each(|copy| copy.clear());
        let mut len = 0;
        loop {
            let text = self.text.fill_buf()?;
            let end = memchr::memchr(b'\n', text);
            let piece = end.unwrap_or(text.len());
            len += piece;
            ensure!(
                len <= limit << 20,
                "line {} is longer than the limit of {limit} MiB; check the format and the line ends",
                self.line
            );
            if let Some(copy) = &mut copy {
                reserve(copy, piece).context("out of memory for a long line")?;
                copy.extend_from_slice(&text[..piece]);
            }
            self.text.advance(piece + end.iter().len());
            if end.is_some() || piece == 0 {
                self.line += 1;
                return Ok(());
            }
        }
    }

    /// Reads as far ahead as the buffer allows, so that [`Self::below`] does not depend on how
    /// fast the text comes.
    pub fn look_ahead(&mut self) -> io::Result<()> {
        self.text.peek(CAPACITY).map(drop)
    }

    /// The lines after the one in hand that are not blank.
    pub fn below(&self) -> impl Iterator<Item = &[u8]> {
        let lines = self.text.buffered().split(|&byte| byte == b'\n').skip(1);
        lines.filter(|line| !line.trim_ascii().is_empty())
    }

    /// The first of the lines below, whole. Unlike [`Self::look_ahead`], this seldom has to read.
    pub fn next_line(&mut self) -> io::Result<Option<&[u8]>> {
        if self.below().nth(1).is_none() {
            self.look_ahead()?;
        }
        Ok(self.below().next())
    }

    /// Shows the text from the next cell on, and that cell's length unless it is too long.
    #[inline(always)]
    pub fn cell(&mut self, split: Split, state: &mut State) -> Result<(&[u8], Option<usize>)> {
        let before = *state;
        loop {
            let text = self.text.buffered();
            let len = split.scan(&text[..text.len().min(LONGEST_CELL)], state);
            let after = len.map(|len| &text[len..]);
            if after.is_some_and(|after| after.len() > LOOKAHEAD || after.contains(&b'\n'))
                || (len.is_none() && text.len() >= LONGEST_CELL)
            {
                return Ok((self.text.buffered(), len));
            }
            ensure!(self.text.read_more()?, "a quote that opens here is never closed");
            *state = before;
        }
    }

    /// Reads a row into its label and value, and returns [`filled`] of its cells. Between
    /// spaces, a later cell that is just `#` starts a comment.
    pub fn row(&mut self, shape: &Shape, split: Split, wanted: &mut [Vec<u8>; 2]) -> Result<usize> {
        wanted.iter_mut().for_each(Vec::clear);
        let (mut at, mut filled, mut state) = (0, 0, State::Start);
        loop {
            let (text, len) = self.cell(split, &mut state)?;
            let cell = &text[..len.unwrap_or(LONGEST_CELL)];
            if shape.delimiter == b' ' && at > 0 && cell == b"#" {
                return Ok(self.skip_line().map(|()| filled)?);
            }
            ensure!(len.is_some() || at != shape.column, "{} is too long for a value", quote(cell));
            for (kept, place) in wanted.iter_mut().zip([shape.label, shape.column]) {
                if at == place && kept.is_empty() && split.counts(cell) {
                    kept.extend_from_slice(cell);
                }
            }
            let bare = cell.trim_ascii();
            if !bare.is_empty() && (shape.delimiter == b' ' || bare != b"\"\"") {
                filled = at + 1;
            }
            let read = &text[..len.map_or(LONGEST_CELL, |len| len + 1)];
            let is_last = len.is_some() && read.ends_with(b"\n");
            if len.is_some() {
                (at, state) = (at + usize::from(filled > at || split.counts(cell)), State::Start);
            }
            let (read, lines) = (read.len(), read.iter().filter(|&&byte| byte == b'\n').count());
            self.text.advance(read);
            self.line += lines as u64;
            if is_last {
                return Ok(filled);
            }
        }
    }

    /// The fast way through the usual rows: gives `take` the label, value and line of each, for
    /// as long as they are plain and it asks for more.
    #[inline]
    pub fn plain_rows(
        &mut self,
        shape: &Shape,
        mut take: impl FnMut([&[u8]; 2], u64) -> Result<bool>,
    ) -> Result<()> {
        let (mut rest, mut more) = (self.text.buffered(), true);
        while more && let Some(wanted) = shape.take_plain(&mut rest) {
            more = take(wanted, self.line)?;
            self.line += 1;
        }
        self.text.advance(self.text.buffered().len() - rest.len());
        Ok(())
    }
}
