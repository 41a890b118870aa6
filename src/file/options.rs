//! The ways to open an owned index.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::index::SpiderIndex;
use super::index_file::IndexFile;
use super::source::{Source, read_indexes};
use crate::arch::{Kernel, cpu_for};
use crate::bits::builder::Built;
use crate::bits::view::IndexView;
use crate::error::Result;
use crate::storage::Advice;

#[derive(Clone)]
enum OutsideBits {
    Given(Source),
    File(PathBuf),
}

/// Choices for opening an index: paging, the kernel, and a sidecar's bits.
///
/// ```
/// use spider_index::{Kernel, OpenOptions, SpiderIndex};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("small.spdr");
/// # SpiderIndex::from_words(&[0b1011], 10)?.save(&path)?;
/// let options = OpenOptions::new().huge_pages(true).prefault(true).kernel(Kernel::Portable);
/// // SAFETY: nothing changes the file in place.
/// let index = unsafe { options.open(&path)? };
/// assert_eq!(index.kernel(), Kernel::Portable);
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct OpenOptions {
    advice: Advice,
    kernel: Option<Kernel>,
    bits: Option<OutsideBits>,
}

impl OpenOptions {
    /// No advice to the system, and the best kernel.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks Linux to read the file in as huge pages, which can make queries twice as fast.
    ///
    /// A file that is still cached from its build is on huge pages anyway, where the file system
    /// has large folios. Each first touch reads 2 MiB, so leave this off for a few queries, and
    /// for a file larger than memory.
    pub fn huge_pages(mut self, on: bool) -> Self {
        self.advice.huge_pages = on;
        self
    }

    /// Reads the whole file in while opening it, so that no query waits for the disk.
    pub fn prefault(mut self, on: bool) -> Self {
        self.advice.prefault = on;
        self
    }

    /// Asks the system not to read ahead, which suits a file that is larger than memory or not
    /// cached. A batch that finds itself waiting for the disk then asks for all its pages at once.
    pub fn random_access(mut self, on: bool) -> Self {
        self.advice.random_access = on;
        self
    }

    /// Forces a kernel. Opening fails if this CPU cannot run it.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = Some(kernel);
        self
    }

    /// The bits that a sidecar was built over. Among several indexes, every sidecar gets them.
    pub fn bits(mut self, owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        self.bits = Some(OutsideBits::Given(Source::new(owner)));
        self
    }

    /// As [`bits`](Self::bits), from a file. The calls that map an index map it too; the safe
    /// ones read it into memory.
    pub fn bits_file(mut self, path: impl AsRef<Path>) -> Self {
        self.bits = Some(OutsideBits::File(path.as_ref().to_owned()));
        self
    }

    /// As [`SpiderIndex::open`].
    ///
    /// # Safety
    /// Nothing may change the file or the [`bits_file`](Self::bits_file) in place, or cut either
    /// short, while the index or a clone lives.
    pub unsafe fn open(&self, path: impl AsRef<Path>) -> Result<SpiderIndex> {
        // SAFETY: the caller's promise.
        let map = |path: &Path| unsafe { Source::map(path, self.advice) };
        self.one(&map(path.as_ref())?, map)
    }

    /// As [`SpiderIndex::open_all`].
    ///
    /// # Safety
    /// As for [`open`](Self::open).
    pub unsafe fn open_all(&self, path: impl AsRef<Path>, offset: u64) -> Result<Vec<SpiderIndex>> {
        // SAFETY: the caller's promise.
        unsafe { self.open_file(path, offset) }?.all()
    }

    /// As [`IndexFile::open`], for the indexes from byte `offset` on.
    ///
    /// # Safety
    /// As for [`open`](Self::open).
    pub unsafe fn open_file(&self, path: impl AsRef<Path>, offset: u64) -> Result<IndexFile> {
        // SAFETY: the caller's promise.
        let map = |path: &Path| unsafe { Source::map(path, self.advice) };
        self.many(map(path.as_ref())?, offset, map)
    }

    /// Opens what has just been built, where it lies: in memory, or in its file. Unlike opening
    /// the path, this cannot find another build that has taken that path since.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, OpenOptions, Output};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("out.spdr");
    /// let mut builder = Builder::new(Output::file(&path)?, BuildOptions::new())?;
    /// builder.push_positions(&[7])?;
    /// // SAFETY: nothing changes the file in place.
    /// let file = unsafe { OpenOptions::new().open_built(builder.finish()?)? };
    /// assert_eq!(file.index(0)?.select1(0), Some(7));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    ///
    /// # Safety
    /// As for [`open`](Self::open).
    pub unsafe fn open_built(&self, built: Built) -> Result<IndexFile> {
        // SAFETY: the caller's promise.
        unsafe {
            self.many(Source::of_built(built, self.advice)?, 0, |path| {
                Source::map(path, self.advice)
            })
        }
    }

    /// As [`IndexFile::load`], from any reader. It stops at the first bytes that are no index.
    pub fn file_from_reader(&self, reader: impl Read) -> Result<IndexFile> {
        self.file_from_bytes(read_indexes(reader)?, 0)
    }

    /// As [`IndexFile::from_bytes`], for the indexes from byte `offset` on.
    pub fn file_from_bytes(
        &self,
        owner: impl AsRef<[u8]> + Send + Sync + 'static,
        offset: u64,
    ) -> Result<IndexFile> {
        self.many(Source::new(owner), offset, Source::load_bits)
    }

    /// As [`SpiderIndex::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<SpiderIndex> {
        self.one(&Source::load_indexes(path.as_ref())?, Source::load_bits)
    }

    /// As [`SpiderIndex::from_bytes`].
    pub fn from_bytes(
        &self,
        owner: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<SpiderIndex> {
        self.one(&Source::new(owner), Source::load_bits)
    }

    /// As [`SpiderIndex::open_all`], over the bytes of `owner`.
    pub fn all_from_bytes(
        &self,
        owner: impl AsRef<[u8]> + Send + Sync + 'static,
        offset: u64,
    ) -> Result<Vec<SpiderIndex>> {
        self.file_from_bytes(owner, offset)?.all()
    }

    fn one(&self, index: &Source, fetch: impl Fn(&Path) -> Result<Source>) -> Result<SpiderIndex> {
        let (cpu, bits) = (cpu_for(self.kernel)?, self.outside_bits(fetch)?);
        SpiderIndex::adopt(index, bits.as_ref(), |bytes, bits| {
            IndexView::open_one(bytes, bits, cpu)
        })
    }

    fn many(
        &self,
        indexes: Source,
        offset: u64,
        fetch: impl Fn(&Path) -> Result<Source>,
    ) -> Result<IndexFile> {
        IndexFile::walk(indexes, offset, self.outside_bits(fetch)?, cpu_for(self.kernel)?)
    }

    fn outside_bits(&self, fetch: impl Fn(&Path) -> Result<Source>) -> Result<Option<Source>> {
        match &self.bits {
            None => Ok(None),
            Some(OutsideBits::Given(source)) => Ok(Some(source.clone())),
            Some(OutsideBits::File(path)) => fetch(path).map(Some),
        }
    }
}

