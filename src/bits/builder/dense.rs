//! Builds the interleaved and the plain layout.

use std::ops::Range;

use super::built::Built;
use super::container::{Container, runs};
use super::finish::Finisher;
use super::options::Variant;
use super::output::Output;
use super::pack::{CountOnes, Packer};
use super::pipeline::Pipeline;
use super::tally::Tally;
use crate::bits::dense::census::CHUNK_LINES;
use crate::bits::dense::splice;
use crate::error::Result;
use crate::integers::List;
use crate::storage::while_clearing;

/// So many bits at once are checked against the room for them.
pub(super) const LONG_RUN: u64 = 1 << 26;

pub(crate) struct DenseBuilder {
    /// Its stage always has room for one more bit.
    packer: Packer,
    pipeline: Pipeline,
}

impl DenseBuilder {
    pub(crate) fn new(output: Output, variant: Variant) -> Result<Self> {
        let (mut pipeline, empty) =
            (Pipeline::new(output), variant.shape(&Tally::default()).lay_out());
        pipeline.pad_to(empty.entries[empty.first_of_bits()].offset)?;
        Ok(Self { packer: Packer::new(variant), pipeline })
    }

    /// Appends `gap` zeros, and then a one.
    #[inline]
    pub(crate) fn push_one(&mut self, gap: u64) -> Result<()> {
        if gap < self.packer.room() as u64 {
            self.packer.staged += gap as usize;
        } else {
            self.push_run(false, gap)?;
        }
        self.push(true)
    }

    #[inline]
    pub(crate) fn push(&mut self, bit: bool) -> Result<()> {
        let at = self.packer.staged;
        self.packer.stage(1)[at / 8] |= u8::from(bit) << (at % 8);
        self.advance(1)
    }

    pub(crate) fn push_bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        while_clearing(self.reserve(range.end - range.start)?, || self.pack_bits(bytes, range))
    }

    /// Makes room for so many more bits, and returns the addresses of any fresh pages.
    pub(crate) fn reserve(&mut self, len: u64) -> Result<Range<usize>> {
        let bytes = 64 * (len / self.packer.variant.layout.block_bits());
        let pages = self.pipeline.reserve(bytes)?;
        // Memory has been taken or refused by now.
        if len >= LONG_RUN && self.output().folder().is_some() {
            self.output().require_space_for_bits(bytes)?;
        }
        Ok(pages)
    }

    pub(super) fn output(&self) -> &Output {
        &self.pipeline.output
    }

    /// Gives the output back, with nothing in it.
    pub(crate) fn abandon(self) -> Result<Output> {
        let (mut output, syncer) = self.pipeline.finish()?;
        syncer.finish()?;
        output.store.clear()?;
        Ok(output)
    }

    fn pack_bits(&mut self, bytes: &[u8], mut range: Range<u64>) -> Result<()> {
        while !range.is_empty() {
            let rest = &bytes[(range.start / 8) as usize..(range.end / 8) as usize];
            if range.start.is_multiple_of(8) && self.packer.can_pack(rest) {
                range.start += self.packer.pack(rest, &mut self.pipeline)?;
                continue;
            }
            let (at, now) =
                (self.packer.staged, (range.end - range.start).min(self.packer.room() as u64));
            splice::copy(
                bytes,
                range.start..range.start + now,
                self.packer.stage(now as usize),
                at,
            );
            self.advance(now as usize)?;
            range.start += now;
        }
        Ok(())
    }

    /// Appends `len` bits.
    pub(crate) fn push_container(&mut self, container: Container<'_>, len: u64) -> Result<()> {
        let (mut end, mut list) = (0, List::default());
        if let Container::Bits(words) = container {
            return self.pack_bits(words, 0..len);
        }
        for run in runs(container.edges(self.packer.variant.cpu, &mut list)) {
            self.push_run(false, (run.start - std::mem::replace(&mut end, run.end)).into())?;
            self.push_run(true, run.len() as u64)?;
        }
        self.push_run(false, len - u64::from(end))
    }

    pub(crate) fn push_run(&mut self, bit: bool, mut count: u64) -> Result<()> {
        if count >= LONG_RUN {
            self.reserve(count)?;
        }
        while count > 0 {
            let (at, now) = (self.packer.staged, count.min(self.packer.room() as u64) as usize);
            if bit {
                splice::fill(self.packer.stage(now), at..at + now);
            }
            self.advance(now)?;
            count -= now as u64;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Built> {
        self.packer.flush(&mut self.pipeline)?;
        let Packer { variant, tally, crc, .. } = self.packer;
        let mut finisher = Finisher::new(self.pipeline, variant, &tally, crc.finalize())?;
        finisher.read_back()?;
        finisher.commit()
    }

    #[inline]
    fn advance(&mut self, count: usize) -> Result<()> {
        self.packer.staged += count;
        if self.packer.room() == 0 {
            self.packer.flush(&mut self.pipeline)?;
        }
        Ok(())
    }
}

/// Builds an index over the bits `range` of `bits`, which it does not hold.
pub(crate) fn sidecar(
    bits: &[u8],
    range: Range<u64>,
    output: Output,
    variant: Variant,
) -> Result<Built> {
    let (len, mut tally) = (range.end - range.start, Tally::default());
    // Its local ranks, ahead of the first pass over the bits.
    output.require_space(len / 256)?;
    let crc = splice::for_each_chunk(bits, range.clone(), CHUNK_LINES, |lines| {
        let ones = variant.cpu.run(CountOnes(lines));
        let len = (len - tally.len).min(lines.len() as u64 * 512);
        tally.add(len, ones);
        tally.glance_at(lines.as_flattened(), len);
        Ok(())
    })?;
    let mut finisher = Finisher::new(Pipeline::new(output), variant, &tally, crc)?;
    splice::for_each_chunk(bits, range, CHUNK_LINES, |lines| finisher.feed(lines))?;
    finisher.commit()
}
