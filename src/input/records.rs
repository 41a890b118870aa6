//! Lines that hold a name or none, and then one or two numbers: BED, intervals, the sizes of a
//! genome, and queries. This is about their titles and cells, and not what they mean.

use anyhow::{Context, Result, bail, ensure};

use super::show::{count, quote};
use super::source::HEAD;
use super::tokenizer::MOST_TITLES;
use super::tokenizer::number::{Numbers, digits, is_grouped, plain};
use super::tokenizer::rows::{self, DELIMITERS, Rows, Split};
use super::tokenizer::words;

const STARTS: &str = "start starts begin from first left lower chromstart txstart";
const ENDS: &str = "end ends stop to last right upper chromend txend";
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
    /// The cells before the record, as the header shows them. It is `None` until the first record.
    skip: Option<usize>,
    /// Whether the header names the columns that are read.
    is_named: bool,
    numbers: Numbers,
}

type Record<'t> = (Option<&'t [u8]>, [u64; 2]);

impl Records {
    pub fn new(naming: Naming, wanted: usize, form: &'static str, header: Option<bool>) -> Self {
        let (titles, skip, is_named, numbers) = Default::default();
        Self { naming, wanted, form, header, titles, skip, is_named, numbers }
    }

    /// Gives `take` each record and its line, and returns the notes. Errors gain the line.
    #[inline]
    pub fn read(
        mut self,
        rows: &mut Rows,
        mut take: impl FnMut(Option<&[u8]>, [u64; 2], u64) -> Result<()>,
    ) -> Result<Vec<String>> {
        loop {
            let mut rest = rows.text.buffered();
            while self.skip == Some(0)
                && let Some((name, numbers)) = self.take_plain(&mut rest)
            {
                take(name, numbers, rows.line).with_context(|| format!("line {}", rows.line))?;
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
                .with_context(|| format!("line {line}"))?;
            skip_line(rows)?;
        }
        if let (None, [(line, text), _, ..]) = (self.skip, &self.titles[..]) {
            bail!("line {line}: {} is not {}, and no line below it is", quote(text), self.form);
        }
        let skipped = self.titles.last().map(|(line, text)| {
            let titles = count(self.titles.len() as u64, "line");
            format!("skipped {titles} above the data, up to line {line}: {}", quote(text))
        });
        Ok(skipped.into_iter().chain(self.numbers.note()).collect())
    }

    /// Takes the usual line off the front: bare digits, with single tabs or spaces between cells.
    #[inline]
    fn take_plain<'t>(&self, text: &mut &'t [u8]) -> Option<Record<'t>> {
        let (mut rest, mut cells, mut delimiter, mut found) = (*text, [&[][..]; 3], b'\n', 0);
        let most = self.wanted + usize::from(self.naming != Naming::Never);
        while found < most {
            let len = match found == 0 && self.naming != Naming::Never {
                true => {
                    rest.iter().position(|byte| matches!(byte, 0..=b'#' | b',' | b';' | b'|'))?
                }
                false => digits(rest).0.len(),
            };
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
        let tail = if rest.first() == Some(&b'\n') { 0 } else { memchr::memchr(b'\n', rest)? };
        let has_name = found > self.wanted;
        if (has_name && delimiter == b',') || (found < most && self.naming != Naming::IfLonger) {
            return None;
        }
        // A cell after the name may be missing, or the name may stand alone before a delimiter.
        let numbers = &cells[usize::from(has_name)..];
        let numbers = [plain(numbers[0])?, if self.wanted == 2 { plain(numbers[1])? } else { 0 }];
        let len = text.len() - rest.len() + tail;
        (len < HEAD).then(|| *text = &text[len + 1..])?;
        Some((has_name.then_some(cells[0]), numbers))
    }

