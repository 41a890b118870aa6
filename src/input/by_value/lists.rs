//! Many lists of rising rows that grow side by side, in bounded memory.
//!
//! A list holds the gaps between its rows, at seven bits a byte; a set top bit says that more
//! follow. Once the lists are too large, they all go to a scratch file as one *segment*, each after
//! its length. The lists are taken in their order, so each segment is read from start to end.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::mem;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::storage;

/// The bytes that the lists may take in memory, if there is a folder for the rest.
const IN_MEMORY: usize = if cfg!(test) { 4096 } else { 64 << 20 };

/// The bytes of the longest gap.
const LONGEST: usize = 10;

/// Rows that are handed over at a time.
const CHUNK: usize = 4096;

#[derive(Default)]
struct List {
    gaps: Vec<u8>,
    last: u64,
}

struct Segment {
    /// Where the next list to be taken starts.
    offset: u64,
    lists: usize,
}

#[derive(Default)]
pub struct Lists {
    lists: Vec<List>,
    /// The sum of their capacities.
    held: usize,
    folder: Option<PathBuf>,
    scratch: Option<File>,
    segments: Vec<Segment>,
}

impl Lists {
    /// Without a folder, all stays in memory.
    pub fn new(folder: Option<&Path>) -> Self {
        Self { folder: folder.map(Path::to_owned), ..Self::default() }
    }

    /// Adds an empty list, and returns its number.
    pub fn add(&mut self) -> io::Result<usize> {
        storage::reserve(&mut self.lists, 1)?;
        self.lists.push(List::default());
        Ok(self.lists.len() - 1)
    }

    #[inline]
    pub fn push(&mut self, number: usize, row: u64) -> Result<()> {
        let gaps = &self.lists[number].gaps;
        if gaps.capacity() - gaps.len() < LONGEST {
            self.grow(number).map_err(|error| self.blame(error))?;
        }
        let List { gaps, last } = &mut self.lists[number];
        let mut gap = row - mem::replace(last, row);
        while gap >= 0x80 {
            gaps.push(gap as u8 | 0x80);
            gap >>= 7;
        }
        gaps.push(gap as u8);
        Ok(())
    }

    /// Gives `visit` the rows of a list, some at a time. Each list must be taken in its turn.
    pub fn take(
        &mut self,
        number: usize,
        mut visit: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        let (mut rows, mut row) = (Vec::new(), 0);
        for segment in 0..=self.segments.len() {
            let (mut shift, gaps) =
                (0, self.read(number, segment).map_err(|error| self.blame(error))?);
            for bytes in gaps.chunks(CHUNK) {
                // Each byte writes its row, and only the last byte of a gap moves on.
                rows.resize(bytes.len(), 0);
                let mut count = 0;
                for &byte in bytes {
                    row += u64::from(byte & 0x7f) << shift;
                    rows[count] = row;
                    count += usize::from(byte < 0x80);
                    shift = (shift + 7) * u32::from(byte >> 7);
                }
                visit(&rows[..count])?;
            }
        }
        Ok(())
    }

    /// A list's part of a segment or, after the last of those, the part that is in memory.
    fn read(&mut self, number: usize, segment: usize) -> io::Result<Vec<u8>> {
        let (Some(segment), Some(file)) = (self.segments.get_mut(segment), &mut self.scratch)
        else {
            return Ok(mem::take(&mut self.lists[number].gaps));
        };
        let (mut len, mut gaps) = ([0; 4], Vec::new());
        if number < segment.lists {
            file.seek(SeekFrom::Start(segment.offset))?;
            file.read_exact(&mut len)?;
            let len = u32::from_le_bytes(len) as usize;
            storage::reserve_exact(&mut gaps, len)?;
            gaps.resize(len, 0);
            file.read_exact(&mut gaps)?;
            segment.offset += 4 + len as u64;
        }
        Ok(gaps)
    }

    #[cold]
    fn grow(&mut self, number: usize) -> io::Result<()> {
        let more = |list: &List| list.gaps.len() / 2 + 2 * LONGEST;
        if self.held + more(&self.lists[number]) > IN_MEMORY {
            self.write_segment()?;
        }
        let list = &mut self.lists[number];
        let (before, wanted, held) = (list.gaps.capacity(), more(list), self.held);
        storage::reserve_exact(&mut list.gaps, wanted)?;
        self.held += list.gaps.capacity() - before;
        // Many small lists could use up the margin that each of them trusts.
        if held >> 20 != self.held >> 20 {
            storage::require_memory(0)?;
        }
        Ok(())
    }

    fn write_segment(&mut self) -> io::Result<()> {
        let file = match (&self.folder, &mut self.scratch) {
            (None, _) => return Ok(()),
            (_, Some(file)) => file,
            (Some(folder), none) => none.insert(tempfile::tempfile_in(folder)?),
        };
        self.segments.push(Segment { offset: file.stream_position()?, lists: self.lists.len() });
        self.held = 0;
        let mut out = BufWriter::with_capacity(1 << 18, file);
        for gaps in self.lists.iter_mut().map(|list| mem::take(&mut list.gaps)) {
            out.write_all(&(gaps.len() as u32).to_le_bytes())?;
            out.write_all(&gaps)?;
        }
        out.flush()
    }

    fn blame(&self, error: io::Error) -> Error {
        Error::from(error).in_file(self.folder.as_deref())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_come_back_from_any_number_of_segments() {
        let folder = tempfile::tempdir().unwrap();
        for folder in [None, Some(folder.path())] {
            let (mut lists, mut expected) = (Lists::new(folder), Vec::new());
            let (mut random, mut row) = (fastrand::Rng::with_seed(1), 0);
            for step in 0..30_000 {
                if step % 1000 == 0 {
                    assert_eq!(lists.add().unwrap(), expected.len());
                    expected.push(Vec::new());
                }
                let number = random.usize(..expected.len()).min(random.usize(..expected.len()));
                lists.push(number, row).unwrap();
                expected[number].push(row);
                row += 1 << if step % 99 == 0 { random.u32(..36) } else { 0 };
                assert!(folder.is_none() || lists.held <= IN_MEMORY);
            }
            assert_eq!(lists.segments.len() > 5, folder.is_some());
            for (number, expected) in expected.iter().enumerate() {
                let mut found = Vec::new();
                let keep = |rows: &[u64]| {
                    found.extend_from_slice(rows);
                    Ok(())
                };
                lists.take(number, keep).unwrap();
                assert_eq!(&found, expected);
            }
        }
    }
}
