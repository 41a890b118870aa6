//! Lines that hold a name or none, and then one or two numbers: genome tables, intervals, the sizes
//! of a genome, and queries. This cuts them into cells, and `guess::columns` says which to read.

use anyhow::{Context, Result, bail};

use super::fields::{Columns, Fields, Role, split};
use super::number::{Numbers, digits, is_grouped, plain};
use super::rows::{self, Rows};
use crate::error::{Message, Part, message};
use crate::input::failure::require;
use crate::input::guess::columns::Heading;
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
    /// From the first record on, the columns if they are not simply the first.
    chosen: Option<Columns>,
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
        let (chosen, last, width, numbers, doubt) = Default::default();
        Self { heading: Heading::new(role, format, options), chosen, last, width, numbers, doubt }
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
            let format = self.heading.format;
            if format == Format::Gff && (text == b"##FASTA" || text.starts_with(b">")) {
                std::io::copy(&mut rows.text, &mut std::io::sink())?;
            } else if text.len() == HEAD && (format == Format::Vcf || self.heading.options.split) {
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
        if self.as_written(whole, line).is_some_and(|record| take(record).is_ok()) {
            return Ok(());
        }
        let bare = whole.trim_ascii();
        if (self.last.is_none() && self.heading.observe(bare)?)
            || words::is_comment(bare, false)
            || words::is_footer(bare)
            || bare.iter().all(|byte| b" \t,;\"".contains(byte))
        {
            return Ok(());
        }
        let Some(row) = self.cut(whole, is_whole, line) else { return Ok(()) };
        if self.last.is_none() {
            if self.heading.passes_title(&row, line) {
                return Ok(());
            }
            self.chosen = self.heading.columns(&row)?;
            self.heading.check_width(&row);
            self.width = if row.delimiter == b'\t' { row.cells.len() } else { 0 };
        }
        self.last = Some((row.columns, row.delimiter));
        let shown = || quote(row.text);
        require!(row.columns.name.is_none() || !is_grouped(row.text.trim_ascii(), b','), "is "
            (shown()) " one number or several? Write one without separators, or several with tabs");
        let is_bare = self.heading.role == Role::Intervals && self.chosen.is_none();
        require!(!is_bare || !row.cells.get(2).is_some_and(|cell| words::is_value(cell)), (shown())
            " has more than two numbers; if the first is a chromosome, use " {format = "bed"}
            ", or else head the two columns with start and end");
        take(self.record(whole, &row, line)?)
    }

    /// The record of a line whose name has a space, a quote or a `#`, cut by tabs alone. It is
    /// worth a try where a name that is not known beforehand is an error.
    fn as_written<'t>(&mut self, text: &'t [u8], line: u64) -> Option<Record<'t>> {
        let Heading { role, format, options, .. } = self.heading;
        let (cells, columns) =
            (Vec::from_iter(text.splitn(4, |&byte| byte == b'\t')), role.first_columns(3));
        let is_known = matches!(role, Role::Queries(_)) || options.genome.is_some();
        let is_first = self.chosen.map_or(options.columns.is_none(), |chosen| chosen == columns);
        let is_odd = cells[0].iter().any(|byte| b" \"#".contains(byte));
        (is_known && is_first && is_odd && format == Format::Bed).then_some(())?;
        self.record(text, &Fields { text, delimiter: b'\t', cells, columns }, line).ok()
    }

    /// Cuts a line by the first delimiter that makes it a record, since later cells may hold lists.
    /// A `track` line gives `None`.
    fn cut<'t>(&mut self, text: &'t [u8], is_whole: bool, line: u64) -> Option<Fields<'t>> {
        let is_fixed = matches!(self.heading.format, Format::Vcf | Format::Gff);
        let text = if is_fixed { text } else { words::before_comment(text) };
        let cut = |delimiter| {
            let mut cells = split(text, delimiter);
            cells.truncate(cells.len().saturating_sub(usize::from(!is_whole)));
            cells.truncate(rows::filled(&cells));
            let columns = self.heading.role.first_columns(cells.len());
            let row = Fields { text, delimiter, cells, columns };
            let chosen =
                self.last.map_or_else(|| self.heading.columns(&row).ok()?, |_| self.chosen);
            Fields { columns: chosen.unwrap_or(columns), ..row }
        };
        let usual =
            self.last.filter(|(_, mark)| b";,|".contains(mark) && !words::is_directive(text));
        if let Some(row) = usual.map(|(_, delimiter)| cut(delimiter)).filter(Fields::fits) {
            return Some(row);
        }
        let tabs = cut(b'\t');
        // Between tabs, a name may have a space in it. But `chr1 30` is more likely two cells.
        let may_be_two = !is_fixed
            && tabs.columns.start == 1
            && tabs.cells.first().is_some_and(|name| name.contains(&b' '));
        let has_gap = tabs.cells.len() == self.width && tabs.cells.contains(&&[][..]);
        if (tabs.fits() && (!may_be_two || self.heading.names(&tabs).len() == tabs.cells.len()))
            || has_gap
        {
            return Some(tabs);
        }
        let blanks = cut(b' ');
        if blanks.fits() && tabs.fits() && blanks.cells[0] != tabs.cells[0] {
            self.doubt.get_or_insert_with(|| message!("line {line} mixes spaces and tabs, and was read "
                "as on " (quote(blanks.cells[0])) "; if the name has a space in it, put it in quotes"));
        }
        [blanks, tabs].into_iter().find(Fields::fits).or_else(|| {
            let others = b";,|".iter().copied().map(cut).find(Fields::fits);
            let row = others.unwrap_or_else(|| cut(rows::delimiter(text).unwrap_or(b'\t')));
            Some(row).filter(|_| !words::is_directive(text))
        })
    }

    /// The record in `row`, whose cells are parts of the `whole` line.
    fn record<'t>(&mut self, whole: &'t [u8], row: &Fields<'t>, line: u64) -> Result<Record<'t>> {
        let Fields { cells, columns, delimiter, .. } = row;
        let Some(last) = cells.get(columns.last()) else {
            bail!("{} is not {}; mend or remove it", quote(row.text), self.heading.role.form());
        };
        let mut number = |at: usize| match words::trim(cells[at]) {
            [] => bail!("an empty cell stands where a number should; fill it in or remove the row"),
            cell => self.numbers.parse(cell),
        };
        let (start, end) = (number(columns.start)?, columns.end.map(number).transpose()?);
        let after = &whole[last.as_ptr_range().end.addr() - whole.as_ptr().addr()..];
        let mark = after.iter().position(|byte| [*delimiter, b'\t'].contains(byte));
        let rest = (&after[mark.map_or(after.len(), |at| at + 1)..], *delimiter);
        let (format, name) = (self.heading.format, columns.name.map(|at| cells[at]));
        Ok(Record { line, format, name, start, end, rest })
    }
}
