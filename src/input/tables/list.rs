//! The rules for a text of which every word is a value.

use anyhow::{Context, Result, bail, ensure};

use super::number::{digits, has_decimal_comma, is_grouped};
use super::rows::{LONGEST_CELL, Rows, Shape, Split, State, bare_word};
use super::values::{Cells, Fault, Values};
use crate::error::{Part, message};
use crate::input::failure::{refuse, require};
use crate::input::guess::words::{self, Kind};
use crate::input::show::quote;

const ONE_WORD: Shape = Shape { delimiter: b'\n', width: 1, label: 0, column: 0 };

#[derive(Clone, Copy, Default)]
struct Row {
    line: u64,
    values: u64,
    delimiters: u64,
    /// Whether the cell in hand has a value.
    filled: bool,
    /// The empty cells since the last value.
    gaps: u64,
}

pub struct List<'a, 'b, V> {
    feed: &'a mut Cells<'b, V>,
    /// Whether the values stand one to a line.
    is_column: bool,
    /// Whether the text is split by semicolons, so that a comma is a decimal one.
    semicolons: bool,
    /// Whether a comma has stood between what could only be two numbers.
    commas: bool,
    /// Whether tabs are what splits this line into cells.
    tabs: bool,
    begun: bool,
    depth: u64,
    row: Row,
    first: Option<Row>,
}

impl<'a, 'b, V: Values> List<'a, 'b, V> {
    pub fn new(feed: &'a mut Cells<'b, V>, is_column: bool, semicolons: bool) -> Self {
        let (row, [commas, tabs, begun]) = Default::default();
        Self { feed, is_column, semicolons, commas, tabs, begun, depth: 0, row, first: None }
    }

    pub fn read(&mut self, rows: &mut Rows) -> Result<()> {
        loop {
            if self.depth == 0 && self.first.is_some() && !self.feed.values.is_full() {
                if V::KIND == Kind::Queries && self.feed.footer.is_none() {
                    self.plain_queries(rows)?;
                }
                rows.plain_rows(&ONE_WORD, |[_, word], line| {
                    self.feed.value(word, line)?;
                    self.feed.values.end_row(1).with_context(|| Part::Line(line))?;
                    Ok(!self.feed.values.is_full())
                })?;
            }
            if self.feed.values.is_full() {
                return Ok(());
            }
            self.row.line = rows.line;
            let Some(line) = rows.text.peek_line()? else { break };
            if self.depth == 0 && self.is_column && line.trim_ascii().is_empty() {
                self.feed.blank(self.row.line, 1, self.feed.is_sheet)?;
            } else if self.depth == 0 && words::is_footer(line) {
                self.feed.footer = Some(self.row.line);
            } else {
                let label = self.inspect(line).with_context(|| self.place())?;
                rows.text.advance(label);
                self.words(rows)?;
                // Inside brackets, and in a vector that R wrapped, a line's end is only wrapping.
                if self.depth == 0 && label == 0 && !self.feed.values.is_full() {
                    self.end_line()?;
                }
            }
            if !self.feed.values.is_full() {
                rows.skip_line()?;
            }
        }
        if self.depth > 0 { bail!(Fault::Unclosed) } else { Ok(()) }
    }

    /// The fast way through lines that hold nothing but digits.
    fn plain_queries(&mut self, rows: &mut Rows) -> Result<()> {
        let (values, mut rest) = (&mut *self.feed.values, rows.text.buffered());
        while let (word @ [_, ..], [b'\n', later @ ..]) = digits(rest)
            && word.len() < LONGEST_CELL
        {
            let taken = values.value(word).and_then(|()| values.end_row(1));
            taken.with_context(|| Part::Line(rows.line))?;
            (rest, rows.line) = (later, rows.line + 1);
        }
        rows.text.advance(rows.text.buffered().len() - rest.len());
        Ok(())
    }

    fn place(&self) -> Part {
        Part::Line(self.row.line)
    }

