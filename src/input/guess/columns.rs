//! Finds the columns of a chromosome, a start and an end, from the lines above the records.
//!
//! As in tabix, VCF and GFF have theirs fixed, and `--columns` gives any others. Else a header names
//! them, or they are the first. A header that leaves doubt about that is refused.

use anyhow::Result;

use super::magic;
use super::titles::MOST_TITLES;
use super::words::{self, CHROMOSOMES, Kind};
use crate::error::{Message, message};
use crate::input::failure::{refuse, require};
use crate::input::options::{Format, Options};
use crate::input::show::{count, quote};
use crate::input::tables::column;
use crate::input::tables::fields::{Columns, Fields, Role, split};
use crate::input::tables::number::parse_number;

const STARTS: &str = "start starts begin from chromstart txstart";
const ENDS: &str = "end ends stop to chromend txend";
const OTHERS: &str = "length len size width count pos position score";

/// What stands above the records.
pub struct Heading<'a> {
    pub role: Role,
    pub format: Format,
    pub options: &'a Options,
    titles: Vec<(u64, Vec<u8>)>,
    /// The last comment, without its `#`.
    comment: Vec<u8>,
    /// What shows that the table counts from 1.
    from_one: Option<&'static str>,
}

fn find(names: &[&[u8]], list: &str) -> Option<usize> {
    names.iter().position(|name| words::is_one_of(name, list))
}

/// The first of `cells` that has a word of `list` anywhere in it.
fn mention(cells: &[&[u8]], list: &str) -> Option<usize> {
    let mut cells = cells.iter().map(|cell| String::from_utf8_lossy(cell).to_lowercase());
    cells.position(|cell| list.split(' ').any(|word| cell.contains(word)))
}

impl<'a> Heading<'a> {
    pub fn new(role: Role, format: Format, options: &'a Options) -> Self {
        Self { role, format, options, titles: Vec::new(), comment: Vec::new(), from_one: None }
    }

    /// Learns what it can from a line up to the first record, and says if that is all it holds.
    pub fn observe(&mut self, line: &[u8]) -> Result<bool> {
        let found = magic::genome_table(line).filter(|_| self.options.columns.is_none());
        if let Some(found) = found.filter(|&found| found != self.format) {
            require!(matches!(self.role, Role::Queries(_)) && self.options.format.is_none(),
                "this is " (found.name()) ", which has columns of its own and counts from 1; use "
                {format = found.name()});
            self.format = found;
        }
        if magic::is_picard(line) {
            self.from_one = Some("it has the header of an interval list of Picard");
        } else if words::is_comment(line, false) && self.options.header != Some(false) {
            self.comment = line[1..].trim_ascii_start().to_vec();
        }
        Ok(magic::is_picard(line))
    }

    /// The names over the cells of a row: those of the last title, or else of the last comment.
    pub fn names(&self, row: &Fields) -> Vec<&[u8]> {
        let names_in =
            |line| Vec::from_iter(split(line, row.delimiter).into_iter().map(words::trim));
        let title = self.titles.iter().rfind(|(_, text)| words::is_heading(text));
        let title = title.map_or(&[][..], |(_, text)| text);
        let (mut names, comment) = (names_in(title), names_in(&self.comment));
        // R and pandas print a label before each row, and no name above the labels.
        if row.cells.len() == names.len() + 1 && words::marks_row_labels(title, row.text) {
            names.insert(0, b"");
        }
        // A comment may be prose, or an old row.
        let has_all = [CHROMOSOMES, STARTS].iter().all(|list| find(&comment, list).is_some());
        let is_prose = row.delimiter == b' ' && self.options.columns.is_none() && !has_all;
        let is_row = comment.iter().any(|name| words::is_value(name));
        let is_header = !is_prose && !is_row && comment.len() >= row.cells.len();
        if is_header && names.len() < 3 { comment } else { names }
    }

    /// The columns that the format, the options or the header over a first `row` name. `None` is
    /// for the first columns.
    pub fn columns(&self, row: &Fields) -> Result<Option<Columns>> {
        let (names, first) = (self.names(row), self.role.first_columns(row.cells.len()));
        let header = quote(names.join(&row.delimiter));
        let way_out = message!("say which columns to read with " {columns "CHROM,START,END"}
            ", by their names or counted from 1");
        let named = |name, start, end| Ok(Some(Columns { name: Some(name), start, end }));
        match (self.format, &self.options.columns) {
            (Format::Vcf, _) => return named(0, 1, None),
            (Format::Gff, _) => return named(0, 3, Some(4)),
            (_, Some(flags)) => {
                let place = |flag: &String| match column::number(flag) {
                    Some(number) => Some(number - 1),
                    None => {
                        column::only(&column::places(&names, flag.trim_matches('#')), flag).ok()
                    }
                };
                let Some(at) = flags.iter().map(place).collect::<Option<Vec<_>>>() else {
                    refuse!("the header {header} does not have each of these names once; "(
                        way_out
                    ));
                };
                return named(at[0], at[1], at.get(2).copied().filter(|&end| end != at[1]));
            }
            _ if self.role == Role::Sizes => return Ok(None),
            _ => {}
        }
        let name = find(&names, CHROMOSOMES);
        require!(self.role != Role::Intervals || name.is_none(), "the header {header} has "
            "chromosomes, which would all go into one index; use " {format = "bed"});
        let start =
            find(&names, STARTS).or(find(&names, "pos position").filter(|_| first.end.is_none()));
        let end = first.end.and(find(&names, ENDS));
        if let Some(start) = start.filter(|_| end.is_some() == first.end.is_some()) {
            let before = start.checked_sub(1).filter(|&at| is_of_names(&names, &row.cells, at));
            if self.role == Role::Intervals {
                return Ok((row.cells.len() <= names.len()).then_some(Columns {
                    name: None,
                    start,
                    end,
                }));
            } else if let Some(name) = name.or(before) {
                return named(name, start, end);
            }
        } else if start.is_some()
            && find(&names, OTHERS).is_some()
            && mention(&names, "end stop").is_none()
        {
            refuse!("the header {header} has a start but no end; save the columns as "(
                self.role.form()
            ));
        }
        require!(first.name.is_none() || are_plainly_first(&names, &row.cells), "the header {header} "
            "does not show where the chromosome, the start and the end are; " (way_out));
        Ok(None)
    }

