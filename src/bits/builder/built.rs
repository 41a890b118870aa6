//! A finished index, and the ways to take it.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::output::Output;
use super::pipeline::Syncer;
use super::store::Store;
use crate::error::{Error, Result};
use crate::format::{Directory, Info, Kind};

/// A finished index. If its [`Output`] was a file, that file is already complete and synced.
///
/// [`Builder`](crate::Builder) and [`Output`] have examples.
pub struct Built {
    pub(super) store: Store,
    pub(super) info: Info,
    pub(super) path: Option<PathBuf>,
    pub(super) auto_bytes: u64,
}

impl Built {
    /// Writes the name, the attachment and the header, and puts the index in its place.
    pub(super) fn seal(
        mut output: Output,
        syncer: Syncer,
        mut directory: Directory,
        auto_bytes: u64,
    ) -> Result<Self> {
        for entry in &mut directory.entries {
            let label = match entry.kind() {
                Some(Kind::Name) => output.name.as_deref().map(str::as_bytes),
                Some(Kind::Attachment) => output.attachment.as_deref(),
                _ => None,
            };
            if let Some(bytes) = label {
                output.store.write_at(entry.offset, bytes)?;
                entry.crc = crc32fast::hash(bytes);
            }
        }
        directory.name = output.name.take();
        output.store.write_at(0, &directory.encode_head())?;
        syncer.finish()?;
        let path = output.path.clone();
        Ok(Self { store: output.commit()?, info: directory.info(), path, auto_bytes })
    }

    /// About the size that [`auto_layout`](crate::BuildOptions::auto_layout) would have given.
    /// From an [`IndexWriter`](crate::IndexWriter), that is for all its indexes.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Output};
    /// let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
    /// builder.push_run(true, 1_000_000)?;
    /// let built = builder.finish()?;
    /// assert!(built.auto_bytes() < built.info().file_bytes / 100);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn auto_bytes(&self) -> u64 {
        self.auto_bytes
    }

    /// What was built. From an [`IndexWriter`](crate::IndexWriter), that is its last index.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The bytes of the index, in memory that starts on a cache line.
    pub fn into_bytes(self) -> Result<impl AsRef<[u8]> + Send + Sync + 'static> {
        self.store.into_memory().map_err(|error| Error::from(error).in_file(self.path.as_deref()))
    }

    /// The file that holds it, and what errors call that.
    pub(crate) fn file(&self) -> Option<(&File, &Path)> {
        let Store::File(file) = &self.store else { return None };
        Some((file, self.path.as_deref()?))
    }

    /// Writes the index to any writer, and flushes it. Indexes written one after another open
    /// with [`SpiderIndex::open_all`](crate::SpiderIndex::open_all).
    pub fn write_to(self, writer: impl Write) -> Result<()> {
        Ok(self.store.copy_to(writer)?)
    }
}

impl fmt::Debug for Built {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Built").field("info", &self.info).finish_non_exhaustive()
    }
}
