//! The second pass. Once the number of ones has fixed the sampling, the bits go by again, and
//! every rank and sample is written to its place. None of them waits in memory.

use std::io;

use super::built::Built;
use super::output::Output;
use super::pipeline::{Pipeline, Syncer};
use crate::arch::{Cpu, Line};
use crate::dense::census::{CHUNK_LINES, Census};
use crate::error::Result;
use crate::format::{Directory, Entry, Kind, Layout, Shape};

/// Bytes of a section that are worth a write.
const WRITE_SIZE: usize = 256 << 10;

pub(super) struct Finisher {
    output: Output,
    syncer: Syncer,
    directory: Directory,
    census: Census,
    /// For each entry of the directory, the bytes written so far.
    written: Vec<u64>,
}

impl Finisher {
    /// `pipeline` holds the bits, unless this is a sidecar, and `crc` is theirs.
    pub(super) fn new(mut pipeline: Pipeline, cpu: Cpu, shape: Shape, crc: u32) -> Result<Self> {
        let mut directory = shape.lay_out();
        let bits = directory.first_of_bits();
        directory.entries[bits].crc = crc;
        pipeline.pad_to(directory.file_bytes)?;
        let (output, syncer) = pipeline.finish()?;
        let written = vec![0; directory.entries.len()];
        Ok(Self { output, syncer, directory, census: Census::new(cpu, shape), written })
    }

    /// Feeds the bits that the output holds.
    pub(super) fn read_back(&mut self) -> Result<()> {
        let Entry { mut offset, length, .. } =
            self.directory.entries[self.directory.first_of_bits()];
        let (end, mut lines) = (offset + length, Vec::new());
        while offset < end {
            lines.resize(((end - offset) / 64).min(CHUNK_LINES as u64) as usize, [0; 64]);
            self.output.store.read_at(offset, lines.as_flattened_mut())?;
            self.feed(&lines)?;
            offset += lines.len() as u64 * 64;
        }
        Ok(())
    }

    pub(super) fn feed(&mut self, lines: &[Line]) -> Result<()> {
        self.census.feed(lines);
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
        let [name, attachment] = std::mem::take(&mut self.output.labels);
        self.directory.name = name.as_deref().map(|name| String::from_utf8_lossy(name).into());
        self.census.found(Kind::Name).bytes = name.unwrap_or_default();
        self.census.found(Kind::Attachment).bytes = attachment.unwrap_or_default();
        self.write_sections(0)?;
        self.output.store.write_at(0, &self.directory.encode_head())?;
        self.syncer.finish()?;
        let path = self.output.path.clone();
        Ok(Built { store: self.output.commit()?, info: self.directory.info(), path })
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
