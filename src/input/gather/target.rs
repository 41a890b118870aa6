//! The builder and the writer of many indexes, as the formats see them.

use std::ops::Range;

use anyhow::Result;

use super::sink::{Bits, Indexes, Sink};
use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter};
use crate::format::Layout;
use crate::input::watch::{Event, Watch};

/// The bits between two reports of progress.
const STEP: u64 = 1 << 28;

pub struct BuilderSink<'a, 'w> {
    builder: &'a mut Builder,
    /// The bits that it had before.
    start: u64,
    variant: BuildOptions,
    watch: &'a Watch<'w>,
}

impl<'a, 'w> BuilderSink<'a, 'w> {
    pub fn new(builder: &'a mut Builder, variant: BuildOptions, watch: &'a Watch<'w>) -> Self {
        Self { start: builder.len(), builder, variant, watch }
    }

    /// Whether a run costs the builder the same at any length.
    fn follows_runs(&self) -> bool {
        self.variant.auto || matches!(self.variant.layout, Some(Layout::Sparse | Layout::Runs))
    }
}

impl Sink for BuilderSink<'_, '_> {
    fn expect(&mut self, len: u64, ones: u64) -> Result<()> {
        let bytes = match self.variant.layout {
            // Elias-Fano.
            Some(Layout::Sparse) => ones * u64::from(2 + (len / ones.max(1)).max(1).ilog2()) / 8,
            // The runs take about as much as the input that lists them, at most.
            _ if self.follows_runs() => 0,
            _ => self.variant.max_file_bytes(len),
        };
        Ok(self.watch.tell(Event::Expect { len, bytes })?)
    }

    fn report(&mut self) -> Result<()> {
        Ok(self.watch.tell(Event::Written { len: self.builder.len() })?)
    }

    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        Ok(self.builder.push_bits(bytes, range)?)
    }

    fn run(&mut self, bit: bool, mut count: u64) -> Result<()> {
        if self.follows_runs() {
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

    fn ones_at(&mut self, positions: &[u64]) -> Result<()> {
        self.report()?;
        Ok(match self.start {
            0 => self.builder.push_positions(positions),
            start => {
                let moved: Vec<_> = positions.iter().map(|position| position + start).collect();
                self.builder.push_positions(&moved)
            }
        }?)
    }
}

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

pub struct Named<'a, 'w> {
    pub writer: IndexWriter,
    pub variant: BuildOptions,
    pub watch: &'a Watch<'w>,
    pub totals: &'a mut Totals,
}

impl Indexes for Named<'_, '_> {
    fn add(&mut self, name: &str, fill: &mut dyn FnMut(&mut Bits) -> Result<()>) -> Result<()> {
        let mut builder = Builder::new(self.writer.scratch().name(name)?, self.variant)?;
        fill(&mut Bits::new(&mut BuilderSink::new(&mut builder, self.variant, self.watch), None)?)?;
        let built = builder.finish()?;
        self.totals.add(&built);
        Ok(self.writer.push(built)?)
    }
}
