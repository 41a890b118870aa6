//! Where bits go, and the `--len` that cuts or pads them on the way.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::format::MAX_LEN;
use crate::input::show::{count, grouped};

/// Takes the bits of an input, in order. An error ends the reading.
pub trait Sink {
    /// Gives the final length ahead of the bits, where it is known, and a number of ones that will
    /// be reached. It is always known before a call of `run` or `ones_at`.
    fn expect(&mut self, len: u64, ones: u64) -> Result<()>;
    /// Reports progress that the bytes read do not show.
    fn report(&mut self) -> Result<()>;
    /// Appends a range of the bits of `bytes`, lowest bit first.
    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()>;
    /// Appends copies of a bit.
    fn run(&mut self, bit: bool, count: u64) -> Result<()>;
    /// Appends ones at strictly ascending positions, none of them before the
    /// present length, with zeros between.
    fn ones_at(&mut self, positions: &[u64]) -> Result<()>;
}

/// Takes named indexes, one after another.
pub trait Indexes {
    fn add(&mut self, name: &str, fill: &mut dyn FnMut(&mut Bits) -> Result<()>) -> Result<()>;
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
            sink.expect(len, 0)?;
        }
        Ok(Self { sink, wanted, len: 0, notes: Vec::new() })
    }

    /// Announces how many bits the input holds.
    pub fn expect(&mut self, len: u64) -> Result<()> {
        self.expect_ones(len, 0)
    }

    /// The same, for an input that is known to have at least so many ones.
    pub fn expect_ones(&mut self, len: u64, ones: u64) -> Result<()> {
        let len = self.wanted.unwrap_or(len);
        check_len(len)?;
        self.sink.expect(len, ones)
    }

    #[cfg(feature = "parquet")]
    pub fn report(&mut self) -> Result<()> {
        self.sink.report()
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
        let mut batch = Vec::new();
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
        if batch.is_empty() { Ok(()) } else { self.sink.ones_at(&batch) }
    }

    /// Appends zeros up to `run`, and then what is new of it. Runs must come in order of start.
    #[inline]
    pub fn push_ones(&mut self, run: Range<u64>) -> Result<()> {
        let (start, end) = (run.start.max(self.len), run.end.max(self.len));
        self.sink.run(false, start - self.len)?;
        self.len = end;
        self.sink.run(true, end - start)
    }

    /// Pads to `--len`, and returns the notes.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if self.wanted.is_some() && self.room() > 0 {
            self.sink.run(false, self.room())?;
            self.notes.push(format!(
                "the input ends after {}; padded with {} to reach --len",
                count(self.len, "bit"),
                count(self.room(), "zero")
            ));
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
