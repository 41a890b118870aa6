//! Keeps bits until their number is known, in space that follows their runs.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;

use tempfile::SpooledTempFile;
use zerocopy::IntoBytes;

use super::container::Container;
use super::counts::Counts;
use crate::arch::Cpu;
use crate::error::Result;
use crate::integers::List;

/// Bytes that stay in memory, even where there is a folder.
const IN_MEMORY: usize = 4 << 20;

/// Bytes that are worth a write or a read.
const BUFFER: usize = 64 << 10;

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

pub(crate) struct Spool {
    pub counts: Counts,
    file: SpooledTempFile,
    buffer: Vec<u8>,
    /// Where the last record ends.
    end: u64,
    /// The latest run, which may yet grow.
    open: Range<u64>,
    list: List,
}

impl Spool {
    /// Without a folder, all stays in memory.
    pub(crate) fn new(folder: Option<&Path>) -> Self {
        let file = match folder {
            Some(folder) => tempfile::spooled_tempfile_in(IN_MEMORY, folder),
            None => tempfile::spooled_tempfile(usize::MAX),
        };
        let (counts, list) = Default::default();
        Self { counts, file, buffer: Vec::new(), end: 0, open: 0..0, list }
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
        let is_thin = 32 * ones.min(edges) <= len;
        self.start_record(
            if matches!(container, Container::Bits(_)) && !is_thin { BITS } else { LIST },
            range,
        )?;
        let mut list = std::mem::take(&mut self.list);
        match container {
            Container::Points(points) => self.put_list(points, false),
            Container::Edges(edges) => self.put_list(edges, true),
            Container::Bits(words) if !is_thin => self.buffer.extend(words),
            Container::Bits(_) if ones <= edges => {
                self.put_list(container.points(cpu, &mut list), false)
            }
            Container::Bits(_) => self.put_list(container.edges(cpu, &mut list), true),
        }
        self.list = list;
        Ok(())
    }

    fn put_list(&mut self, list: &[u32], has_edges: bool) {
        self.put(2 * list.len() as u64 + u64::from(has_edges));
        self.buffer.extend(list.as_bytes());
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
            1 => self.start_record(ONE, run),
            _ => self.start_record(RUN, run),
        }
    }

    #[inline]
    fn start_record(&mut self, kind: u64, range: Range<u64>) -> Result<()> {
        if self.buffer.len() >= BUFFER {
            self.file.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        self.put((range.start - self.end) << 2 | kind);
        if kind != ONE {
            self.put(range.end - range.start);
        }
        self.end = range.end;
        Ok(())
    }

    #[inline]
    fn put(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.buffer.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.buffer.push(number as u8);
    }

    /// Visits all that was pushed, in order.
    pub(crate) fn replay(mut self, mut visit: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
        self.close_run()?;
        let capacity = self.file.stream_position()?.min(BUFFER as u64 / 16) as usize;
        self.file.rewind()?;
        let mut records = BufReader::with_capacity(capacity, self.file).chain(&self.buffer[..]);
        let (mut end, mut words) = (0, Vec::new());
        while end < self.end {
            let head = take(&mut records)?;
            let start = end + (head >> 2);
            end = start + if head & 3 == ONE { 1 } else { take(&mut records)? };
            visit(match head & 3 {
                BITS => {
                    words.resize((end - start).div_ceil(64) as usize * 8, 0);
                    records.read_exact(&mut words)?;
                    Piece::Container(start..end, Container::Bits(&words))
                }
                LIST => {
                    let head = take(&mut records)?;
                    self.list.truncate(0);
                    let list = self.list.room(head as usize / 2);
                    records.read_exact(list.as_mut_bytes())?;
                    let form = if head % 2 == 1 { Container::Edges } else { Container::Points };
                    Piece::Container(start..end, form(list))
                }
                _ => Piece::Run(start..end),
            })?;
        }
        Ok(())
    }
}

#[inline]
fn take(records: &mut impl BufRead) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *records.fill_buf()?.first().ok_or(io::ErrorKind::UnexpectedEof)?;
        records.consume(1);
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Ok(number)
}