    /// Keeps a line above the first record if it is a title, and not a record with a mistake in it.
    pub fn passes_title(&mut self, row: &Fields, line: u64) -> bool {
        let is_data =
            |cell: &[u8]| words::is_data(cell) || cell.first().is_some_and(u8::is_ascii_digit);
        let is_title = if let Role::Queries(needed) = self.role {
            let is_name =
                |cell: &&&[u8]| mention(&[cell], &[STARTS, ENDS, OTHERS].join(" ")).is_some();
            let is_header = self.options.columns.is_some()
                || row.cells.iter().filter(is_name).count() >= needed;
            self.titles.is_empty() && is_header && !row.cells.iter().copied().any(is_data)
        } else if row.delimiter == b' ' {
            let is_sentence = row.cells.len() > 3 && words::is_title(row.text, Kind::Positions);
            is_sentence || !row.numbers().next().flatten().is_some_and(is_data)
        } else {
            !row.numbers().flatten().any(is_data)
        };
        let passes = match self.options.header {
            Some(true) if self.titles.is_empty() => true,
            Some(false) => false,
            _ => is_title && !row.fits() && self.titles.len() < MOST_TITLES,
        };
        self.titles.extend(passes.then(|| (line, row.text.to_vec())));
        passes
    }

    /// Looks for a sign in the first `row` that the table counts from 1, as R's GRanges do.
    pub fn check_width(&mut self, row: &Fields) {
        let width = find(&self.names(row), "width").and_then(|at| row.cells.get(at).copied());
        let numbers =
            row.numbers().chain([width]).map(|cell| parse_number(cell?).ok().map(u128::from));
        if matches!(Vec::from_iter(numbers)[..], [Some(start), Some(end), Some(width)] if start + width == end + 1)
        {
            self.from_one = Some("its width is end - start + 1");
        }
    }

    /// The notes. A text of titles alone is refused.
    pub fn finish(&self, has_begun: bool) -> Result<Vec<Message>> {
        if let (false, [(line, text), _, ..]) = (has_begun, &self.titles[..]) {
            let or = message!("; if they stand in other columns, add " {columns "CHROM,START,END"});
            refuse!("line {line}: " (quote(text)) " is not " (self.role.form()) ", and no line "
                "below it is" (if self.role == Role::Genome { or } else { "".into() }));
        }
        let mut notes = Vec::new();
        if let Some((line, text)) = self.titles.last() {
            let (titles, text) = (count(self.titles.len() as u64, "line"), quote(text));
            notes.push(message!("skipped {titles} above the data, up to line {line}: {text}"));
        }
        if let Some(why) = self.from_one.filter(|_| !self.options.one_based) {
            notes.push(message!("this table seems to count from 1, since {why}, but was read as "
                "counting from 0; if it does, add " {one_based = true}));
        }
        Ok(notes)
    }
}

/// What the name of a chromosome, or of a column of them, is likely to have in it.
const HINTS: &str = "chr contig scaffold";

/// Whether the column `at` is the first that has a name, or seems to hold chromosomes.
fn is_of_names(names: &[&[u8]], row: &[&[u8]], at: usize) -> bool {
    let hints = [names[at], row.get(at).copied().unwrap_or_default()];
    names[..at].iter().all(|name| name.is_empty()) || mention(&hints, HINTS).is_some()
}

/// Whether nothing in a header that is not understood, or in the `row` below it, points away from
/// the first three columns.
fn are_plainly_first(names: &[&[u8]], row: &[&[u8]]) -> bool {
    let number = |at: usize| parse_number(row.get(at)?).ok();
    // A number in the second column may be the chromosome, or a later cell may be.
    let may_be_later = number(2).is_some_and(|start| Some(start) <= number(3))
        || row.iter().skip(3).any(|cell| cell.starts_with(b"chr"));
    match (mention(names, HINTS), mention(names, "start begin")) {
        _ if names.len() < 3 => true,
        _ if find(&names[2..3], OTHERS).is_some() => false,
        (None, None) => !may_be_later || mention(&row[..1], HINTS).is_some(),
        (name, start) => matches!((name, start), (None | Some(0), None | Some(1))),
    }
}
