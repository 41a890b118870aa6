//! The patterns of a search: lines, or the records of FASTA and FASTQ.

use anyhow::{Context, Result, bail, ensure};

use super::build::Input;
use super::compression::unpack;
use super::formats::fasta;
use super::options::Compression;
use super::show::{count, quote};
use super::source::Source;
use super::tables::rows::Rows;
use crate::error::{Error, Message};
use crate::storage::reserve;

/// A batch ends at so many patterns or bytes.
const BATCH: (usize, usize) = (1 << 16, 16 << 20);

/// How [`Input::read_patterns`], which has an example, cuts its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternSyntax {
    /// A pattern on each line of a text, which may be compressed, be UTF-16 or have CRLF.
    Lines,
    /// Likewise without the spaces around each. A text that starts with `>` is FASTA, and one that
    /// starts with `@` is FASTQ.
    Bases,
    /// The bytes between one `\n` and the next, exactly.
    Verbatim,
}

impl Input<'_> {
    /// Gives `take` the patterns of a text in batches, and returns the notes.
    ///
    /// A batch of lines also ends where the next read may have to wait. A blank line is an
    /// error, unless only blank lines follow it. A record without bases gives an empty pattern, and
    /// a note. An error of `take` ends the reading.
    ///
    /// ```
    /// use spider_index::input::{Input, PatternSyntax};
    ///
    /// let mut reads = Vec::new();
    /// let input = Input::from_reader(&b"@one\nGATT\n+\nIIII\n"[..], "reads.fq", None);
    /// input.read_patterns(PatternSyntax::Bases, |batch| {
    ///     reads.extend(batch.iter().map(|read| read.to_vec()));
    ///     Ok::<(), spider_index::Error>(())
    /// })?;
    /// assert_eq!(reads, [b"GATT"]);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn read_patterns<E: From<Error>>(
        self,
        syntax: PatternSyntax,
        mut take: impl FnMut(&[&[u8]]) -> Result<(), E>,
    ) -> Result<Vec<Message>, E> {
        let mut stopped = None;
        let take = &mut |patterns: &[&[u8]]| {
            stopped = stopped.take().or_else(|| take(patterns).err());
            if stopped.is_some() { bail!("the reading was stopped") } else { Ok(()) }
        };
        let notes = self.read_source(|_, source| {
            let mut batch = Batch { bytes: Vec::new(), ends: Vec::new(), empty: None, take };
            let notes = read(source, syntax, &mut batch);
            // The patterns before a fault are answered too.
            batch.flush().and(notes)
        });
        stopped.map_or_else(|| Ok(notes?), Err)
    }
}

type Take<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<()>;

struct Batch<'a> {
    /// The patterns, and then the start of the next.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The line of the first record without bases, and how many there were.
    empty: Option<(u64, u64)>,
    take: Take<'a>,
}

impl Batch<'_> {
    fn append(&mut self, piece: &[u8]) -> Result<()> {
        reserve(&mut self.bytes, piece.len()).context("out of memory for a long pattern")?;
        self.bytes.extend_from_slice(piece);
        Ok(())
    }

    /// Ends the pattern of the record that starts at `line`.
    fn end(&mut self, line: u64) -> Result<()> {
        if self.bytes.len() == *self.ends.last().unwrap_or(&0) {
            self.empty.get_or_insert((line, 0)).1 += 1;
        }
        self.ends.push(self.bytes.len());
        if self.ends.len() >= BATCH.0 || self.bytes.len() >= BATCH.1 {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        let mut start = 0;
        let cut = |end: usize| &self.bytes[std::mem::replace(&mut start, end)..end];
        let patterns = Vec::from_iter(self.ends.drain(..).map(cut));
        let taken = if patterns.is_empty() { Ok(()) } else { (self.take)(&patterns) };
        self.bytes.drain(..start);
        taken
    }

    /// Reads a line, unless there is none. What is in hand is answered before any wait for it.
    fn next_line(&mut self, rows: &mut Rows, line: &mut Vec<u8>) -> Result<bool> {
        if memchr::memchr(b'\n', rows.text.buffered()).is_none() {
            self.flush()?;
        }
        let is_there = !rows.text.peek(1)?.is_empty();
        rows.pass_line(Some(line)).map(|()| is_there)
    }
}