    /// Settles what a line's punctuation means. Returns the length of its label.
    fn inspect(&mut self, line: &[u8]) -> Result<usize> {
        self.tabs = false;
        if self.depth > 0 || words::is_comment(line.trim_ascii_start(), self.begun) {
            return Ok(0);
        }
        if let Some(len) = words::label_len(line) {
            // R heads the items of a list with `[[1]]`, which would pass for a value.
            ensure!(
                !self.begun || self.row.values > 0,
                "this line has a label, as R prints, but other values come first; print one vector"
            );
            return Ok(len);
        }
        let line = words::before_comment(line);
        if !words::has_brackets(line) {
            self.semicolons |= line.contains(&b';');
            self.tabs = !self.semicolons && !line.contains(&b',');
            match V::KIND {
                _ if self.semicolons => {}
                Kind::Bits => refuse_decimal_bit(line.trim_ascii_start())?,
                _ => self.refuse_split_number(line.trim_ascii())?,
            }
        }
        Ok(0)
    }

    /// Refuses `1,000`, `12,0` and `1 000`, which may each be one number or two.
    fn refuse_split_number(&mut self, line: &[u8]) -> Result<()> {
        let chunks = line.split(u8::is_ascii_whitespace);
        let mut chunks = chunks.map(|chunk| chunk.strip_suffix(b",").unwrap_or(chunk));
        let mut doubtful = None;
        if !self.commas
            && let Some(chunk) = chunks.find(|chunk| chunk.contains(&b','))
        {
            let is_one = is_grouped(chunk, b',') || has_decimal_comma(chunk);
            (self.commas, doubtful) = (!is_one, is_one.then_some(chunk));
        }
        let among_single = self.first.is_some_and(|row| row.values == 1);
        if is_grouped(line, b' ') && (among_single || line.windows(2).any(|pair| pair == b" 0")) {
            doubtful = Some(line);
        }
        let Some(word) = doubtful else { return Ok(()) };
        let or = message!("; for a table, add " {column "N"});
        refuse!("is " (quote(word)) " one number or several? Write one without separators, or "
            "several on lines of their own or in [brackets]"
            (if V::KIND != Kind::Queries { or } else { "".into() }))
    }

    /// Reads up to the end of the line, or to its comment.
    fn words(&mut self, rows: &mut Rows) -> Result<()> {
        loop {
            self.plain_words(rows)?;
            if self.feed.values.is_full() {
                break;
            }
            let split = Split::Words { commas: !self.semicolons || self.depth > 0 };
            let (text, len) = rows.cell(split, &mut State::Start)?;
            let used = match (text[0], len) {
                (b'\n', _) => break,
                (b'#', _) if words::is_comment(&text[..len.unwrap_or(1) + 1], self.begun) => break,
                (byte, Some(0)) => self.punctuation(byte).map(|()| 1)?,
                (_, Some(len)) => self.word(text, len)?,
                (b'"' | b'\'', None) => 1,
                // The piece stops short of the last bytes, one of which may be a closing quote.
                (_, None) => (self.feed.values.start_of_long_word(&text[..LONGEST_CELL - 8]))
                    .with_context(|| self.place())?,
            };
            rows.text.advance(used);
        }
        Ok(())
    }

    /// The fast way along a line: bare words, each followed by a comma, a space or both.
    #[inline]
    fn plain_words(&mut self, rows: &mut Rows) -> Result<()> {
        let (mut rest, commas) = (rows.text.buffered(), !self.semicolons || self.depth > 0);
        while !self.feed.values.is_full()
            && let Some((word @ [_, ..], after)) = bare_word(rest)
        {
            let (has_comma, after) = match after {
                [b',', b' ', after @ ..] | [b',', after @ ..] if commas => (true, after),
                [b' ', after @ ..] | after @ [b'\n', ..] => (false, after),
                _ => break,
            };
            self.value(word)?;
            (self.row.filled, rest) = (!has_comma, after);
            self.row.delimiters += u64::from(has_comma);
        }
        rows.text.advance(rows.text.buffered().len() - rest.len());
        Ok(())
    }

