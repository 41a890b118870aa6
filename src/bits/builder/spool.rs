//! Keeps bits until their number is known, in space that follows their runs.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;

use tempfile::SpooledTempFile;

use crate::arch::{Cpu, Job, Ops};
use crate::error::Result;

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

/// Some bits, and where they start. All between two pieces are zeros.
pub(crate) enum Piece<'a> {
    Run(Range<u64>),
    Bits(Range<u64>, &'a [u8]),
}

/// The exact counts of some bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub len: u64,
    pub ones: u64,
    pub runs: u64,
    ends_in_one: bool,
}

impl Counts {
    /// Adds `len` bits, which are whole words with zeros after them.
    pub(crate) fn add_bits(&mut self, cpu: Cpu, words: &[u8], len: u64) {
        let (ones, runs) = cpu.run(CountRuns(words.as_chunks().0, self.ends_in_one));
        (self.len, self.ones, self.runs) = (self.len + len, self.ones + ones, self.runs + runs);
        if let Some(last) = len.checked_sub(1) {
            self.ends_in_one = words[last as usize / 8] >> (last % 8) & 1 == 1;
        }
    }
}

struct CountRuns<'a>(&'a [[u8; 8]], bool);

impl Job for CountRuns<'_> {
    type Output = (u64, u64);

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> (u64, u64) {
        let (mut ones, mut runs, mut carry) = (0, 0, u64::from(self.1));
        for &word in self.0 {
            let word = u64::from_le_bytes(word);
            ones += u64::from(word.count_ones());
            runs += u64::from((word & !(word << 1 | carry)).count_ones());
            carry = word >> 63;
        }
        (ones, runs)
    }
}

/// Visits the runs of whole words that start at position `start`. One that crosses from a word to
/// the next comes in two.
#[inline]
pub(crate) fn for_each_run(
    words: &[u8],
    start: u64,
    mut visit: impl FnMut(Range<u64>) -> Result<()>,
) -> Result<()> {
    for (&word, start) in words.as_chunks().0.iter().zip((start..).step_by(64)) {
        let mut word = u64::from_le_bytes(word);
        while word != 0 {
            // Adding its lowest one clears the lowest run, and sets the bit after it.
            let carried = word.wrapping_add(word & word.wrapping_neg());
            visit(
                start + u64::from(word.trailing_zeros())
                    ..start + u64::from(carried.trailing_zeros()),
            )?;
            word &= carried;
        }
    }
    Ok(())
}

pub(crate) struct Spool {
    pub counts: Counts,
    file: SpooledTempFile,
    buffer: Vec<u8>,
    /// Where the last record ends.
    end: u64,
    /// The latest run, which may yet grow.
    open: Range<u64>,
}

impl Spool {
    /// Without a folder, all stays in memory.
    pub(crate) fn new(folder: Option<&Path>) -> Self {
        let file = match folder {
            Some(folder) => tempfile::spooled_tempfile_in(IN_MEMORY, folder),
            None => tempfile::spooled_tempfile(usize::MAX),
        };
        Self { counts: Counts::default(), file, buffer: Vec::new(), end: 0, open: 0..0 }
    }

    #[inline]
    pub(crate) fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        let (start, counts) = (self.counts.len, &mut self.counts);
        if count == 0 {
            return Ok(());
        }
        counts.runs += u64::from(bit && !counts.ends_in_one);
        (counts.len, counts.ends_in_one) = (start + count, bit);
        if bit {
            counts.ones += count;
            self.keep_run(start..start + count)?;
        }
        Ok(())
    }

    /// Appends `len` bits, which are whole words with zeros after them.
    pub(crate) fn push_words(&mut self, cpu: Cpu, words: &[u8], len: u64) -> Result<()> {
        let before = self.counts;
        self.counts.add_bits(cpu, words, len);
        if 4 * (self.counts.runs - before.runs) <= words.len() as u64 {
            return for_each_run(words, before.len, |run| self.keep_run(run));
        }
        self.close_run()?;
        self.start_record(BITS, before.len..before.len + len)?;
        self.buffer.extend(words);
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
        self.file.rewind()?;
        let capacity = (self.end / 2 + 64).min(BUFFER as u64) as usize;
        let mut records = BufReader::with_capacity(capacity, self.file.chain(&self.buffer[..]));
        let (mut end, mut words) = (0, Vec::new());
        while end < self.end {
            let head = take(&mut records)?;
            let start = end + (head >> 2);
            end = start + if head & 3 == ONE { 1 } else { take(&mut records)? };
            if head & 3 == BITS {
                words.resize((end - start).div_ceil(64) as usize * 8, 0);
                records.read_exact(&mut words)?;
                visit(Piece::Bits(start..end, &words))?;
            } else {
                visit(Piece::Run(start..end))?;
            }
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
