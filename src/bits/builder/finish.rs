//! The second pass. Once the number of ones has fixed the sampling, the bits go by again, and
//! every rank and sample is written to its place. None of them waits in memory.

use std::io;

use super::built::Built;
use super::options::Variant;
use super::output::Output;
use super::pipeline::{Pipeline, Syncer};
use super::store::Store;
use super::tally::Tally;
use crate::arch::Line;
use crate::bits::dense::census::{CHUNK_LINES, Census};
use crate::error::Result;
use crate::format::{Directory, Entry, Kind, Layout};
use crate::storage;

/// Bytes of a section that are worth a write.
const WRITE_SIZE: usize = 256 << 10;

/// The most that the ranks and samples of one chunk take while they wait to be written.
const CENSUS_BYTES: u64 = 24 << 20;

pub(super) struct Finisher {
    output: Output,
    syncer: Syncer,
    directory: Directory,
    census: Census,
    /// For each entry of the directory, the bytes written so far.
    written: Vec<u64>,
    auto_bytes: u64,
}

impl Finisher {
    /// `pipeline` holds the bits, unless this is a sidecar, and `crc` is theirs.
    pub(super) fn new(
        mut pipeline: Pipeline,
        variant: Variant,
        tally: &Tally,
        crc: u32,
    ) -> Result<Self> {
        let (cpu, shape) = (variant.cpu, variant.shape(tally));
        let auto_bytes = variant.auto_bytes(tally.len, tally.ones, tally.runs());
        let mut directory = shape.lay_out();
        let bits = directory.first_of_bits();
        directory.entries[bits].crc = crc;
        let others = directory.file_bytes - directory.entries[bits].length;
        pipeline.output.require_space(others)?;
        pipeline.pad_to(directory.file_bytes)?;
        let (output, syncer) = pipeline.finish()?;
        storage::require_memory((2 * others).min(CENSUS_BYTES) as usize)?;
        let written = vec![0; directory.entries.len()];
        Ok(Self { output, syncer, directory, census: Census::new(cpu, shape), written, auto_bytes })
    }

    /// Feeds the bits that the output holds.
    pub(super) fn read_back(&mut self) -> Result<()> {
        let Entry { mut offset, length, .. } =
            self.directory.entries[self.directory.first_of_bits()];
        self.census.trusts_local_ranks = matches!(self.output.store, Store::Memory(_));
        let (end, mut buffer) = (offset + length, Vec::new());
        while offset < end {
            let len = (end - offset).min(CHUNK_LINES as u64 * 64) as usize;
            self.census.feed(self.output.store.read_at(offset, len, &mut buffer)?.as_chunks().0);
            self.write_found()?;
            offset += len as u64;
        }
        Ok(())
    }

    pub(super) fn feed(&mut self, lines: &[Line]) -> Result<()> {
        self.census.feed(lines);
        self.write_found()
    }

    fn write_found(&mut self) -> Result<()> {
        if self.directory.shape.layout == Layout::Interleaved {
            self.census.found(Kind::LocalRanks).bytes.clear();
        }
        self.write_sections(WRITE_SIZE)
    }

    /// Writes the header, and puts the index in its place.
    pub(super) fn commit(mut self) -> Result<Built> {
        if self.census.close() != self.directory.shape.ones {
            return Err(io::Error::other("the bits changed during the build; build again").into());
        }
        self.write_sections(0)?;
        Built::seal(self.output, self.syncer, self.directory, self.auto_bytes)
    }

    fn write_sections(&mut self, at_least: usize) -> Result<()> {
        for (entry, written) in self.directory.entries.iter_mut().zip(&mut self.written) {
            let found = entry.kind().map(|kind| self.census.found(kind));
            let Some(found) = found.filter(|found| found.bytes.len() >= at_least) else { continue };
            found.drain(|piece| {
                self.output.store.write_at(entry.offset + *written, piece)?;
                let mut crc = crc32fast::Hasher::new_with_initial(entry.crc);
                crc.update(piece);
                (entry.crc, *written) = (crc.finalize(), *written + piece.len() as u64);
                Ok::<_, io::Error>(())
            })?;
        }
        Ok(())
    }
}
