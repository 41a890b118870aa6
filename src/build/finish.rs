//! The second pass. Once the number of ones has fixed the sampling, the bits go by again, and
//! every rank and sample is written to its place. None of them waits in memory.

use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;

use super::output::{Output, Store};
use super::pipeline::{Pipeline, Syncer};
use crate::arch::{Cpu, Line};
use crate::dense::census::{CHUNK_LINES, Census};
use crate::error::{Error, Result};
use crate::file::SpiderIndex;
use crate::format::{Directory, Info, Kind, Layout, Shape};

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
    /// `pipeline` holds the first section, which is the bits or nothing, and `crc` is theirs.
    pub(super) fn new(mut pipeline: Pipeline, cpu: Cpu, shape: Shape, crc: u32) -> Result<Self> {
        let mut directory = shape.lay_out();
        directory.entries[0].crc = crc;
        pipeline.pad_to(directory.file_bytes)?;
        let (output, syncer) = pipeline.finish()?;
        let written = vec![0; directory.entries.len()];
        Ok(Self { output, syncer, directory, census: Census::new(cpu, shape), written })
    }

    /// Feeds the bits that the output holds.
    pub(super) fn read_back(&mut self) -> Result<()> {
        let (mut offset, length) =
            (self.directory.entries[0].offset, self.directory.entries[0].length);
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
            self.census.found(Kind::LocalRanks).clear();
        }
        self.write_sections(WRITE_SIZE)
    }

    /// Writes the header, and puts the index in its place.
    pub(super) fn commit(mut self) -> Result<Built> {
        if self.census.close() != self.directory.shape.ones {
            return Err(io::Error::other("the bits changed during the build; build again").into());
        }
        self.write_sections(1)?;
        self.output.store.write_at(0, &self.directory.encode_head())?;
        self.syncer.finish()?;
        let path = self.output.path.clone();
        Ok(Built { store: self.output.commit()?, info: self.directory.info(), path })
    }

    fn write_sections(&mut self, at_least: usize) -> Result<()> {
        for (entry, written) in self.directory.entries.iter_mut().zip(&mut self.written) {
            let found = entry.kind().map(|kind| self.census.found(kind));
            let Some(found) = found.filter(|found| found.len() >= at_least) else { continue };
            self.output.store.write_at(entry.offset + *written, found)?;
            let mut crc = crc32fast::Hasher::new_with_initial(entry.crc);
            crc.update(found);
            entry.crc = crc.finalize();
            *written += found.len() as u64;
            found.clear();
        }
        Ok(())
    }
}

/// A finished index. If its [`Output`] was a file, that file is already complete and synced.
///
/// [`Builder`](crate::Builder) and [`Output`] have examples.
pub struct Built {
    store: Store,
    info: Info,
    path: Option<PathBuf>,
}

impl Built {
    /// What was built.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The index, in memory. Only [`Output::memory`] gives it without a copy.
    ///
    /// A sidecar needs its bits as well, so open it from [`into_bytes`](Self::into_bytes).
    pub fn into_index(self) -> Result<SpiderIndex> {
        SpiderIndex::from_bytes(self.into_bytes()?)
    }

    /// The bytes of the index, in memory that starts on a cache line.
    pub fn into_bytes(self) -> Result<impl AsRef<[u8]> + Send + Sync + 'static> {
        self.store.into_memory().map_err(|error| Error::from(error).in_file(self.path.as_deref()))
    }

    /// Writes the index to any writer, and flushes it. Indexes written one after another open
    /// with [`SpiderIndex::open_all`].
    pub fn write_to(self, writer: impl Write) -> Result<()> {
        Ok(self.store.copy_to(writer)?)
    }
}

impl fmt::Debug for Built {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Built").field("info", &self.info).finish_non_exhaustive()
    }
}
