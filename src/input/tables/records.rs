//! Lines that hold a name or none, and then one or two numbers: genome tables, intervals, the sizes
//! of a genome, and queries. This cuts them into cells, and `guess::columns` says which to read.

use anyhow::{Context, Result, bail, ensure};

use super::number::{Numbers, digits, is_grouped, plain};
use super::rows::{self, Rows};
use crate::error::{Message, Part, message};
use crate::input::guess::columns::{Columns, Heading, Role};
use crate::input::guess::words;
use crate::input::options::{Format, Options};
use crate::input::show::quote;
use crate::input::source::HEAD;

/// One line of data.
#[derive(Clone, Copy)]
pub struct Record<'t> {
    pub line: u64,
    /// The format, which the top of the text may have shown.
    pub format: Format,
    pub name: Option<&'t [u8]>,
    pub start: u64,
    pub end: Option<u64>,
    /// What follows the last cell that was read, and the delimiter of its cells.
    pub rest: (&'t [u8], u8),
}

pub struct Records<'a> {
    heading: Heading<'a>,
    /// The columns and the delimiter of the last line. The next is likely to have them too.
    last: Option<(Columns, u8)>,
    /// The cells of the first record, between tabs.
    width: usize,
    numbers: Numbers,
    /// A note on the first line whose name may have a space in it.
    doubt: Option<Message>,
}

impl<'a> Records<'a> {
    pub fn new(role: Role, format: Format, options: &'a Options) -> Self {
        let (last, width, numbers, doubt) = Default::default();
        Self { heading: Heading::new(role, format, options), last, width, numbers, doubt }
    }

    /// Gives `take` each record, and returns the notes. Errors gain the line.
    #[inline]
    pub fn read(
        mut self,
        rows: &mut Rows,
        mut take: impl FnMut(Record) -> Result<()>,
    ) -> Result<Vec<Message>> {
        let mut long = Vec::new();
        loop {
            let mut rest = rows.text.buffered();
            while let Some(record) = self.take_plain(&mut rest, rows.line) {
                take(record).with_context(|| Part::Line(rows.line))?;
                rows.line += 1;
            }
            rows.text.advance(rows.text.buffered().len() - rest.len());
            let line = rows.line;
            let Some(text) = rows.text.peek_line()? else { break };
            if self.heading.format == Format::Gff && (text == b"##FASTA" || text.starts_with(b">"))
            {
                rows.text.skip(u64::MAX)?;
            } else if text.len() == HEAD && self.heading.needs_whole_lines() {
                rows.pass_line(Some(&mut long))?;
                self.parse(&long, true, line, &mut take).with_context(|| Part::Line(line))?;
            } else {
                let is_whole = text.len() < HEAD;
                self.parse(text, is_whole, line, &mut take).with_context(|| Part::Line(line))?;
                rows.pass_line(None)?;
            }
        }
        let notes = self.heading.finish(self.last.is_some())?;
        Ok(notes.into_iter().chain(self.doubt).chain(self.numbers.note()).collect())
    }