impl SpiderIndex {
    /// Maps the index in a file, in constant time. [`OpenOptions`] has more choices.
    /// WebAssembly has no mappings, so there the file is read into memory.
    ///
    /// # Safety
    /// Nothing may change the file in place, or cut it short, while the index or a clone lives.
    /// What the file holds does not matter, and replacing it by a rename, as the builder does,
    /// is safe. A build to the path of an open descriptor, such as `/dev/fd/3`, is in place.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe { OpenOptions::new().open(path) }
    }

    /// Maps the indexes that follow one another from byte `offset` to the end of a file.
    /// There must be at least one. They share one mapping.
    ///
    /// ```
    /// # use spider_index::SpiderIndex;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("levels");
    /// let [a, b] = [SpiderIndex::from_words(&[1], 8)?, SpiderIndex::from_words(&[7], 8)?];
    /// std::fs::write(&path, [a.as_bytes(), b.as_bytes()].concat())?;
    ///
    /// // SAFETY: nothing changes the file in place.
    /// let levels = unsafe { SpiderIndex::open_all(&path, 0)? };
    /// assert_eq!((levels.len(), levels[1].count_ones()), (2, 3));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    ///
    /// # Safety
    /// As for [`open`](Self::open).
    pub unsafe fn open_all(path: impl AsRef<Path>, offset: u64) -> Result<Vec<Self>> {
        // SAFETY: the caller's promise.
        unsafe { OpenOptions::new().open_all(path, offset) }
    }

    /// Reads the index in a file into memory, for those who want no `unsafe`.
    ///
    /// ```
    /// # use spider_index::SpiderIndex;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("small.spdr");
    /// SpiderIndex::from_words(&[0b1011], 10)?.save(&path)?;
    /// assert_eq!(SpiderIndex::load(&path)?.count_ones(), 3);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().load(path)
    }

    /// Opens the index that is exactly the bytes of `owner`, with no copy, at any alignment.
    ///
    /// ```
    /// # use spider_index::SpiderIndex;
    /// let received: Vec<u8> = SpiderIndex::from_words(&[0b1011], 10)?.as_bytes().to_vec();
    /// assert_eq!(SpiderIndex::from_bytes(received)?.count_ones(), 3);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        OpenOptions::new().from_bytes(owner)
    }
}

impl IndexFile {
    /// Maps a file of indexes. [`OpenOptions::open_file`] has more choices.
    ///
    /// # Safety
    /// As for [`SpiderIndex::open`], while it or an index from it lives.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe { OpenOptions::new().open_file(path, 0) }
    }

    /// Reads a file of indexes into memory, for those who want no `unsafe`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().many(Source::load_indexes(path.as_ref())?, 0, Source::load_bits)
    }

    /// Opens the indexes that are exactly the bytes of `owner`, with no copy.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        OpenOptions::new().file_from_bytes(owner, 0)
    }
}

impl fmt::Debug for OpenOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenOptions")
            .field("advice", &self.advice)
            .field("kernel", &self.kernel)
            .finish_non_exhaustive()
    }
}
