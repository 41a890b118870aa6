//! Numbers that wait in a scratch file, at a byte or two each if they are small.

use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;

use crate::input::options::Options;
use crate::storage::reserve_exact;

const FAILED: &str = "cannot use a scratch file";
const PIECE: usize = 64 << 10;

pub struct Scratch {
    file: BufWriter<SpooledTempFile>,
    /// Where the next number will start.
    pub end: u64,
}

impl Scratch {
    pub fn new(options: &Options) -> Self {
        Self { file: BufWriter::with_capacity(PIECE, options.scratch_file()), end: 0 }
    }

    #[inline]
    pub fn push(&mut self, mut number: u64) -> Result<()> {
        // Seven bits a byte; a set top bit says that more follow.
        loop {
            let byte = number as u8 | if number >= 0x80 { 0x80 } else { 0 };
            self.file.write_all(&[byte]).context(FAILED)?;
            (number, self.end) = (number >> 7, self.end + 1);
            if number == 0 {
                return Ok(());
            }
        }
    }

    /// Gives `take` the numbers between two `end`s, `N` at a time. None may be
    /// pushed afterwards.
    pub fn read<const N: usize>(
        &mut self,
        place: Range<u64>,
        mut take: impl FnMut(&[[u64; N]]) -> Result<()>,
    ) -> Result<()> {
        self.file.seek(SeekFrom::Start(place.start)).context(FAILED)?;
        let (mut bytes, mut numbers, mut number, mut shift) = (Vec::new(), Vec::new(), 0, 0);
        for start in place.clone().step_by(PIECE) {
            bytes.resize((place.end - start).min(PIECE as u64) as usize, 0);
            self.file.get_mut().read_exact(&mut bytes).context(FAILED)?;
            for &byte in &bytes {
                number |= u64::from(byte & 0x7f) << shift;
                shift += 7;
                if byte < 0x80 {
                    numbers.push(number);
                    (number, shift) = (0, 0);
                }
            }
            take(numbers.as_chunks().0)?;
            numbers.drain(..numbers.len() - numbers.len() % N);
        }
        Ok(())
    }
}

/// Appends to what waits in memory. It grows by an eighth, to take little more than it holds.
#[inline]
pub fn hold<T>(held: &mut Vec<T>, item: T) -> Result<()> {
    if held.len() == held.capacity() {
        let grown = reserve_exact(held, held.len() / 8 + 1024);
        grown.context("out of memory for the rows that are not in order; sort them first")?;
    }
    held.push(item);
    Ok(())
}
