//! Where a build goes, and under what name.

use std::fmt;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::store::Store;
use crate::error::{Error, Result, message};
use crate::format::{LabelLengths, check_name};
use crate::storage::{self, HUGE_PAGE, Memory, Replacement};

/// Where a [`Builder`](crate::Builder) puts an index.
///
/// ```
/// use spider_index::{BuildOptions, Builder, Output};
///
/// let mut builder = Builder::new(Output::spool()?, BuildOptions::new())?;
/// builder.push_run(true, 1000)?;
/// let mut socket = Vec::new();
/// builder.finish()?.write_to(&mut socket)?;
/// assert_eq!(spider_index::IndexView::from_bytes(&socket)?.count_ones(), 1000);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct Output {
    pub(super) store: Store,
    /// If it has a temporary file, that is the store. Otherwise the store is copied to it.
    replacement: Option<Replacement>,
    /// The folder that a store in memory moves to once it is large.
    spill: Option<PathBuf>,
    /// The file that this output, or the one that it is scratch for, will replace.
    replaces: Option<PathBuf>,
    /// The file that errors name.
    pub(crate) path: Option<PathBuf>,
    pub(crate) name: Option<String>,
    pub(crate) attachment: Option<Vec<u8>>,
}

impl Output {
    fn new(store: Store, path: Option<PathBuf>) -> Self {
        Self {
            store,
            replacement: None,
            spill: None,
            replaces: None,
            path,
            name: None,
            attachment: None,
        }
    }

    /// Memory that starts on a cache line, and lies on huge pages once it is large.
    pub fn memory() -> Self {
        Self::new(Store::Memory(Memory::new()), None)
    }

    /// A file, which at every moment is either what it was or the whole new index.
    ///
    /// The bytes go to a temporary file beside it, which is synced and renamed. So programs that
    /// have mapped the old file keep their answers, and a build that fails or is dropped leaves
    /// nothing behind. The old file's mode is kept, and a symbolic link's target is what gets
    /// replaced. A device, a pipe or an open descriptor, such as `/dev/fd/3`, is written to in
    /// place, once the index is complete.
    ///
    /// Windows may refuse to replace a file that a program has mapped. That is an error, and the
    /// old file stays.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut replacement = Replacement::new(path)?;
        let output = if replacement.temp_path().is_some() {
            let file = replacement.another_handle();
            Self::new(Store::File(file.map_err(|error| Error::io(error, path))?), Some(path.into()))
        } else {
            Self::spool()?
        };
        let replaces = replacement.temp_path().map(|_| path.to_owned());
        Ok(Self { replacement: Some(replacement), replaces, ..output })
    }

    /// A nameless file in the system's temporary folder, for an index that is too large for
    /// memory and will go to a writer through [`Built::write_to`](crate::Built::write_to).
    pub fn spool() -> Result<Self> {
        // On WebAssembly, asking for the folder is a panic.
        let folder =
            if cfg!(target_family = "wasm") { "/tmp".into() } else { std::env::temp_dir() };
        let file = tempfile::tempfile_in(&folder).map_err(|error| Error::io(error, &folder))?;
        Ok(Self::new(Store::File(file), Some(folder)))
    }

    /// Names the index that is built here: 1 to 1,024 bytes, without control characters.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Output};
    /// let output = Output::memory().name("chr1")?.attachment(b"from hg19".to_vec());
    /// let index = Builder::new(output, BuildOptions::new())?.finish()?.into_index()?;
    /// assert_eq!((index.name(), index.attachment()), (Some("chr1"), Some(&b"from hg19"[..])));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn name(mut self, name: &str) -> Result<Self> {
        check_name(name)?;
        self.name = Some(name.into());
        Ok(self)
    }

    /// Stores bytes of your own in the index that is built here. Verify checks their checksum.
    #[must_use]
    pub fn attachment(mut self, bytes: Vec<u8>) -> Self {
        self.attachment = Some(bytes);
        self
    }

    /// The temporary file of [`Output::file`], for a signal handler to remove.
    pub fn temp_path(&self) -> Option<&Path> {
        self.replacement.as_ref()?.temp_path()
    }

    /// Refuses to go on if the disk, or else the memory, has no room for so many more bytes.
    ///
    /// Every build does so once it knows its size. This is for a caller who knows it sooner, such
    /// as the sum of several indexes. Free space is known on Linux, macOS and Windows.
    ///
    /// ```
    /// assert!(spider_index::Output::memory().require_space(u64::MAX).is_err());
    /// ```
    pub fn require_space(&self, bytes: u64) -> Result<()> {
        let checked = match self.folder() {
            Some(folder) => storage::require_space(folder, bytes),
            None if bytes < HUGE_PAGE as u64 => Ok(()),
            None => Ok(storage::require_memory(bytes.try_into().unwrap_or(usize::MAX))?),
        };
        checked.map_err(|error| error.in_file(self.path.as_deref()))
    }

    /// Likewise, for the bits of an index in a layout that may not suit them.
    pub(crate) fn require_space_for_bits(&self, bytes: u64) -> Result<()> {
        self.require_space(bytes).map_err(|error| {
            let cause = error.message();
            let or_else = ". If the ones or their runs are few, add ";
            error.reworded(|_| message!((cause) (or_else) {layout = "auto"}))
        })
    }

    pub(crate) fn label_lengths(&self) -> LabelLengths {
        LabelLengths {
            name: self.name.as_ref().map(|name| name.len() as u64),
            attachment: self.attachment.as_ref().map(|bytes| bytes.len() as u64),
        }
    }

    /// The folder for scratch files, unless all is to stay in memory.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.temp_path().map_or(self.path.as_deref(), Path::parent)
    }

    /// Room for work on the way to this output: memory while it is small, and then the same disk.
    pub(crate) fn scratch(&self) -> Self {
        let spill = self.folder().map(Path::to_owned);
        Self { path: spill.clone(), spill, replaces: self.replaces.clone(), ..Self::memory() }
    }

    /// Called before the first write of a store that has proved large.
    pub(crate) fn spill(&mut self) -> io::Result<()> {
        if let Some(folder) = self.spill.take() {
            self.store = Store::File(tempfile::tempfile_in(folder)?);
        }
        Ok(())
    }

    /// Refuses to be the file that holds a sidecar's `bits`.
    pub(crate) fn spare(&self, bits: &[u8]) -> Result<()> {
        self.replaces.as_ref().map_or(Ok(()), |path| storage::spare_bits(path, bits))
    }

    /// The file, if it will be synced.
    pub(crate) fn durable_file(&self) -> Option<&File> {
        match &self.store {
            Store::File(file) => self.temp_path().and(Some(file)),
            Store::Memory(_) => None,
        }
    }

    /// Stores a finished index.
    pub(crate) fn save(mut self, bytes: &[u8]) -> Result<()> {
        for (index, piece) in bytes.chunks(HUGE_PAGE).enumerate() {
            let written = self.store.write_at((index * HUGE_PAGE) as u64, piece);
            written.map_err(|error| Error::from(error).in_file(self.path.as_deref()))?;
        }
        self.commit().map(drop)
    }

    /// Makes the store's bytes those of the destination.
    pub(super) fn commit(self) -> Result<Store> {
        if let Some(mut replacement) = self.replacement {
            if replacement.temp_path().is_none() {
                let copied = self.store.copy_to(&mut replacement);
                copied.map_err(|error| Error::io(error, replacement.path()))?;
            }
            replacement.finish()?;
        }
        Ok(self.store)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path).finish_non_exhaustive()
    }
}
