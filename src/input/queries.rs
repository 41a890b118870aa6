//! What `query` reads from its standard input.

use std::cell::RefCell;
use std::io::{self, Read};
use std::ops::Range;

use anyhow::Result;

use super::compression;
use super::failure::{convert, require};
use super::formats::genome::spans::Spans;
use super::options::{Format, Options};
use super::source::{ReadBy, Source};
use super::tables;
use super::tables::fields::Role;
use super::tables::number::{digits, plain};
use super::tables::records::Records;
use super::tables::rows::Rows;
use crate::error::{Error, Message, Part};

/// What [`read_queries`], which has an example, finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query<'a> {
    /// A number of a list.
    Number(u64),
    /// The end of a line of the list, or of its brackets, that had numbers.
    EndOfRow,
    /// A line that holds one query.
    #[non_exhaustive]
    Line {
        /// The name of the index to ask, if the line has one.
        name: Option<&'a [u8]>,
        /// A position or a rank, or the start of an interval. It counts from 0.
        start: u64,
        /// The end of the interval, which is excluded.
        end: Option<u64>,
        /// With [`Options::split`], the blocks of the interval if it has any.
        blocks: &'a [Range<u64>],
    },
    /// The next read may have to wait, so this is the time to answer.
    Wait,
}

/// Gives `take` the queries of a text as they come, and returns the notes. An error of `take`
/// ends the reading, and gains its line.
///
/// Without `per_line`, the text is a list of numbers. With it, each line has that many numbers, one
/// or two, and a line with more cells starts with a name. Such lines are read as
/// [`Input`](super::Input) reads a genome table: by the `options`, or as VCF or GFF if they show that.
///
/// ```
/// use spider_index::input::{Options, Query, read_queries};
///
/// let mut covered = 0;
/// let mut lines = &b"chr1 0 10\nchr2 5 7\n"[..];
/// read_queries(&mut lines, &Options::default(), Some(2), |query| {
///     if let Query::Line { start, end: Some(end), .. } = query {
///         covered += end.checked_sub(start).ok_or("the start is past the end")?;
///     }
///     Ok::<(), &str>(())
/// })?;
/// assert_eq!(covered, 12);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub fn read_queries<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
    reader: &mut dyn Read,
    options: &Options,
    per_line: Option<usize>,
    take: impl FnMut(Query) -> Result<(), E>,
) -> Result<Vec<Message>, Error> {
    let (take, mut stopped) = (RefCell::new(take), None);
    let take = |query: Query| {
        take.borrow_mut()(query).map_err(|error| anyhow::Error::from_boxed(error.into()))
    };
    let patient = ReadBy(|out: &mut [u8]| {
        stopped = take(Query::Wait).err();
        if stopped.is_some() { Err(io::ErrorKind::Other.into()) } else { reader.read(out) }
    });
    let notes = read(Source::new(patient, None), options, per_line, take);
    stopped.map_or(notes, Err).map_err(convert)
}

fn read(
    mut source: Source,
    options: &Options,
    per_line: Option<usize>,
    take: impl Fn(Query) -> Result<()>,
) -> Result<Vec<Message>> {
    if source.may_be_packed()? {
        source = compression::unpack(source, options.compression)?.0;
    }
    let mut rows = Rows::new(&mut source);
    let format = options.format.unwrap_or(Format::Bed);
    let Some(needed) = per_line else {
        let is_plain = options.format.is_none() && options.implied_format()?.is_none();
        require!(is_plain, {format} ", " {columns} ", " {split = true} " and " {one_based = true}
            " are for lines that name their indexes, and these are a list of numbers");
        return tables::read_numbers(rows, |number| {
            take(number.map_or(Query::EndOfRow, Query::Number))
        });
    };
    options.check_flags(format, &Part::Choice("format", format.name()).into())?;
    require!(matches!(format, Format::Bed | Format::Vcf | Format::Gff), "queries are not read as "
        (format.name()) "; use " {format = "bed"} ", vcf or gff");
    let (records, mut spans) =
        (Records::new(Role::Queries(needed.clamp(1, 2)), format, options), Spans::new(options));
    let mut notes = records.read(&mut rows, |row| {
        let (Range { start, end }, name) = (spans.of(&row)?, row.name);
        let is_interval = needed > 1 || row.format != Format::Bed || row.end.is_some();
        // Where one number is needed, the next may be an end.
        let next = || plain(digits(row.rest.0).0).filter(|&next| next > row.start);
        take(Query::Line {
            name,
            start,
            end: is_interval.then_some(end).or_else(next),
            blocks: &spans.blocks,
        })
    })?;
    notes.extend(spans.note().filter(|_| needed > 1));
    Ok(notes)
}
