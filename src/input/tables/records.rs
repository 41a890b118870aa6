//! Lines that hold a name or none, and then one or two numbers: BED, intervals, the sizes of a
//! genome, and queries. This is about their titles and cells, and not what they mean.

use anyhow::{Context, Result, bail, ensure};

use super::number::{Numbers, digits, is_grouped, plain};
use super::rows::{self, Rows, Split};
use crate::error::{Message, Part, message};
use crate::input::failure::require;
use crate::input::guess::titles::MOST_TITLES;
use crate::input::guess::words;
use crate::input::show::{count, quote};
use crate::input::source::HEAD;

const STARTS: &str = "start starts begin from chromstart txstart";
const ENDS: &str = "end ends stop to chromend txend";
const OTHERS: &str = "length len size width count pos position";

/// What a line starts with.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Always,
    Never,
    /// A name if the line has more cells than numbers. Titles are not skipped, but for a plain header.
    IfLonger,
}

pub struct Records {
    naming: Naming,
    /// How many numbers a line has.
    wanted: usize,
    /// What a line should hold, in words.
    form: &'static str,
    header: Option<bool>,
    titles: Vec<(u64, Vec<u8>)>,
    has_begun: bool,
    /// The columns of the name, if there is one, the start and the end, if the header shows them.
    columns: Option<Vec<usize>>,
    numbers: Numbers,
}

type Record<'t> = (Option<&'t [u8]>, [u64; 2]);

impl Records {
    pub fn new(naming: Naming, wanted: usize, form: &'static str, header: Option<bool>) -> Self {
        let (titles, has_begun, columns, numbers) = Default::default();
        Self { naming, wanted, form, header, titles, has_begun, columns, numbers }
    }

    /// Gives `take` each record and its line, and returns the notes. Errors gain the line.
    #[inline]
    pub fn read(
        mut self,
        rows: &mut Rows,
        mut take: impl FnMut(Option<&[u8]>, [u64; 2], u64) -> Result<()>,
    ) -> Result<Vec<Message>> {
        loop {
            let mut rest = rows.text.buffered();
            let is_in_order =
                self.columns.iter().flatten().enumerate().all(|(at, &column)| at == column);
            while self.has_begun
                && is_in_order
                && let Some((name, numbers)) = self.take_plain(&mut rest)
            {
                take(name, numbers, rows.line).with_context(|| Part::Line(rows.line))?;
                rows.line += 1;
            }
            rows.text.advance(rows.text.buffered().len() - rest.len());
            let line = rows.line;
            let Some(text) = rows.text.peek_line()? else { break };
            let record = self.parse(text, line);
            record
                .and_then(|record| {
                    record.map_or(Ok(()), |(name, numbers)| take(name, numbers, line))
                })
                .with_context(|| Part::Line(line))?;
            skip_line(rows)?;
        }
        if let (false, [(line, text), _, ..]) = (self.has_begun, &self.titles[..]) {
            bail!("line {line}: {} is not {}, and no line below it is", quote(text), self.form);
        }
        let skipped = self.titles.last().map(|(line, text)| {
            let titles = count(self.titles.len() as u64, "line");
            message!("skipped {titles} above the data, up to line {line}: "(quote(text)))
        });
        Ok(skipped.into_iter().chain(self.numbers.note()).collect())
    }