    fn parse<'t>(&mut self, text: &'t [u8], line: u64) -> Result<Option<Record<'t>>> {
        let whole = text.len() < HEAD;
        let text = without_marks(text);
        let first =
            text.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()).unwrap_or_default();
        if first.starts_with(b"#")
            || first.starts_with(b"sep=")
            || words::is_footer(text)
            || text.iter().all(|byte| b" \t,;\"".contains(byte))
        {
            return Ok(None);
        }
        let text = words::before_comment(text);
        let is_first = self.skip.is_none();
        let is_header = is_first && self.header == Some(true) && self.titles.is_empty();
        // The delimiter is the first by which the line is a record.
        let fitting = DELIMITERS.into_iter().filter(|_| !is_header).find_map(|delimiter| {
            let cells = cells(text, delimiter, whole);
            let (skip, _) = self.layout(text, delimiter, cells.len());
            let numbers = cells.get(skip + self.names(cells.len() - skip.min(cells.len()))..)?;
            let is_number = |cell: &&[u8]| words::is_value(words::trim(cell));
            numbers.get(..self.wanted)?.iter().all(is_number).then_some(delimiter)
        });
        if fitting.is_none() && matches!(first, b"track" | b"browser") {
            return Ok(None);
        }
        let delimiter = fitting.or_else(|| rows::delimiter(text)).unwrap_or(b'\t');
        let cells = cells(text, delimiter, whole);
        if is_header || (is_first && fitting.is_none() && self.is_title(text, &cells, delimiter)) {
            self.titles.push((line, text.to_vec()));
            return Ok(None);
        }
        if is_first {
            self.check_header(delimiter)?;
            let (skip, is_named) = self.layout(text, delimiter, cells.len());
            (self.skip, self.is_named) = (Some(skip), is_named);
        }
        self.record(text, cells.get(self.skip.unwrap_or(0)..).unwrap_or_default(), delimiter)
            .map(Some)
    }

    /// How many of a line's cells are its name.
    fn names(&self, cells: usize) -> usize {
        usize::from(
            self.naming == Naming::Always
                || (self.naming == Naming::IfLonger && cells > self.wanted),
        )
    }

    fn record<'t>(&mut self, text: &[u8], cells: &[&'t [u8]], delimiter: u8) -> Result<Record<'t>> {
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
            // Where commas are not decimal ones, they can only part thousands.
            let is_spaced = delimiter == b'\t' || delimiter == b' ';
            *number = match is_spaced && is_grouped(cell, b',') && cell.len() > 7 {
                true => self
                    .numbers
                    .parse(&cell.split(|&byte| byte == b',').collect::<Vec<_>>().concat())?,
                false => self.numbers.parse(cell)?,
            };
        }
        ensure!(
            self.naming != Naming::Never
                || self.is_named
                || !cells.get(2).is_some_and(|cell| words::is_value(cell)),
            "{} has more than two numbers; if the first is a chromosome, use --format bed, or \
             else head the two columns with start and end",
            quote(text)
        );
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
        let is_sentence = delimiter == b' '
            && cells.len() > 3
            && words::is_title(text, super::tokenizer::Kind::Positions);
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

    /// The cells to skip in a `row` of `width`, and whether the header names its start and end.
    fn layout(&self, row: &[u8], delimiter: u8, width: usize) -> (usize, bool) {
        if let Some(skip) = self.skip {
            return (skip, self.is_named);
        }
        let names = rows::cells(self.header_line(), delimiter);
        let Some(start) = start_column(&names).filter(|_| self.naming != Naming::IfLonger) else {
            return (0, false);
        };
        let labels = usize::from(
            width == names.len() + 1 && words::marks_row_labels(self.header_line(), row),
        );
        ((start + labels).saturating_sub(self.names(width)), width <= names.len() + labels)
    }

    /// Refuses a header that shows the numbers to be something else.
    fn check_header(&self, delimiter: u8) -> Result<()> {
        let names = rows::cells(self.header_line(), delimiter);
        let has = |list| names.iter().any(|name| words::is_one_of(name, list));
        let header = quote(names.join(&delimiter));
        ensure!(
            self.naming != Naming::Never
                || !names.iter().any(|name| words::names_chromosomes(name)),
            "the header {header} has chromosomes, which would all go into one index; use --format bed"
        );
        let is_named = start_column(&names).is_some();
        ensure!(
            self.wanted == 1
                || self.naming == Naming::IfLonger
                || is_named
                || names.len() < 2
                || !(has(STARTS) && (has(OTHERS) || has(ENDS))),
            "the header {header} does not have the end right after the start; save the columns as {}",
            self.form
        );
        Ok(())
    }
}

/// The place of a column of starts that has one of ends after it.
fn start_column(names: &[&[u8]]) -> Option<usize> {
    names
        .windows(2)
        .position(|pair| words::is_one_of(pair[0], STARTS) && words::is_one_of(pair[1], ENDS))
}

/// A line without the byte-order mark that joining files leaves at its start.
fn without_marks(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

/// The cells up to the last that holds something. A name keeps all but its double quotes.
fn cells(line: &[u8], delimiter: u8, is_whole: bool) -> Vec<&[u8]> {
    let tidy = |cell| match <[u8]>::trim_ascii(cell) {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        cell => cell,
    };
    let mut cells: Vec<_> =
        Split::Quoted(delimiter).raw_cells(line).map(|(cell, _)| tidy(cell)).collect();
    cells.truncate(cells.len().saturating_sub(usize::from(!is_whole)));
    cells.truncate(rows::filled(&cells));
    cells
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