    #[inline]
    fn punctuation(&mut self, byte: u8) -> Result<()> {
        match byte {
            b'[' | b'(' | b'{' => self.depth += 1,
            b']' | b')' | b'}' => {
                require!(self.depth > 0, (self.place()) (quote([byte])) " closes nothing");
                self.depth -= 1;
                self.end_row()?;
                self.row.filled = true;
            }
            b'\t' if !self.tabs => {}
            b',' | b';' | b'\t' => {
                // Tabs before the first value may be mere indentation.
                let has_nulls = self.feed.nulls.is_some() && !self.is_column;
                let is_cell = byte != b'\t' || self.row.values > 0 || has_nulls;
                self.row.gaps += u64::from(is_cell && !self.row.filled);
                self.row.filled = false;
                self.row.delimiters += 1;
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the word of `len` bytes that `text` starts with, and returns the bytes used.
    #[inline]
    fn word(&mut self, text: &[u8], len: usize) -> Result<usize> {
        if let Some(word) = quoted_with_comma(text) {
            require!(self.semicolons || (self.feed.is_sheet && !is_grouped(word, b',')),
                (self.place()) "is " (quote(word)) " one number or several? Write one without "
                "separators, or several without the quotes");
            return self.value(word).map(|()| word.len() + 2);
        }
        let (word, after) = text.split_at(len);
        match words::trim(word) {
            _ if words::is_wrapper(word, after) => {}
            // An object that holds just one list is that list.
            _ if !self.begun && words::is_list_key(word, after) => {}
            [] if V::KIND == Kind::Positions || word != b"\"\"" => {}
            word => self.value(word)?,
        }
        Ok(len)
    }

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        let gaps = if V::KIND == Kind::Positions { 0 } else { std::mem::take(&mut self.row.gaps) };
        (0..gaps).try_for_each(|_| self.feed.value(b"", self.row.line))?;
        (self.begun, self.row.filled) = (true, true);
        self.row.values += gaps + 1;
        self.feed.value(word, self.row.line)
    }

    fn end_row(&mut self) -> Result<()> {
        let fresh = Row { line: self.row.line, ..Row::default() };
        match std::mem::replace(&mut self.row, fresh).values {
            0 => Ok(()),
            width => self.feed.values.end_row(width).with_context(|| self.place()),
        }
    }

    /// Finds the empty cells that only a look at the first row shows.
    fn end_line(&mut self) -> Result<()> {
        let row = self.row;
        match self.first {
            None if row.values > 0 => self.first = Some(row),
            Some(first) if row.values == 0 && row.gaps > 0 && !row.filled => {
                self.feed.blank(row.line, first.values, true)?;
            }
            Some(first) if V::KIND.counts_rows() && row.delimiters == first.delimiters => {
                let shorter = if row.values < first.values { row } else { first };
                let missing = row.values.abs_diff(first.values);
                if row.values > 0 && missing > 0 && shorter.values <= shorter.delimiters {
                    if self.feed.nulls.is_none() || shorter.line != row.line || row.filled {
                        return Err(self.feed.empty_cell(shorter.line));
                    }
                    self.feed.blank(row.line, missing, true)?;
                }
            }
            _ => {}
        }
        self.end_row()
    }
}

/// Refuses a line that starts with `1,00`, which may be one bit or three.
fn refuse_decimal_bit(line: &[u8]) -> Result<()> {
    let [b'0' | b'1', b',', b'0', b'0', ..] = line else { return Ok(()) };
    let word = line.split(u8::is_ascii_whitespace).next().unwrap_or(line);
    ensure!(
        !has_decimal_comma(word),
        "is {} one bit with decimals, or several? Write one as 0 or 1, or several without the comma",
        quote(word)
    );
    Ok(())
}

/// The inside of `"1,000"` or `"12,0"`, if `text` starts with such a word.
#[inline]
fn quoted_with_comma(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"\"")?;
    let end = rest.iter().take(47).position(|byte| matches!(byte, b'"' | b'\n' | b' '))?;
    let word = &rest[..end];
    (rest[end] == b'"' && (is_grouped(word, b',') || has_decimal_comma(word))).then_some(word)
}