    /// Takes the usual line off the front: bare cells, with one kind of delimiter between them.
    #[inline]
    fn take_plain<'t>(&self, text: &mut &'t [u8]) -> Option<Record<'t>> {
        let (mut rest, mut cells, mut delimiter, mut found) = (*text, [&[][..]; 3], b'\n', 0);
        let most = self.wanted + usize::from(self.naming != Naming::Never);
        let is_odd = |byte: &u8| matches!(byte, 0..=b'#' | b',' | b';' | b'=' | b'|' | 0x7f..);
        while found < most {
            let is_name = found == 0 && self.naming != Naming::Never;
            let len = if is_name { rest.iter().position(is_odd)? } else { digits(rest).0.len() };
            let end = *rest.get(len)?;
            if found == 0 && matches!(end, b'\t' | b' ' | b',') {
                delimiter = end;
            }
            (cells[found], found) = (&rest[..len], found + 1);
            if end == b'\n' {
                rest = &rest[len..];
                break;
            }
            if end != delimiter || len == 0 || (found == most && self.naming == Naming::Never) {
                return None;
            }
            rest = &rest[len + 1..];
        }
        let tail = match rest.first()? {
            b'\n' => 0,
            _ if delimiter == b'\t' => memchr::memchr(b'\n', rest)?,
            // A tab would show the spaces to be a part of the name.
            _ => memchr::memchr2(b'\n', b'\t', rest).filter(|&at| rest[at] == b'\n')?,
        };
        let has_name = found > self.wanted;
        if (has_name && delimiter == b',') || (found < most && self.naming != Naming::IfLonger) {
            return None;
        }
        let numbers = &cells[usize::from(has_name)..];
        let numbers = [plain(numbers[0])?, if self.wanted == 2 { plain(numbers[1])? } else { 0 }];
        let len = text.len() - rest.len() + tail;
        (len < HEAD).then(|| *text = &text[len + 1..])?;
        Some((has_name.then_some(cells[0]), numbers))
    }

    fn parse<'t>(&mut self, text: &'t [u8], line: u64) -> Result<Option<Record<'t>>> {
        let is_whole = text.len() < HEAD;
        // Joining files leaves their byte-order marks inside.
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let bare = text.trim_ascii();
        let is_blank = bare.iter().all(|byte| b" \t,;\"".contains(byte));
        if is_blank
            || words::is_comment(bare, false)
            || words::is_footer(bare)
            || bare.starts_with(b"sep=")
        {
            return Ok(None);
        }
        let text = words::before_comment(text);
        let is_header = !self.has_begun && self.header == Some(true) && self.titles.is_empty();
        // The delimiter is the first by which the line is a record. Later cells may hold lists.
        let fitting = b"\t ;,|".iter().copied().find(|&delimiter| {
            let (cells, _) = self.cells(text, delimiter, is_whole);
            if delimiter == b' ' && matches!(cells.first(), Some([.., b',' | b';' | b'|'])) {
                return false;
            }
            let numbers =
                cells.get(self.names(cells.len())..).and_then(|rest| rest.get(..self.wanted));
            numbers.is_some_and(|numbers| {
                numbers.iter().all(|cell| words::is_value(words::trim(cell)))
            })
        });
        let first = bare.split(u8::is_ascii_whitespace).next();
        if fitting.is_none() && matches!(first, Some(b"track" | b"browser")) {
            return Ok(None);
        }
        let delimiter = fitting.or_else(|| rows::delimiter(text)).unwrap_or(b'\t');
        let (cells, columns) = self.cells(text, delimiter, is_whole);
        if !self.has_begun {
            if is_header || (fitting.is_none() && self.is_title(text, &cells, delimiter)) {
                self.titles.push((line, text.to_vec()));
                return Ok(None);
            }
            (self.has_begun, self.columns) = (true, columns);
            self.check_header(delimiter)?;
        }
        self.record(text, &cells).map(Some)
    }

    /// The cells up to the last that holds something, or else those of the columns that the
    /// header names, and those columns. A name keeps all but its double quotes.
    fn cells<'t>(
        &self,
        line: &'t [u8],
        delimiter: u8,
        is_whole: bool,
    ) -> (Vec<&'t [u8]>, Option<Vec<usize>>) {
        let tidy = |(cell, _)| match <[u8]>::trim_ascii(cell) {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            cell => cell,
        };
        let mut cells: Vec<_> = Split::Quoted(delimiter).raw_cells(line).map(tidy).collect();
        cells.truncate(cells.len().saturating_sub(usize::from(!is_whole)));
        cells.truncate(rows::filled(&cells));
        let columns = match self.has_begun {
            true => self.columns.clone(),
            false => self.named_columns(line, delimiter, cells.len()),
        };
        if let Some(columns) = &columns {
            cells = columns.iter().map(|&at| cells.get(at).copied().unwrap_or_default()).collect();
        }
        (cells, columns)
    }

    /// The columns to read, if the header over a first `row` of `width` cells names them.
    fn named_columns(&self, row: &[u8], delimiter: u8, width: usize) -> Option<Vec<usize>> {
        let names = rows::cells(self.header_line(), delimiter);
        let find = |list| names.iter().position(|name| words::is_one_of(name, list));
        let (start, end) = (find(STARTS)?, find(ENDS).filter(|_| self.wanted == 2)?);
        let labels = usize::from(
            width == names.len() + 1 && words::marks_row_labels(self.header_line(), row),
        );
        let name = names.iter().position(|name| words::names_chromosomes(name));
        let columns = match self.naming {
            Naming::Never if width > names.len() + labels => return None,
            Naming::Never => vec![start, end],
            _ => vec![name.or(start.checked_sub(1))?, start, end],
        };
        Some(columns.into_iter().map(|at| at + labels).collect())
    }

    /// How many of a line's cells are its name.
    fn names(&self, cells: usize) -> usize {
        usize::from(
            self.naming == Naming::Always
                || (self.naming == Naming::IfLonger && cells > self.wanted),
        )
    }

    fn record<'t>(&mut self, text: &[u8], cells: &[&'t [u8]]) -> Result<Record<'t>> {
        let names = self.names(cells.len());
        ensure!(
            cells.len() >= names + self.wanted,
            "{} is not {}; mend or remove it",
            quote(text),
            self.form
        );
        ensure!(
            names == 0 || !is_grouped(text.trim_ascii(), b','),
            "is {} one number or several? Write one without separators, or several with tabs",
            quote(text)
        );
        let mut numbers = [0; 2];
        for (number, cell) in numbers.iter_mut().zip(&cells[names..names + self.wanted]) {
            let cell = words::trim(cell);
            ensure!(
                !cell.is_empty(),
                "an empty cell stands where a number should; fill it in or remove the row"
            );
            *number = self.numbers.parse(cell)?;
        }
        require!(self.naming != Naming::Never || !cells.get(2).is_some_and(|cell| words::is_value(cell)),
            (quote(text)) " has more than two numbers; if the first is a chromosome, use "
            {format = "bed"} ", or else head the two columns with start and end");
        Ok((cells.first().copied().filter(|_| names == 1), numbers))
    }

    /// Whether a line above the first record is a title, and not a record with a mistake in it.
    fn is_title(&self, text: &[u8], cells: &[&[u8]], delimiter: u8) -> bool {
        if self.naming == Naming::IfLonger {
            let is_name = |cell: &&[u8]| {
                [STARTS, ENDS, OTHERS].iter().any(|list| words::is_one_of(cell, list))
            };
            let numbers = cells.iter().skip(self.names(cells.len())).take(self.wanted);
            return self.titles.is_empty()
                && numbers.filter(|cell| is_name(cell)).count() == self.wanted;
        }
        let looks_like_data =
            |cell: &&[u8]| words::is_data(cell) || cell.first().is_some_and(u8::is_ascii_digit);
        let mut numbers = cells.iter().skip(self.names(cells.len())).take(self.wanted);
        let is_sentence =
            delimiter == b' ' && cells.len() > 3 && words::is_title(text, words::Kind::Positions);
        let is_data = if delimiter == b' ' {
            numbers.next().is_some_and(looks_like_data)
        } else {
            numbers.any(looks_like_data)
        };
        self.header != Some(false) && self.titles.len() < MOST_TITLES && (is_sentence || !is_data)
    }

    fn header_line(&self) -> &[u8] {
        let mut titles = self.titles.iter().map(|(_, text)| &text[..]);
        titles.rfind(|text| words::is_heading(text)).unwrap_or_default()
    }

    /// Refuses a header that shows the numbers to be something else.
    fn check_header(&self, delimiter: u8) -> Result<()> {
        let names = rows::cells(self.header_line(), delimiter);
        let has = |list| names.iter().any(|name| words::is_one_of(name, list));
        let header = quote(names.join(&delimiter));
        require!(
            self.naming != Naming::Never
                || !names.iter().any(|name| words::names_chromosomes(name)),
            "the header {header} has chromosomes, which would all go into one index; use "
                {format = "bed"}
        );
        ensure!(
            self.wanted == 1 || self.columns.is_some() || !(has(STARTS) && has(OTHERS)),
            "the header {header} has a start but no end; save the columns as {}",
            self.form
        );
        Ok(())
    }
}

/// Passes the line in hand, unless it is too long to be a line of a table.
pub fn skip_line(rows: &mut Rows) -> Result<()> {
    use std::io::{BufRead, Read};
    const LONGEST_LINE: u64 = 64 << 20;
    let skipped = (&mut rows.text).take(LONGEST_LINE + 2).skip_until(b'\n')?;
    ensure!(
        skipped as u64 <= LONGEST_LINE + 1,
        "line {} is longer than the limit of 64 MiB; check the format and the line ends",
        rows.line
    );
    rows.line += 1;
    Ok(())
}
