//! A finished index, and the ways to take it.

use std::fmt;
use std::io::Write;
use std::path::PathBuf;

use super::store::Store;
use crate::error::{Error, Result};
use crate::file::SpiderIndex;
use crate::format::Info;

/// A finished index. If its [`Output`] was a file, that file is already complete and synced.
///
/// [`Builder`](crate::Builder) and [`Output`] have examples.
pub struct Built {
    pub(super) store: Store,
    pub(super) info: Info,
    pub(super) path: Option<PathBuf>,
}

impl Built {
    /// What was built. From an [`IndexWriter`](crate::IndexWriter), that is its last index.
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