    /// Takes the usual line off the front: bare cells, laid out as in the last line.
    #[inline(always)]
    fn take_plain<'t>(&self, text: &mut &'t [u8], line: u64) -> Option<Record<'t>> {
        let (columns, delimiter) = self.last?;
        let (mut rest, mut name, mut numbers, last) = (*text, None, [0; 2], columns.last());
        for at in 0..=last {
            let len = if at == columns.start || Some(at) == columns.end {
                let cell = digits(rest).0;
                numbers[usize::from(at != columns.start)] = plain(cell)?;
                cell.len()
            } else if Some(at) == columns.name {
                let is_odd = |byte: &u8| matches!(byte, 0..=b'#' | b',' | b';' | b'|' | 0x7f..);
                name = Some(&rest[..rest.iter().position(is_odd).filter(|&len| len > 0)?]);
                name?.len()
            } else {
                let is_odd = |&byte: &u8| byte == delimiter || b"\t\n\"#".contains(&byte);
                rest.iter().position(is_odd).filter(|&len| len > 0 || delimiter != b' ')?
            };
            rest = match *rest.get(len)? {
                b'\n' if at == last => &rest[len..],
                byte if byte == delimiter && (at < last || name.is_some()) => &rest[len + 1..],
                _ => return None,
            };
        }
        let tail = match *rest.first()? {
            b'\n' => 0,
            _ if delimiter == b'\t' => memchr::memchr(b'\n', rest)?,
            // A tab may show the spaces to be a part of the name.
            _ => memchr::memchr2(b'\n', b'\t', rest).filter(|&at| rest[at] == b'\n')?,
        };
        let len = text.len() - rest.len() + tail;
        if len >= HEAD || (delimiter == b',' && is_grouped(text[..len].trim_ascii(), b',')) {
            return None;
        }
        *text = &text[len + 1..];
        let (format, rest) = (self.heading.format, (&rest[..tail], delimiter));
        Some(Record {
            line,
            format,
            name,
            start: numbers[0],
            end: columns.end.and(Some(numbers[1])),
            rest,
        })
    }

    /// Reads any line, which may not be whole.
    fn parse(
        &mut self,
        whole: &[u8],
        is_whole: bool,
        line: u64,
        take: &mut dyn FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        // Joining files leaves their byte-order marks inside.
        let whole = whole.strip_prefix("\u{feff}".as_bytes()).unwrap_or(whole);
        // Where the names are known, one that is written as it is may hold anything but a tab.
        let as_written: Vec<_> = whole.splitn(4, |&byte| byte == b'\t').collect();
        let is_odd = as_written[0].iter().any(|byte| b" \"#".contains(byte));
        if is_odd && let Some(columns) = self.heading.columns_of_known_names() {
            let record = self.record(whole, &as_written, columns, b'\t', line);
            if record.and_then(&mut *take).is_ok() {
                return Ok(());
            }
        }
        if self.heading.skips(whole, self.last.is_some())? {
            return Ok(());
        }
        let text = if self.heading.has_comments() { words::before_comment(whole) } else { whole };
        let cut = |delimiter| {
            let mut cells = rows::fields(text, delimiter);
            cells.truncate(cells.len().saturating_sub(usize::from(!is_whole)));
            cells.truncate(rows::filled(&cells));
            let columns = self.heading.columns(text, &cells, delimiter);
            let is_number =
                |&at: &usize| cells.get(at).is_some_and(|cell| words::is_value(words::trim(cell)));
            let is_list = delimiter == b' '
                && columns.start < 2
                && matches!(cells.first(), Some([.., b',' | b';' | b'|']));
            let fits = !is_list && [columns.start].iter().chain(&columns.end).all(is_number);
            (fits, delimiter, columns, cells)
        };
        // The delimiter is the first by which the line is a record. Later cells may hold lists.
        let usual = self.last.map(|(_, delimiter)| delimiter).filter(|mark| b";,|".contains(mark));
        let (tabs, blanks) = (cut(b'\t'), cut(b' '));
        let is_mixed = tabs.0
            && blanks.0
            && self.heading.may_mix_blanks(tabs.2, tabs.3.len())
            && tabs.3[0] != blanks.3[0];
        let has_gap = tabs.3.len() == self.width && tabs.3.contains(&&[][..]);
        if !tabs.0 && !blanks.0 && words::is_directive(text) {
            return Ok(());
        }
        let (fits, delimiter, columns, cells) = match usual.map(cut).filter(|cut| cut.0) {
            Some(cut) => cut,
            None if (tabs.0 && !is_mixed) || has_gap => tabs,
            None if blanks.0 => blanks,
            None => (b";,|".iter().copied().map(cut).find(|cut| cut.0))
                .unwrap_or_else(|| cut(rows::delimiter(text).unwrap_or(b'\t'))),
        };
        if is_mixed && delimiter == b' ' && self.doubt.is_none() {
            self.doubt = Some(message!("line {line} mixes spaces and tabs, and was read as on "
                (quote(cells[0])) "; if the name has a space in it, put it in quotes"));
        }
        if self.last.is_none() {
            if self.heading.passes_title(text, &cells, (columns, delimiter), fits, line) {
                return Ok(());
            }
            self.heading.settle(text, &cells, delimiter)?;
            self.width = if delimiter == b'\t' { cells.len() } else { 0 };
        }
        self.last = Some((columns, delimiter));
        ensure!(
            columns.name.is_none() || !is_grouped(text.trim_ascii(), b','),
            "is {} one number or several? Write one without separators, or several with tabs",
            quote(text)
        );
        self.heading.refuse_third_number(text, &cells)?;
        take(self.record(whole, &cells, columns, delimiter, line)?)
    }

    /// The record in `cells`, which are parts of `text`.
    fn record<'t>(
        &mut self,
        text: &'t [u8],
        cells: &[&'t [u8]],
        columns: Columns,
        delimiter: u8,
        line: u64,
    ) -> Result<Record<'t>> {
        let Some(last) = cells.get(columns.last()) else {
            bail!("{} is not {}; mend or remove it", quote(text), self.heading.form());
        };
        let mut number = |at: usize| match words::trim(cells[at]) {
            [] => bail!("an empty cell stands where a number should; fill it in or remove the row"),
            cell => self.numbers.parse(cell),
        };
        let (start, end) = (number(columns.start)?, columns.end.map(number).transpose()?);
        let after = &text[last.as_ptr_range().end.addr() - text.as_ptr().addr()..];
        let mark = after.iter().position(|&byte| byte == delimiter || byte == b'\t');
        let rest = (&after[mark.map_or(after.len(), |at| at + 1)..], delimiter);
        let (format, name) = (self.heading.format, columns.name.map(|at| cells[at]));
        Ok(Record { line, format, name, start, end, rest })
    }
}
