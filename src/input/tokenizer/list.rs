//! Every value of a text, row by row, however long its lines are.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use super::super::show::quote;
use super::super::source::Source;
use super::number::{digits, has_decimal_comma, is_grouped};
use super::values::{Kind, Values, empty_cell};
use super::words;

/// A longer word is handed over in pieces.
const LONGEST_WORD: usize = 4096;

/// How far past a `#` or a quote we look to see what it starts.
const LOOKAHEAD: usize = 48;

/// The bytes that end a word, but for the comma, which may be a decimal one.
const ENDS_WORD: [bool; 256] = {
    let (mut table, mut rest) = ([false; 256], b" \t\n\x0c;[](){}".as_slice());
    while let [byte, others @ ..] = rest {
        (table[*byte as usize], rest) = (true, others);
    }
    table
};

/// The error of a text that ends inside brackets, as a mere sample of one may.
#[derive(Debug)]
pub struct Unclosed;

impl fmt::Display for Unclosed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the text ends inside brackets, so it seems to be cut short")
    }
}

impl std::error::Error for Unclosed {}

#[derive(Clone, Copy, Default)]
struct Row {
    line: u64,
    values: u64,
    delimiters: u64,
    /// Whether the cell in hand has a value.
    filled: bool,
    /// Whether an earlier cell had none.
    has_gap: bool,
}

pub struct List<'a, V> {
    values: &'a mut V,
    is_sheet: bool,
    line: u64,
    depth: u64,
    row: Row,
    first_row: Option<Row>,
    /// A row without values after the data began, which is an error if more bits follow.
    empty_row: Option<u64>,
    begun: bool,
    in_comment: bool,
    /// Whether the text is split by semicolons, so that a comma is a decimal one.
    semicolons: bool,
    /// Whether a comma has stood between what could only be two numbers.
    commas: bool,
    /// Whether tabs are what splits this line into cells.
    tabs: bool,
    /// Whether this line is a part of a vector that R wrapped.
    labelled: bool,
}

impl<'a, V: Values> List<'a, V> {
    pub fn new(values: &'a mut V, line: u64, is_sheet: bool, semicolons: bool) -> Self {
        Self {
            values,
            is_sheet,
            line,
            depth: 0,
            row: Row::default(),
            first_row: None,
            empty_row: None,
            begun: false,
            in_comment: false,
            semicolons,
            commas: false,
            tabs: false,
            labelled: false,
        }
    }

    pub fn read(&mut self, text: &mut Source) -> Result<()> {
        loop {
            let used = self.lone_words(text.buffered())?;
            text.advance(used);
            if self.values.is_full() {
                return Ok(());
            }
            if memchr::memchr(b'\n', text.buffered()).is_none() {
                self.values.before_wait()?;
            }
            let Some(line) = text.peek_line()? else { break };
            let label = self.inspect(line).with_context(|| self.place())?;
            text.advance(label);
            let line = self.line;
            loop {
                let used = self.feed(text.buffered())?;
                text.advance(used);
                if self.line > line || self.values.is_full() {
                    break;
                }
                self.values.before_wait()?;
                ensure!(text.read_more()?, "line {line} has no end");
            }
        }
        if self.depth > 0 { Err(Unclosed.into()) } else { Ok(()) }
    }

    fn place(&self) -> String {
        format!("line {}", self.line)
    }