fn read(mut source: Source, syntax: PatternSyntax, batch: &mut Batch) -> Result<Vec<Message>> {
    if syntax == PatternSyntax::Verbatim {
        return read_lines(&mut Rows { text: source, line: 1 }, false, batch).map(|()| Vec::new());
    }
    let is_packed = source.may_be_packed()?;
    let (mut source, layers) =
        unpack(source, if is_packed { Compression::Auto } else { Compression::None })?;
    let rows = &mut Rows::new(&mut source);
    let first = match syntax {
        PatternSyntax::Bases => first_mark(rows)?,
        _ => None,
    };
    match first {
        Some(b'>' | b';' | b'#') => read_fasta(rows, batch),
        Some(b'@') => read_fastq(rows, batch),
        _ => read_lines(rows, syntax == PatternSyntax::Bases, batch),
    }?;
    let empty = batch.empty.map(|(line, records)| {
        let records = count(records, "record");
        format!("no bases, and so no hits, in {records}; the first is at line {line}").into()
    });
    Ok(layers.note().into_iter().chain(empty).collect())
}

/// The first byte that is not a space or a line end.
fn first_mark(rows: &mut Rows) -> Result<Option<u8>> {
    while rows.text.buffered().trim_ascii_start().is_empty() && rows.text.read_more()? {}
    Ok(rows.text.buffered().trim_ascii_start().first().copied())
}

fn read_lines(rows: &mut Rows, trims: bool, batch: &mut Batch) -> Result<()> {
    let (mut line, mut blank) = (Vec::new(), None);
    while batch.next_line(rows, &mut line)? {
        match (if trims { line.trim_ascii() } else { &line }, blank) {
            ([], _) => blank = blank.or(Some(rows.line - 1)),
            (_, Some(blank)) => bail!("line {blank}: the pattern is empty; remove the line"),
            (pattern, None) => batch.append(pattern).and_then(|()| batch.end(rows.line - 1))?,
        }
    }
    Ok(())
}

fn read_fasta(rows: &mut Rows, batch: &mut Batch) -> Result<()> {
    let mut records = fasta::Records::default();
    while let Some((_, line)) = records.next_header(rows)? {
        records.read_bases(rows, |bases| batch.append(bases))?;
        batch.end(line)?;
    }
    Ok(())
}

/// A record is a header, the bases, a line that starts with `+`, and a quality for each base. The
/// bases and the qualities may be wrapped, and only their count says where the qualities end.
fn read_fastq(rows: &mut Rows, batch: &mut Batch) -> Result<()> {
    let mut line = Vec::new();
    while batch.next_line(rows, &mut line)? {
        let first = rows.line - 1;
        match line.trim_ascii() {
            [] => continue,
            [b'@', ..] => {}
            text => bail!(
                "line {first}: {} is not a header; start the record with a line like @name",
                quote(text)
            ),
        }
        let (mut bases, mut qualities) = (0, 0);
        let mut next = |batch: &mut Batch, line: &mut Vec<u8>| {
            ensure!(
                batch.next_line(rows, line)?,
                "line {first}: the record is cut short; copy the file again"
            );
            Ok(())
        };
        loop {
            next(batch, &mut line)?;
            match line.trim_ascii() {
                [b'+', ..] => break,
                [b'@', ..] => bail!("line {first}: the record has no qualities; mend or remove it"),
                text => bases += batch.append(text).map(|()| text.len())?,
            }
        }
        while qualities < bases {
            next(batch, &mut line)?;
            qualities += line.trim_ascii().len();
        }
        ensure!(
            qualities == bases,
            "line {first}: the record does not have a quality for each of its {bases} bases; mend or remove it"
        );
        batch.end(first)?;
    }
    Ok(())
}
