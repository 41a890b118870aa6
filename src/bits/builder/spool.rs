//! Keeps bits until their number is known, in space that follows their runs.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use zerocopy::IntoBytes;

use super::container::Container;
use super::counts::Counts;
use crate::arch::Cpu;
use crate::error::Result;
use crate::integers::List;
use crate::storage::{reserve, reserve_exact};

/// Bytes that stay in memory, even where there is a folder.
const IN_MEMORY: usize = 4 << 20;

/// Bytes of a chunk, unless one record needs more.
const CHUNK: usize = 64 << 10;

/// The most bytes of a record, without its bits or its list.
const HEAD: usize = 24;

/// A record starts with the zeros before it, shifted up past one of these. All numbers have seven
/// bits a byte, and a set top bit says that more follow.
const ONE: u64 = 0;
/// Its length follows.
const RUN: u64 = 1;
/// Their number follows, and then the bits, in whole words.
const BITS: u64 = 2;
/// The number of bits follows. Then comes the length of a list, doubled and plus 1 if it has edges
/// and not points, and then the list as it is in memory.
const LIST: u64 = 3;

/// Some bits, and where they start. All between two pieces are zeros.
pub(crate) enum Piece<'a> {
    Run(Range<u64>),
    Container(Range<u64>, Container<'a>),
}

#[derive(Default)]
pub(crate) struct Spool {
    pub counts: Counts,
    /// The records are in chunks: first those of the file, each after its length, then those that
    /// are full, and then the last.
    file: Option<File>,
    full: Vec<Vec<u8>>,
    last: Vec<u8>,
    /// The bytes that all but the last chunk have taken.
    held: usize,
    folder: Option<PathBuf>,
    /// Where the last record ends.
    end: u64,
    /// The latest run, which may yet grow.
    open: Range<u64>,
    list: List,
}

impl Spool {
    /// Without a folder, all stays in memory.
    pub(crate) fn new(folder: Option<&Path>) -> Self {
        Self { folder: folder.map(Path::to_owned), ..Self::default() }
    }

    #[inline]
    pub(crate) fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        let start = self.counts.len;
        if count == 0 {
            return Ok(());
        }
        self.counts.add_run(bit, count);
        if bit { self.keep_run(start..start + count) } else { Ok(()) }
    }

    /// Appends `len` bits, of which there is at least one. Thin ones are kept as a list.
    pub(crate) fn push_container(
        &mut self,
        cpu: Cpu,
        container: Container<'_>,
        len: u64,
    ) -> Result<()> {
        let before = self.counts;
        self.counts.add_container(cpu, container, len);
        let (ones, edges) = (self.counts.ones - before.ones, 2 * (self.counts.runs - before.runs));
        let range = before.len..before.len + len;
        if ones == 0 || ones == len {
            return if ones == 0 { Ok(()) } else { self.keep_run(range) };
        }
        self.close_run()?;
        let (is_thin, mut scratch) = (32 * ones.min(edges) <= len, std::mem::take(&mut self.list));
        let (list, has_edges) = match container {
            Container::Points(points) => (points, false),
            Container::Edges(edges) => (edges, true),
            Container::Bits(words) if !is_thin => {
                self.start_record(BITS, range, words.len())?;
                self.last.extend(words);
                return Ok(());
            }
            Container::Bits(_) if ones <= edges => (container.points(cpu, &mut scratch), false),
            Container::Bits(_) => (container.edges(cpu, &mut scratch), true),
        };
        self.start_record(LIST, range, size_of_val(list))?;
        self.put(2 * list.len() as u64 + u64::from(has_edges));
        self.last.extend(list.as_bytes());
        self.list = scratch;
        Ok(())
    }

    #[inline]
    fn keep_run(&mut self, run: Range<u64>) -> Result<()> {
        if self.open.end != run.start {
            self.close_run()?;
            self.open.start = run.start;
        }
        self.open.end = run.end;
        Ok(())
    }

    #[inline]
    fn close_run(&mut self) -> Result<()> {
        let run = self.open.clone();
        self.open.start = run.end;
        match run.end - run.start {
            0 => Ok(()),
            1 => self.start_record(ONE, run, 0),
            _ => self.start_record(RUN, run, 0),
        }
    }

    /// So many bytes of bits or of a list will follow.
    #[inline]
    fn start_record(&mut self, kind: u64, range: Range<u64>, bytes: usize) -> Result<()> {
        if self.last.capacity() - self.last.len() < HEAD + bytes {
            self.make_room(HEAD + bytes)?;
        }
        self.put((range.start - self.end) << 2 | kind);
        if kind != ONE {
            self.put(range.end - range.start);
        }
        self.end = range.end;
        Ok(())
    }

    /// The first chunk grows with its records, so that a small index costs little.
    #[cold]
    fn make_room(&mut self, bytes: usize) -> io::Result<()> {
        if self.last.len() + bytes <= CHUNK || self.last.is_empty() {
            return reserve(&mut self.last, bytes);
        }
        self.held += self.last.len();
        reserve(&mut self.full, 1)?;
        self.full.push(std::mem::take(&mut self.last));
        if let Some(folder) = self.folder.as_ref().filter(|_| self.held >= IN_MEMORY) {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(folder)?),
            };
            for chunk in self.full.drain(..) {
                file.write_all(chunk.len().as_bytes())?;
                file.write_all(&chunk)?;
            }
        }
        reserve_exact(&mut self.last, bytes.max(CHUNK))
    }

    #[inline]
    fn put(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.last.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.last.push(number as u8);
    }

    /// Visits all that was pushed, in order.
    pub(crate) fn replay(mut self, mut visit: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
        self.close_run()?;
        let (mut end, mut list) = (0, self.list);
        let mut replay = |chunk: &[u8]| replay_chunk(chunk, &mut end, &mut list, &mut visit);
        if let Some(mut file) = self.file {
            let (bytes, mut chunk) = (file.stream_position()?, Vec::new());
            file.rewind()?;
            let mut file = file.take(bytes);
            while file.limit() > 0 {
                let mut len = 0usize;
                file.read_exact(len.as_mut_bytes())?;
                chunk.resize(len, 0);
                file.read_exact(&mut chunk)?;
                replay(&chunk)?;
            }
        }
        self.full.into_iter().chain([self.last]).try_for_each(|chunk| replay(&chunk))
    }
}

/// `end` is that of the record before.
fn replay_chunk(
    mut records: &[u8],
    end: &mut u64,
    list: &mut List,
    visit: &mut impl FnMut(Piece<'_>) -> Result<()>,
) -> Result<()> {
    while !records.is_empty() {
        let head = take(&mut records);
        let start = *end + (head >> 2);
        *end = start + if head & 3 == ONE { 1 } else { take(&mut records) };
        visit(match head & 3 {
            BITS => {
                let words;
                (words, records) = records.split_at((*end - start).div_ceil(64) as usize * 8);
                Piece::Container(start..*end, Container::Bits(words))
            }
            LIST => {
                let head = take(&mut records);
                list.truncate(0);
                let list = list.room(head as usize / 2);
                records.read_exact(list.as_mut_bytes())?;
                let form = if head % 2 == 1 { Container::Edges } else { Container::Points };
                Piece::Container(start..*end, form(list))
            }
            _ => Piece::Run(start..*end),
        })?;
    }
    Ok(())
}

#[inline]
fn take(records: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = records.split_off_first() {
        (number, shift) = (number | u64::from(byte & 0x7f) << shift, shift + 7);
        if byte < 0x80 {
            break;
        }
    }
    number
}
