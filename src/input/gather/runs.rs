//! Gathers the intervals of any number of indexes, in any order, and gives them back merged.
//!
//! The last line may belong before the first, so nothing can go out before the end. The intervals
//! that come in order, in their index's first stretch of lines, wait in a scratch file. Only the
//! others are held in memory, at 16 bytes each.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::names::NO_MEMORY;
use super::scratch::{Scratch, hold};
use super::sink::Bits;
use crate::error::{Message, message};
use crate::format::MAX_LEN;
use crate::input::options::Options;
use crate::input::show::count;
use crate::storage::reserve;

#[derive(Clone, Default)]
struct Part {
    /// Where its runs lie in the scratch file, each as a gap and a length.
    place: Option<Range<u64>>,
    /// The largest end.
    len: u64,
    /// The ones of its longest interval, and of the runs in the scratch file.
    longest: u64,
    ones: u64,
}

pub struct Runs {
    scratch: Scratch,
    parts: Vec<Part>,
    /// The index whose first stretch this is.
    open: Option<usize>,
    /// Its last run, which may yet grow, and the end of the run before.
    run: Range<u64>,
    written: u64,
    /// The index, the first position and the last, at 32, 48 and 48 bits.
    late: Vec<u128>,
    /// The first line and the number of the intervals that are empty.
    empty: Option<(u64, u64)>,
}

impl Runs {
    pub fn new(options: &Options) -> Self {
        let (parts, open, run, written, late, empty) = Default::default();
        Self { scratch: Scratch::new(options), parts, open, run, written, late, empty }
    }

    #[inline]
    pub fn add(&mut self, index: usize, Range { start, end }: Range<u64>, line: u64) -> Result<()> {
        ensure!(start <= end, "the start is past the end; swap them, or remove the row");
        ensure!(end <= MAX_LEN, "the end {end} is past the limit of 2^48 bits");
        if self.open != Some(index) {
            self.close()?;
            let more = (index + 1).saturating_sub(self.parts.len());
            reserve(&mut self.parts, more).context(NO_MEMORY)?;
            self.parts.resize(self.parts.len().max(index + 1), Part::default());
            if self.parts[index].place.is_none() {
                self.parts[index].place = Some(self.scratch.end..0);
                (self.open, self.run, self.written) = (Some(index), 0..0, 0);
            }
        }
        let part = &mut self.parts[index];
        (part.len, part.longest) = (part.len.max(end), part.longest.max(end - start));
        if start == end {
            self.empty.get_or_insert((line, 0)).1 += 1;
        } else if self.open.is_none() || start < self.run.start {
            hold(
                &mut self.late,
                (index as u128) << 96 | u128::from(start) << 48 | u128::from(end - 1),
            )?;
        } else if start <= self.run.end {
            self.run.end = self.run.end.max(end);
        } else {
            self.write_run(index)?;
            self.run = start..end;
        }
        Ok(())
    }

    fn write_run(&mut self, index: usize) -> Result<()> {
        self.parts[index].ones += self.run.end - self.run.start;
        self.scratch.push(self.run.start - self.written)?;
        self.written = self.run.end;
        self.scratch.push(self.run.end - self.run.start)
    }

    fn close(&mut self) -> Result<()> {
        if let Some(index) = self.open.take() {
            self.write_run(index)?;
            self.parts[index].place.get_or_insert_default().end = self.scratch.end;
        }
        Ok(())
    }

    /// Ends the adding, and returns a note on intervals that are empty.
    pub fn sort(&mut self) -> Result<Option<Message>> {
        self.close()?;
        self.late.sort_unstable();
        Ok(self.empty.map(|(line, all)| {
            let all = count(all, "interval");
            let first =
                if line > 0 { format!(", the first on line {line}") } else { String::new() };
            message!("no bits come from {all} of length zero{first}")
        }))
    }

    /// The length of an index, and a number of ones that it will reach.
    pub fn extent(&self, index: usize, len: Option<u64>) -> (u64, u64) {
        let part = self.parts.get(index).cloned().unwrap_or_default();
        (len.unwrap_or(part.len), part.ones.max(part.longest))
    }

    /// Gives `bits` all of one index. Without a `len`, it ends with its last interval.
    pub fn give(&mut self, index: usize, len: Option<u64>, bits: &mut Bits) -> Result<()> {
        let part = self.parts.get(index).cloned().unwrap_or_default();
        let (len, ones) = self.extent(index, len);
        bits.expect_ones(len, ones)?;
        let [from, to] = [index, index + 1]
            .map(|index| self.late.partition_point(|&late| late >> 96 < index as u128));
        let position = |bits: u128| bits as u64 & (MAX_LEN - 1);
        let mut late = self.late[from..to]
            .iter()
            .map(|&late| position(late >> 48)..position(late) + 1)
            .peekable();
        let mut end = 0;
        self.scratch.read(part.place.unwrap_or_default(), |runs| {
            runs.iter().try_for_each(|&[gap, len]| {
                let start = end + gap;
                while let Some(run) = late.next_if(|run| run.start < start) {
                    bits.push_ones(run)?;
                }
                end = start + len;
                bits.push_ones(start..end)
            })
        })?;
        late.chain(Some(len..len)).try_for_each(|run| bits.push_ones(run))
    }
}
