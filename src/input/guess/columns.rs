//! Finds the columns of a chromosome, a start and an end, from the lines above the records.
//!
//! As in tabix, VCF and GFF have theirs fixed, and `--columns` gives any others. Else a header names
//! them, or they are the first. A header that leaves doubt about that is refused.

use anyhow::{Result, bail};

use super::magic;
use super::titles::MOST_TITLES;
use super::words::{self, Kind};
use crate::error::{Message, message};
use crate::input::failure::{refuse, require};
use crate::input::options::{Format, Options};
use crate::input::show::{count, quote};
use crate::input::tables::number::parse_number;
use crate::input::tables::{column, rows};

const STARTS: &str = "start starts begin from chromstart txstart";
const ENDS: &str = "end ends stop to chromend txend";
const OTHERS: &str = "length len size width count pos position";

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

/// What stands above the records.
pub struct Heading<'a> {
    role: Role,
    pub format: Format,
    options: &'a Options,
    titles: Vec<(u64, Vec<u8>)>,
    /// The last comment, without its `#`.
    comment: Vec<u8>,
    /// Once the first record is known: the columns if they are not simply the first, and the cells
    /// of the header.
    settled: Option<(Option<Columns>, usize)>,
    /// What shows that the table counts from 1.
    from_one: Option<&'static str>,
}

fn mentions(cell: &[u8], list: &str) -> bool {
    let cell = String::from_utf8_lossy(cell).to_lowercase();
    list.split(' ').any(|word| cell.contains(word))
}

fn is_about_chromosomes(cell: &[u8]) -> bool {
    words::names_chromosomes(cell) || mentions(cell, "chr contig scaffold")
}

impl<'a> Heading<'a> {
    pub fn new(role: Role, format: Format, options: &'a Options) -> Self {
        let (titles, comment, settled, from_one) = Default::default();
        Self { role, format, options, titles, comment, settled, from_one }
    }