    /// The usual text has one bare word on each line, and needs none of the
    /// checks below once its first row is in. Returns the bytes used.
    fn lone_words(&mut self, text: &[u8]) -> Result<usize> {
        let mut used = 0;
        if self.depth > 0 || self.empty_row.is_some() || self.first_row.is_none() {
            return Ok(0);
        }
        while !self.values.is_full() {
            let (start, rest) = digits(&text[used..]);
            let is_bare =
                |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'+' | b'-');
            let len = start.len() + rest.iter().take_while(is_bare).count();
            if !(1..=LONGEST_WORD).contains(&len) || text.get(used + len) != Some(&b'\n') {
                break;
            }
            let word = &text[used..used + len];
            self.values
                .value(word)
                .and_then(|()| self.values.end_row(1))
                .with_context(|| self.place())?;
            self.line += 1;
            used += len + 1;
        }
        Ok(used)
    }

    /// Settles what a line's punctuation means. Returns the length of its label.
    fn inspect(&mut self, line: &[u8]) -> Result<usize> {
        (self.tabs, self.labelled) = (false, false);
        if self.depth > 0 || words::is_comment(line.trim_ascii_start(), self.begun) {
            return Ok(0);
        }
        if let Some(len) = words::label_len(line) {
            // R heads the items of a list with `[[1]]`, which would pass for a value.
            ensure!(
                !self.begun || self.row.values > 0,
                "this line has a label, as R prints, but other values come first; print one vector"
            );
            self.labelled = true;
            return Ok(len);
        }
        let line = words::before_comment(line);
        if memchr::memchr3(b'[', b'(', b'{', line).is_some() {
            return Ok(0);
        }
        self.semicolons |= line.contains(&b';');
        self.tabs = !self.semicolons && !line.contains(&b',');
        match V::KIND {
            _ if self.semicolons => {}
            Kind::Bits => refuse_decimal_bit(line.trim_ascii_start())?,
            _ => self.refuse_split_number(line.trim_ascii())?,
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
        let among_single = self.first_row.is_some_and(|row| row.values == 1);
        if is_grouped(line, b' ') && (among_single || line.windows(2).any(|pair| pair == b" 0")) {
            doubtful = Some(line);
        }
        let Some(word) = doubtful else { return Ok(()) };
        bail!(
            "is {} one number or several? Write one without separators, or several on lines of \
             their own or in [brackets]{}",
            quote(word),
            if V::KIND == Kind::Positions { "; for a table, add --column N" } else { "" }
        )
    }

    /// Reads up to the end of the line, or as far as `text` shows. Returns the bytes used.
    fn feed(&mut self, text: &[u8]) -> Result<usize> {
        let mut used = 0;
        while let rest @ [byte, ..] = &text[used..] {
            if self.values.is_full() {
                break;
            }
            used += match byte {
                b'\n' => return self.end_line().map(|()| used + 1),
                _ if self.in_comment => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                _ if self.ends_word(*byte) => self.punctuation(*byte).map(|()| 1)?,
                _ => match self.word(rest)? {
                    0 => break,
                    len => len,
                },
            };
        }
        Ok(used)
    }

    #[inline]
    fn ends_word(&self, byte: u8) -> bool {
        ENDS_WORD[usize::from(byte)] || (byte == b',' && (!self.semicolons || self.depth > 0))
    }

    #[inline]
    fn punctuation(&mut self, byte: u8) -> Result<()> {
        match byte {
            b'[' | b'(' | b'{' => self.depth += 1,
            b']' | b')' | b'}' => {
                ensure!(self.depth > 0, "line {}: {} closes nothing", self.line, quote([byte]));
                self.depth -= 1;
                self.end_row()?;
                self.row.filled = true;
            }
            b'\t' if !self.tabs => {}
            b',' | b';' | b'\t' => {
                // Tabs before the first value may be mere indentation.
                self.row.has_gap |= !self.row.filled && (byte != b'\t' || self.row.values > 0);
                self.row.filled = false;
                self.row.delimiters += 1;
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the word that `rest` starts with, and returns its length: 0 if
    /// more of the text must be seen first.
    #[inline]
    fn word(&mut self, rest: &[u8]) -> Result<usize> {
        if matches!(rest[0], b'#' | b'"') {
            let near = &rest[..rest.len().min(LOOKAHEAD)];
            if near.len() < LOOKAHEAD && !near.contains(&b'\n') {
                return Ok(0);
            }
            if words::is_comment(near, self.begun) {
                self.in_comment = true;
                return Ok(1);
            }
            if let Some(word) = quoted_with_comma(near) {
                let is_decimal = self.semicolons || (self.is_sheet && !is_grouped(word, b','));
                ensure!(
                    is_decimal,
                    "line {}: is {} one number or several? Write one without separators, or \
                     several without the quotes",
                    self.line,
                    quote(word)
                );
                return self.value(word).map(|()| word.len() + 2);
            }
        }
        let near = &rest[..rest.len().min(LONGEST_WORD + 1)];
        let start = digits(near).0.len();
        match near[start..].iter().position(|&byte| self.ends_word(byte)) {
            Some(len) => {
                let word = &near[..start + len];
                match words::trim(word) {
                    _ if near[word.len()] == b'(' && words::is_numpy_type(word) => {}
                    // An object that holds just one list is that list.
                    _ if !self.begun && words::is_list_key(word, &near[word.len()..]) => {}
                    [] if V::KIND != Kind::Positions && word == b"\"\"" => {
                        return Err(empty_cell(self.line));
                    }
                    [] => {}
                    word => self.value(word)?,
                }
                Ok(word.len())
            }
            None if near.len() <= LONGEST_WORD => Ok(0),
            None if matches!(near[0], b'"' | b'\'') => Ok(1),
            // The piece stops short of the last bytes, one of which may be a closing quote.
            None => self
                .values
                .start_of_long_word(&near[..LONGEST_WORD - 8])
                .with_context(|| self.place()),
        }
    }

    #[inline]
    fn value(&mut self, word: &[u8]) -> Result<()> {
        if self.row.has_gap && V::KIND != Kind::Positions {
            return Err(empty_cell(self.line));
        }
        if let Some(line) = self.empty_row {
            return Err(empty_cell(line));
        }
        (self.begun, self.row.filled) = (true, true);
        self.row.values += 1;
        self.values.value(word).with_context(|| self.place())
    }

    fn end_row(&mut self) -> Result<()> {
        match std::mem::take(&mut self.row).values {
            0 => Ok(()),
            width => self.values.end_row(width).with_context(|| self.place()),
        }
    }

    /// Inside brackets a line's end is only wrapping.
    fn end_line(&mut self) -> Result<()> {
        if self.depth == 0 && !self.labelled {
            let row = Row { line: self.line, ..self.row };
            if V::KIND == Kind::Bits {
                self.check_cells(row)?;
            }
            if row.values > 0 {
                self.first_row.get_or_insert(row);
            }
            self.end_row()?;
        }
        self.in_comment = false;
        self.line += 1;
        Ok(())
    }

    /// Finds the empty cells that only a look at the first row shows.
    fn check_cells(&mut self, row: Row) -> Result<()> {
        let Some(first) = self.first_row else { return Ok(()) };
        if row.values == 0 {
            let is_cell = row.has_gap || (self.is_sheet && first.values == 1 && !self.in_comment);
            if is_cell && !row.filled {
                self.empty_row.get_or_insert(row.line);
            }
        } else if row.delimiters > 0
            && row.delimiters == first.delimiters
            && row.values != first.values
        {
            let shorter = if row.values < first.values { row } else { first };
            if shorter.values <= shorter.delimiters {
                return Err(empty_cell(shorter.line));
            }
        }
        Ok(())
    }
}

/// Refuses a line that starts with `1,00`, which may be one bit or three.
#[inline]
fn refuse_decimal_bit(line: &[u8]) -> Result<()> {
    if let [b'0' | b'1', b',', b'0', b'0', ..] = line
        && let Some(word) = line.split(u8::is_ascii_whitespace).next()
        && has_decimal_comma(word)
    {
        bail!(
            "is {} one bit with decimals, or several? Write one as 0 or 1, or several without \
             the comma",
            quote(word)
        );
    }
    Ok(())
}

/// The inside of `"1,000"` or `"12,0"`, if `text` starts with such a word.
fn quoted_with_comma(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"\"")?;
    let word = &rest[..rest
        .iter()
        .position(|byte| matches!(byte, b'"' | b'\n' | b' '))
        .filter(|&end| rest[end] == b'"')?];
    (is_grouped(word, b',') || has_decimal_comma(word)).then_some(word)
}
