//! The rows of each value of a column, in bounded memory.
//!
//! Rows wait in a batch, which is then sorted by counting. To add each row to its list at once would
//! touch a page for each list, and miss the cache at nearly every row.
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

/// The bytes that the lists may take in memory, if there is a folder for the rest. A batch takes
/// 8 MiB more.
const IN_MEMORY: usize = if cfg!(test) { 4096 } else { 56 << 20 };

/// The rows of a batch. A gap inside one takes at most three bytes.
const BATCH: usize = if cfg!(test) { 500 } else { 1 << 20 };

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
    /// The list of each row of the batch, and the number of rows before those.
    batch: Vec<u32>,
    sorted_rows: u64,
    /// The places in the batch, list by list.
    places: Vec<u32>,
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

    pub fn rows(&self) -> u64 {
        self.sorted_rows + self.batch.len() as u64
    }

    /// Appends a row. If there is no list of this number, the row is in none.
    #[inline]
    pub fn push(&mut self, number: u32) -> Result<()> {
        if self.batch.len() == self.batch.capacity() {
            self.make_room()?;
        }
        self.batch.push(number);
        Ok(())
    }

    #[cold]
    fn make_room(&mut self) -> Result<()> {
        if self.batch.len() < BATCH {
            Ok(storage::reserve(&mut self.batch, 1)?)
        } else {
            self.sort()
        }
    }

    /// Moves the rows of the batch to their lists. This must be called after the last row.
    pub fn sort(&mut self) -> Result<()> {
        let (count, mut starts) = (self.lists.len(), storage::with_capacity(self.lists.len() + 1)?);
        let list_of = |number: u32| count.min(number as usize);
        starts.resize(count + 1, 0u32);
        self.batch.iter().for_each(|&number| starts[list_of(number)] += 1);
        starts.iter_mut().fold(0, |before, start| before + mem::replace(start, before));
        let mut places = mem::take(&mut self.places);
        let more = self.batch.len().saturating_sub(places.len());
        storage::reserve_exact(&mut places, more)?;
        places.resize(self.batch.len(), 0);
        for (place, &number) in (0..).zip(&self.batch) {
            let next = &mut starts[list_of(number)];
            (places[*next as usize], *next) = (place, *next + 1);
        }
        // Each start has moved to the end of its list.
        let mut start = 0;
        for (number, &end) in starts[..count].iter().enumerate() {
            let places = &places[mem::replace(&mut start, end) as usize..end as usize];
            if !places.is_empty() {
                self.extend(number, places).map_err(|error| self.blame(error))?;
            }
        }
        (self.sorted_rows, self.places) = (self.rows(), places);
        self.batch.clear();
        Ok(())
    }

    fn extend(&mut self, number: usize, places: &[u32]) -> io::Result<()> {
        // Only the first gap can be long.
        let (gaps, most) = (&self.lists[number].gaps, 7 + 3 * places.len());
        if gaps.capacity() - gaps.len() < most {
            self.grow(number, most)?;
        }
        let List { gaps, last } = &mut self.lists[number];
        for row in places.iter().map(|&place| self.sorted_rows + u64::from(place)) {
            let mut gap = row - mem::replace(last, row);
            while gap >= 0x80 {
                gaps.push(gap as u8 | 0x80);
                gap >>= 7;
            }
            gaps.push(gap as u8);
        }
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

    fn grow(&mut self, number: usize, least: usize) -> io::Result<()> {
        let more = |list: &List| list.gaps.len() / 2 + least;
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
            let (mut lists, mut expected) = (Lists::new(folder), Vec::<Vec<u64>>::new());
            let (mut random, mut row) = (fastrand::Rng::with_seed(1), 0);
            for step in 0..30_000 {
                if step % 1000 == 0 {
                    assert_eq!(lists.add().unwrap(), expected.len());
                    expected.push(Vec::new());
                }
                let number = random.usize(..=expected.len()).min(random.usize(..=expected.len()));
                lists.push(if number < expected.len() { number as u32 } else { u32::MAX }).unwrap();
                expected.get_mut(number).into_iter().for_each(|rows| rows.push(row));
                row += 1;
                if step % 777 == 0 {
                    // As if many rows had no value.
                    lists.sort().unwrap();
                    row += 1 << random.u32(..40);
                    lists.sorted_rows = row;
                }
                assert!(folder.is_none() || lists.held <= IN_MEMORY);
            }
            lists.sort().unwrap();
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