    /// What a line should hold, in words.
    pub fn form(&self) -> &'static str {
        match self.role {
            _ if self.format == Format::Vcf => "a variant of VCF",
            _ if self.format == Format::Gff => "a feature of GFF",
            Role::Genome => "a chromosome, a start and an end",
            Role::Sizes => "a name and a length",
            Role::Queries(1) => "a number",
            Role::Intervals | Role::Queries(_) => "a start and an end",
        }
    }

    /// Whether cells far into a line matter.
    pub fn needs_whole_lines(&self) -> bool {
        self.format == Format::Vcf || self.options.split
    }

    /// Whether a comment may follow the cells of a line.
    pub fn has_comments(&self) -> bool {
        !matches!(self.format, Format::Vcf | Format::Gff)
    }

    /// Whether spaces may part the first cells of a line that has `width` between tabs.
    pub fn may_mix_blanks(&self, columns: Columns, width: usize) -> bool {
        let named = self.settled.map_or_else(|| self.header(b'\t').len(), |(_, named)| named);
        (columns.name, columns.start) == (Some(0), 1) && self.has_comments() && width != named
    }

    /// The columns, if they are the first and a name that is not known beforehand is an error.
    pub fn columns_of_known_names(&self) -> Option<Columns> {
        let is_known = matches!(self.role, Role::Queries(_)) || self.options.genome.is_some();
        let columns = self.first_columns(3);
        let chosen =
            self.settled.map_or_else(|| self.chosen(b"", &[], b'\t'), |(chosen, _)| chosen);
        (is_known && chosen.is_none_or(|chosen| chosen == columns)).then_some(columns)
    }

    /// Whether a line is blank or a comment. Above the records, it may show the format.
    pub fn skips(&mut self, line: &[u8], has_begun: bool) -> Result<bool> {
        let bare = line.trim_ascii();
        let found = (!has_begun && self.options.columns.is_none())
            .then(|| magic::genome_table(bare))
            .flatten();
        if let Some(found) = found.filter(|&found| found != self.format) {
            require!(matches!(self.role, Role::Queries(_)) && self.options.format.is_none(),
                "this is " (found.name()) ", which has columns of its own and counts from 1; use "
                {format = found.name()});
            self.format = found;
        }
        if !has_begun && magic::is_picard(bare) {
            self.from_one = Some("it has the header of an interval list of Picard");
        } else if !words::is_comment(bare, false) {
            return Ok(bare.iter().all(|byte| b" \t,;\"".contains(byte)) || words::is_footer(bare));
        } else if !has_begun {
            self.comment = bare[1..].trim_ascii_start().to_vec();
        }
        Ok(true)
    }

    /// The last title that could be a header, or else the comment above the records.
    fn header_line(&self) -> &[u8] {
        let mut titles = self.titles.iter().rev().map(|(_, text)| &text[..]);
        let title = titles.find(|text| words::is_heading(text));
        let is_wide = |title: &&[u8]| {
            rows::delimiter(&self.comment)
                .is_none_or(|mark| mark == b' ' || rows::uses(title, mark))
        };
        title.filter(is_wide).unwrap_or(if self.options.header == Some(false) {
            &[]
        } else {
            &self.comment
        })
    }

    fn header(&self, delimiter: u8) -> Vec<&[u8]> {
        rows::fields(self.header_line(), delimiter).into_iter().map(words::trim).collect()
    }

    fn first_columns(&self, width: usize) -> Columns {
        let (has_name, has_end) = match self.role {
            Role::Queries(needed) => (width > needed, needed > 1),
            role => (role != Role::Intervals, role != Role::Sizes),
        };
        let start = usize::from(has_name);
        Columns { name: has_name.then_some(0), start, end: has_end.then_some(start + 1) }
    }

    /// The columns to read of a `row` that has these `cells`.
    pub fn columns(&self, row: &[u8], cells: &[&[u8]], delimiter: u8) -> Columns {
        let chosen =
            self.settled.map_or_else(|| self.chosen(row, cells, delimiter), |(chosen, _)| chosen);
        chosen.unwrap_or_else(|| self.first_columns(cells.len()))
    }

    /// The columns that the format, the options or the header name, over a first `row`.
    fn chosen(&self, row: &[u8], cells: &[&[u8]], delimiter: u8) -> Option<Columns> {
        let names = self.header(delimiter);
        // R and pandas print a label before each row, and no name above the labels.
        let labels = usize::from(
            cells.len() == names.len() + 1 && words::marks_row_labels(self.header_line(), row),
        );
        let find =
            |list| Some(names.iter().position(|name| words::is_one_of(name, list))? + labels);
        let (name, start, end) = match (self.format, &self.options.columns) {
            (Format::Vcf, _) => (Some(0), 1, None),
            (Format::Gff, _) => (Some(0), 3, Some(4)),
            (_, Some(flags)) => {
                let named = |flag: &str| {
                    column::only(&column::places(&names, flag.trim_start_matches('#')), flag).ok()
                };
                let place = |flag: &String| {
                    column::number(flag)
                        .map(|number| number - 1)
                        .or_else(|| Some(named(flag)? + labels))
                };
                let places = flags.iter().map(place).collect::<Option<Vec<_>>>()?;
                (Some(places[0]), places[1], places.get(2).copied().filter(|&end| end != places[1]))
            }
            _ if self.role == Role::Sizes
                || (self.header_line() == self.comment && cells.len() > names.len()) =>
            {
                return None;
            }
            _ if self.role == Role::Intervals && cells.len() > names.len() + labels => return None,
            _ if self.role == Role::Intervals => (None, find(STARTS)?, Some(find(ENDS)?)),
            _ => {
                let is_one = self.role == Role::Queries(1);
                let start = find(STARTS).or_else(|| find("pos position").filter(|_| is_one))?;
                let is_name = |&at: &usize| {
                    let about = [names.get(at.wrapping_sub(labels)), cells.get(at)];
                    names.iter().take(at - labels.min(at)).all(|name| name.is_empty())
                        || about.into_iter().flatten().any(|cell| is_about_chromosomes(cell))
                };
                let name = names
                    .iter()
                    .position(|name| words::names_chromosomes(name))
                    .map(|at| at + labels);
                let name = name.or(start.checked_sub(1).filter(is_name))?;
                (Some(name), start, if is_one { None } else { Some(find(ENDS)?) })
            }
        };
        Some(Columns { name, start, end })
    }

    /// Keeps a line above the first record if it is a title, and not a record with a mistake in it.
    pub fn passes_title(
        &mut self,
        text: &[u8],
        cells: &[&[u8]],
        (columns, delimiter): (Columns, u8),
        fits: bool,
        line: u64,
    ) -> bool {
        let is_data =
            |cell: &&[u8]| words::is_data(cell) || cell.first().is_some_and(u8::is_ascii_digit);
        let mut numbers =
            [columns.start].into_iter().chain(columns.end).filter_map(|at| cells.get(at).copied());
        let is_title = if let Role::Queries(needed) = self.role {
            let is_name = |cell: &&&[u8]| {
                words::is_one_of(cell, &[STARTS, ENDS, OTHERS].join(" "))
                    || mentions(cell, "start end")
            };
            let is_header =
                self.options.columns.is_some() || cells.iter().filter(is_name).count() >= needed;
            self.titles.is_empty() && is_header && !cells.iter().any(is_data)
        } else if delimiter == b' ' {
            !numbers.next().as_ref().is_some_and(is_data)
                || (cells.len() > 3 && words::is_title(text, Kind::Positions))
        } else {
            !numbers.any(|cell| is_data(&cell))
        };
        let passes = match self.options.header {
            Some(true) if self.titles.is_empty() => true,
            header => header != Some(false) && !fits && is_title && self.titles.len() < MOST_TITLES,
        };
        self.titles.extend(passes.then(|| (line, text.to_vec())));
        passes
    }

    /// Fixes the columns by the first `row`, unless its header shows them to be something else.
    pub fn settle(&mut self, row: &[u8], cells: &[&[u8]], delimiter: u8) -> Result<()> {
        let (chosen, header) = (self.chosen(row, cells, delimiter), quote(self.header_line()));
        let mut names = self.header(delimiter);
        // A comment is prose or an old row, unless it stands over the cells as names would.
        let is_prose = delimiter == b' '
            || names.len() < cells.len()
            || names.iter().any(|name| words::is_value(name));
        if self.header_line() == self.comment && is_prose && chosen.is_none() {
            names.clear();
        }
        let find = |list| names.iter().position(|name| words::is_one_of(name, list));
        let way_out = message!("say which columns to read with " {columns "CHROM,START,END"}
            ", by their names or counted from 1");
        require!(chosen.is_some() || self.options.columns.is_none(), "the header " (header)
            " does not have each of these names once; " (way_out));
        require!(self.role != Role::Intervals || !names.iter().any(|name| words::names_chromosomes(name)),
            "the header {header} has chromosomes, which would all go into one index; use "
            {format = "bed"});
        let first = self.first_columns(cells.len());
        if chosen.is_none()
            && first.end.is_some()
            && find(STARTS).and(find(OTHERS)).is_some()
            && find(ENDS).is_none()
        {
            bail!(
                "the header {header} has a start but no end; save the columns as {}",
                self.form()
            );
        }
        require!(
            chosen.is_some()
                || first.name.is_none()
                || self.role == Role::Sizes
                || are_plainly_first(&names, cells, first),
            "the header {header} does not show where the chromosome, the start and the end are; "(
                way_out
            )
        );

        let (Columns { start, end, .. }, named) = (chosen.unwrap_or(first), names.len());
        let width = find("width").map(|at| at + cells.len().saturating_sub(names.len()));
        let number = |at: Option<usize>| parse_number(cells.get(at?)?).ok().map(u128::from);
        if let [Some(start), Some(end), Some(width)] = [Some(start), end, width].map(number)
            && start + width == end + 1
        {
            self.from_one = Some("its width is end - start + 1");
        }
        self.settled = Some((chosen, named));
        Ok(())
    }

    pub fn refuse_third_number(&self, text: &[u8], cells: &[&[u8]]) -> Result<()> {
        let is_bare = self.role == Role::Intervals && matches!(self.settled, Some((None, _)));
        require!(!is_bare || !cells.get(2).is_some_and(|cell| words::is_value(cell)), (quote(text))
            " has more than two numbers; if the first is a chromosome, use " {format = "bed"}
            ", or else head the two columns with start and end");
        Ok(())
    }

    /// The notes. A text of titles alone is refused.
    pub fn finish(&self, has_begun: bool) -> Result<Vec<Message>> {
        if let (false, [(line, text), _, ..]) = (has_begun, &self.titles[..]) {
            let or = message!("; if they stand in other columns, add " {columns "CHROM,START,END"});
            refuse!("line {line}: " (quote(text)) " is not " (self.form()) ", and no line below it is"
                (if self.role == Role::Genome { or } else { "".into() }));
        }
        let skipped = self.titles.last().map(|(line, text)| {
            let (titles, text) = (count(self.titles.len() as u64, "line"), quote(text));
            message!("skipped {titles} above the data, up to line {line}: {text}")
        });
        let from_one = self.from_one.filter(|_| !self.options.one_based && self.has_comments()).map(|why| {
            message!("this table seems to count from 1, since {why}; it was read as counting from "
                "0, so if it does, add " {one_based = true})
        });
        Ok(skipped.into_iter().chain(from_one).collect())
    }
}

/// Whether nothing in a header that is not understood, or in the `row` below it, points away from
/// the `first` columns.
fn are_plainly_first(names: &[&[u8]], row: &[&[u8]], first: Columns) -> bool {
    let place = |is_about: &dyn Fn(&[u8]) -> bool| names.iter().position(|name| is_about(name));
    let (name, start) =
        (place(&is_about_chromosomes), place(&|name| mentions(name, "start begin")));
    let is_other = |at: usize| {
        names.get(at).is_some_and(|name| {
            words::is_one_of(name, OTHERS) || words::is_one_of(name, "id name score value")
        })
    };
    let number = |at: usize| parse_number(row.get(at)?).ok();
    // A number in the second column may be the chromosome, or a later cell may be.
    let may_be_later = number(2).is_some_and(|start| Some(start) <= number(3))
        || row.iter().skip(3).any(|cell| cell.starts_with(b"chr"));
    names.len() < 3
        || (name.is_none_or(|at| at == 0)
            && start.is_none_or(|at| at == 1)
            && !first.end.is_some_and(is_other)
            && (name.or(start).is_some() || is_about_chromosomes(row[0]) || !may_be_later))
}
