//! The builder, with reports of its progress.

use anyhow::Result;

use crate::bits::builder::{BuildOptions, Builder};
use crate::format::Layout;
use crate::input::watch::Event;

/// The bits between two reports of progress.
const STEP: u64 = 1 << 28;

pub type Tell<'a> = &'a dyn Fn(Event) -> std::io::Result<()>;

/// Takes the bits of an input, in order. An error ends the reading.
pub struct Target<'a> {
    pub builder: &'a mut Builder,
    /// The bits that it had before.
    start: u64,
    variant: BuildOptions,
    tell: Tell<'a>,
}

impl<'a> Target<'a> {
    pub fn new(builder: &'a mut Builder, variant: BuildOptions, tell: Tell<'a>) -> Self {
        Self { start: builder.len(), builder, variant, tell }
    }

    /// Whether a run costs the builder the same at any length.
    fn follows_runs(&self) -> bool {
        self.variant.auto || matches!(self.variant.layout, Some(Layout::Sparse | Layout::Runs))
    }

    /// Gives the final length ahead of the bits, where it is known, and a number of ones that will
    /// be reached. It is always known before a call of `run` or `ones_at`.
    pub fn expect(&mut self, len: u64, ones: u64) -> Result<()> {
        let bytes = self.variant.min_file_bytes(len, ones);
        (self.tell)(Event::Expect { len, bytes })?;
        Ok(self.builder.require_space(self.start + len, ones)?)
    }

    /// Reports progress that the bytes read do not show.
    pub fn report(&mut self) -> Result<()> {
        Ok((self.tell)(Event::Written { len: self.builder.len() })?)
    }

    /// Appends copies of a bit.
    pub fn run(&mut self, bit: bool, mut count: u64) -> Result<()> {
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

    /// Appends ones at strictly ascending positions past the present length, with zeros between.
    pub fn ones_at(&mut self, positions: &[u64]) -> Result<()> {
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
