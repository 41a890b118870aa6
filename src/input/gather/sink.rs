//! Where bits go, and the `--len` that cuts or pads them on the way.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter};
use crate::error::{Message, message};
use crate::format::{Layout, MAX_LEN};
use crate::input::failure::require;
use crate::input::show::{count, grouped};
use crate::input::watch::{Event, Tell};

/// The bits between two reports of progress.
const STEP: u64 = 1 << 28;

/// The sums over the indexes that have been built.
#[derive(Default)]
pub struct Totals {
    pub indexes: u64,
    pub len: u64,
    pub ones: u64,
    pub file_bytes: u64,
}

impl Totals {
    pub fn add(&mut self, built: &Built) {
        let info = built.info();
        self.indexes += 1;
        self.len = self.len.saturating_add(info.len);
        self.ones = self.ones.saturating_add(info.ones);
        self.file_bytes += info.file_bytes;
    }
}

/// Takes named indexes, one after another.
pub struct Indexes<'a> {
    pub writer: IndexWriter,
    pub variant: BuildOptions,
    pub tell: Tell<'a>,
    pub totals: &'a mut Totals,
}

impl Indexes<'_> {
    /// Refuses indexes of these lengths and ones if they cannot all fit.
    pub fn expect(&self, all: impl Iterator<Item = (u64, u64)>) -> Result<()> {
        let sizes = all.map(|(len, ones)| self.variant.min_file_bytes(len, ones));
        Ok(self.writer.scratch().require_space_for_bits(sizes.fold(0, u64::saturating_add))?)
    }

    pub fn add(&mut self, name: &str, fill: impl FnOnce(&mut Bits) -> Result<()>) -> Result<()> {
        let mut builder = Builder::new(self.writer.scratch().name(name)?, self.variant)?;
        fill(&mut Bits::new(&mut builder, self.variant, self.tell, None)?)?;
        let built = builder.finish()?;
        self.totals.add(&built);
        Ok(self.writer.push(built)?)
    }
}

/// An index as the formats see it: `--len` is applied here, once for all of them.
pub struct Bits<'a> {
    builder: &'a mut Builder,
    /// The bits that it had before.
    start: u64,
    variant: BuildOptions,
    tell: Tell<'a>,
    wanted: Option<u64>,
    len: u64,
    pub notes: Vec<Message>,
}

impl<'a> Bits<'a> {
    pub fn new(
        builder: &'a mut Builder,
        variant: BuildOptions,
        tell: Tell<'a>,
        wanted: Option<u64>,
    ) -> Result<Self> {
        let (start, notes) = (builder.len(), Vec::new());
        let mut bits = Self { builder, start, variant, tell, wanted, len: 0, notes };
        wanted.map_or(Ok(()), |len| bits.expect(len)).map(|()| bits)
    }

    /// Announces how many bits the input holds. That must come before any positions or runs.
    pub fn expect(&mut self, len: u64) -> Result<()> {
        self.expect_ones(len, 0)
    }

    /// The same, for an input that is known to have at least so many ones.
    pub fn expect_ones(&mut self, len: u64, ones: u64) -> Result<()> {
        let len = self.wanted.unwrap_or(len);
        check_len(len)?;
        (self.tell)(Event::Expect { len, bytes: self.variant.min_file_bytes(len, ones) })?;
        Ok(self.builder.require_space(self.start + len, ones)?)
    }

    /// Reports progress that the bytes read do not show.
    pub fn report(&mut self) -> Result<()> {
        Ok((self.tell)(Event::Written { len: self.builder.len() })?)
    }

    /// How many more bits `--len` lets in.
    pub fn room(&self) -> u64 {
        self.wanted.unwrap_or(u64::MAX) - self.len
    }

    pub fn push(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        let kept = (range.end - range.start).min(self.room());
        self.len += kept;
        Ok(self.builder.push_bits(bytes, range.start..range.start + kept)?)
    }

    /// Refuses a listed position that the index could not hold.
    #[inline]
    pub fn check_position(&self, position: u64) -> Result<()> {
        if let Some(len) = self.wanted {
            require!(position < len, "position {position} is past the end of " {len len}
                "; leave that out, or give at least " {len position.saturating_add(1)});
        }
        ensure!(position < MAX_LEN, "position {position} is past the limit of 2^48 bits");
        Ok(())
    }

    /// Appends ones at ascending positions that passed [`Self::check_position`].
    pub fn push_positions(&mut self, positions: impl Iterator<Item = u64>) -> Result<()> {
        const BATCH: usize = 4096;
        let mut batch = Vec::new();
        for position in positions {
            if position < self.len {
                continue; // A repeat.
            }
            self.len = position + 1;
            batch.push(self.start + position);
            if batch.len() == BATCH {
                self.builder.push_positions(&batch)?;
                self.report()?;
                batch.clear();
            }
        }
        self.builder.push_positions(&batch)?;
        if batch.is_empty() { Ok(()) } else { self.report() }
    }

    /// Appends zeros up to `run`, and then what is new of it. Runs must come in order of start.
    #[inline]
    pub fn push_ones(&mut self, run: Range<u64>) -> Result<()> {
        let (start, end) = (run.start.max(self.len), run.end.max(self.len));
        self.push_run(false, start - self.len)?;
        self.len = end;
        self.push_run(true, end - start)
    }

    fn push_run(&mut self, bit: bool, mut count: u64) -> Result<()> {
        // In these layouts, a run costs the same at any length.
        if self.variant.auto || matches!(self.variant.layout, Some(Layout::Sparse | Layout::Runs)) {
            return Ok(self.builder.push_run(bit, count)?);
        }
        while count > 0 {
            let room = STEP - self.builder.len() % STEP;
            self.builder.push_run(bit, count.min(room))?;
            if count >= room {
                self.report()?;
            }
            count -= count.min(room);
        }
        Ok(())
    }

    /// Pads to `--len`, and returns the notes.
    pub fn finish(mut self) -> Result<Vec<Message>> {
        if self.wanted.is_some() && self.room() > 0 {
            self.push_run(false, self.room())?;
            self.notes.push(message!("the input ends after " (count(self.len, "bit"))
                "; padded with " (count(self.room(), "zero")) " to reach " {len}));
        }
        Ok(self.notes)
    }
}

pub fn check_len(len: u64) -> Result<()> {
    ensure!(
        len <= MAX_LEN,
        "a length of {} bits is past the limit of 2^48 ({}); split the bits over several indexes",
        grouped(len),
        grouped(MAX_LEN)
    );
    Ok(())
}
