//! Where bits go, and the `--len` that cuts or pads them on the way.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::show::{count, grouped};
use crate::format::MAX_LEN;

/// Takes the bits of an input, in order. An error ends the reading.
pub trait Sink {
    /// Gives the final length ahead of the bits, where it is known. It is
    /// always known before a call of `zeros` or `ones_at`.
    fn expect(&mut self, len: u64) -> Result<()>;
    /// Appends a range of the bits of `bytes`, lowest bit first.
    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()>;
    /// Appends zeros.
    fn zeros(&mut self, count: u64) -> Result<()>;
    /// Appends ones at strictly ascending positions, none of them before the
    /// present length, with zeros between.
    fn ones_at(&mut self, positions: &[u64]) -> Result<()>;
}

/// A sink as the formats see it: `--len` is applied here, once for all of them.
pub struct Bits<'a> {
    sink: &'a mut dyn Sink,
    wanted: Option<u64>,
    len: u64,
    pub notes: Vec<String>,
}

impl<'a> Bits<'a> {
    pub fn new(sink: &'a mut dyn Sink, wanted: Option<u64>) -> Result<Self> {
        if let Some(len) = wanted {
            check_len(len)?;
            sink.expect(len)?;
        }
        Ok(Self { sink, wanted, len: 0, notes: Vec::new() })
    }

    /// Announces how many bits the input holds.
    pub fn expect(&mut self, len: u64) -> Result<()> {
        if self.wanted.is_some() {
            return Ok(());
        }
        check_len(len)?;
        self.sink.expect(len)
    }

    /// How many more bits `--len` lets in.
    pub fn room(&self) -> u64 {
        self.wanted.unwrap_or(u64::MAX) - self.len
    }

    pub fn push(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        let kept = (range.end - range.start).min(self.room());
        self.len += kept;
        self.sink.bits(bytes, range.start..range.start + kept)
    }

    /// Refuses a listed position that the index could not hold.
    #[inline]
    pub fn check_position(&self, position: u64) -> Result<()> {
        if let Some(len) = self.wanted {
            ensure!(
                position < len,
                "position {position} is past the end of --len {len}; leave that out, or give at \
                 least --len {}",
                position.saturating_add(1)
            );
        }
        ensure!(position < MAX_LEN, "position {position} is past the limit of 2^48 bits");
        Ok(())
    }

    /// Appends ones at ascending positions that passed [`Self::check_position`].
    pub fn push_positions(&mut self, positions: impl Iterator<Item = u64>) -> Result<()> {
        const BATCH: usize = 4096;
        let mut batch = Vec::with_capacity(BATCH);
        for position in positions {
            if position < self.len {
                continue; // A repeat.
            }
            self.len = position + 1;
            batch.push(position);
            if batch.len() == BATCH {
                self.sink.ones_at(&batch)?;
                batch.clear();
            }
        }
        self.sink.ones_at(&batch)
    }

    /// Pads to `--len`, and returns the notes.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if self.wanted.is_some() && self.room() > 0 {
            self.sink.zeros(self.room())?;
            self.notes.push(format!(
                "the input ends after {}; padded with {} to reach --len",
                count(self.len, "bit"),
                count(self.room(), "zero")
            ));
        }
        Ok(self.notes)
    }
}

fn check_len(len: u64) -> Result<()> {
    ensure!(
        len <= MAX_LEN,
        "a length of {} bits is past the limit of 2^48 ({})",
        grouped(len),
        grouped(MAX_LEN)
    );
    Ok(())
}
