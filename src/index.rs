//! An index that owns its bytes.

use std::fmt;
use std::mem::MaybeUninit;
use std::ops::RangeBounds;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

use crate::arch::Kernel;
use crate::build::{BuildOptions, Builder, Output};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Info;
use crate::iter::{Bits, Positions};
use crate::open::OpenOptions;
use crate::view::IndexView;

/// Shared bytes of any origin.
pub(crate) type Owner = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// Bytes, and the file that they came from.
#[derive(Clone)]
pub(crate) struct Source {
    pub owner: Owner,
    pub path: Option<Arc<Path>>,
}

/// An index that owns its bytes: a mapped file, memory, or any buffer.
///
/// It clones cheaply, and threads can share it. It has every query of [`IndexView`], at the same
/// speed; they are described there.
///
/// ```
/// use spider_index::SpiderIndex;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("thirds.spdr");
/// let thirds: SpiderIndex = (0..1000).map(|number| number % 3 == 0).collect();
/// thirds.save(&path)?;
///
/// // SAFETY: nothing changes the file in place.
/// let index = unsafe { SpiderIndex::open(&path)? };
/// assert_eq!((index.rank1(100), index.select1(10)), (34, Some(30)));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone)]
pub struct SpiderIndex {
    /// Always initialised, and borrowed from the two sources. `MaybeUninit` stops the compiler
    /// from assuming that its references outlive a call that drops the index.
    view: MaybeUninit<IndexView<'static>>,
    index: Source,
    bits: Option<Source>,
}

// The owners are never called after opening, so a panic cannot leave them half changed.
impl UnwindSafe for SpiderIndex {}
impl RefUnwindSafe for SpiderIndex {}

impl SpiderIndex {
    /// Maps the index in a file, in constant time. [`OpenOptions`] has more choices.
    ///
    /// # Safety
    /// Nothing may change the file in place, or cut it short, while the index or a clone lives.
    /// What the file holds does not matter, and replacing it by a rename, as the builder does,
    /// is safe.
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

    /// Builds an index in memory over the first `len` bits of `words`, least significant first.
    /// It fails if the words hold fewer.
    ///
    /// ```
    /// let index = spider_index::SpiderIndex::from_words(&[u64::MAX, 0b01], 66)?;
    /// assert_eq!(index.select0(0), Some(65));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_words(words: &[u64], len: u64) -> Result<Self> {
        if len.div_ceil(64) > words.len() as u64 {
            return Err(Error::invalid(format!("{} words do not hold {len} bits", words.len())));
        }
        let (whole, rest) = words.split_at((len / 64) as usize);
        let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
        builder.push_words(whole)?;
        builder.push_bits(&rest.first().map_or([0; 8], |word| word.to_le_bytes()), 0..len % 64)?;
        builder.finish()?.into_index()
    }

    /// Wraps the views that `open` makes of the sources' bytes.
    pub(crate) fn adopt(
        index: &Source,
        bits: Option<&Source>,
        open: impl for<'a> FnOnce(&'a [u8], Option<&'a [u8]>) -> Result<Vec<IndexView<'a>>>,
    ) -> Result<Vec<Self>> {
        // `as_ref` is called once for each, since a hostile owner may answer otherwise next time.
        let views = open((*index.owner).as_ref(), bits.map(|bits| (*bits.owner).as_ref()))
            .map_err(|error| name_file(error, index, bits))?;
        let adopt = |view| Self {
            // SAFETY: the view borrows from owners that are pinned in `Arc`s, which are kept
            // beside it and never lent mutably. `borrow` shortens the lifetime again.
            view: MaybeUninit::new(unsafe {
                std::mem::transmute::<IndexView<'_>, IndexView<'static>>(view)
            }),
            index: index.clone(),
            bits: bits.cloned(),
        };
        Ok(views.into_iter().map(adopt).collect())
    }

    #[inline(always)]
    fn borrow(&self) -> &IndexView<'_> {
        // SAFETY: `adopt` initialised the view, and its owners live as long as `self`.
        unsafe { self.view.assume_init_ref() }
    }

    /// The borrowed form of this index, which is `Copy`.
    #[inline]
    pub fn view(&self) -> IndexView<'_> {
        *self.borrow()
    }

    /// See [`IndexView::verify`]. The error names the file too.
    pub fn verify(&self) -> Result<()> {
        self.borrow().verify().map_err(|error| name_file(error, &self.index, self.bits.as_ref()))
    }

    /// Writes the bytes of the index to a file, atomically, as [`Output::file`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Output::file(path)?.save(self.as_bytes())
    }
}

fn name_file(error: Error, index: &Source, bits: Option<&Source>) -> Error {
    let blamed = bits.filter(|_| matches!(error.kind(), ErrorKind::WrongBits { .. }));
    error.in_file(blamed.and_then(|bits| bits.path.as_deref())).in_file(index.path.as_deref())
}

macro_rules! forward {
    ($($(#[$attribute:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $answer:ty)?;)*) => {$(
        #[doc = concat!("See [`IndexView::", stringify!($name), "`].")]
        #[inline(always)]
        $(#[$attribute])*
        pub fn $name(&self $(, $argument: $type)*) $(-> $answer)? {
            self.borrow().$name($($argument),*)
        }
    )*};
}

impl SpiderIndex {
    forward! {
        fn kernel() -> Kernel;
        fn info() -> Info;
        fn as_bytes() -> &[u8];
        fn as_bits() -> Option<&[u8]>;
        fn len() -> u64;
        fn is_empty() -> bool;
        fn count_ones() -> u64;
        fn count_zeros() -> u64;
        fn count_ones_in(range: impl RangeBounds<u64>) -> u64;
        fn get(position: u64) -> Option<bool>;
        fn get_bits(position: u64, width: u32) -> Option<u64>;
        fn get_rank1(position: u64) -> Option<(bool, u64)>;
        fn rank1(position: u64) -> u64;
        fn rank0(position: u64) -> u64;
        fn select1(rank: u64) -> Option<u64>;
        fn select0(rank: u64) -> Option<u64>;
        fn next1(position: u64) -> Option<u64>;
        fn next0(position: u64) -> Option<u64>;
        fn prev1(position: u64) -> Option<u64>;
        fn prev0(position: u64) -> Option<u64>;
        fn iter_bits(range: impl RangeBounds<u64>) -> Bits<'_>;
        fn iter_ones(range: impl RangeBounds<u64>) -> Positions<'_>;
        fn iter_zeros(range: impl RangeBounds<u64>) -> Positions<'_>;
        fn prefetch(position: u64);
        fn wrong_blocks(rank: u64) -> Option<u64>;
        #[track_caller] fn get_batch(positions: &[u64], answers: &mut [bool]) -> Result<()>;
        #[track_caller] fn rank1_batch(positions: &[u64], answers: &mut [u64]);
        #[track_caller] fn rank0_batch(positions: &[u64], answers: &mut [u64]);
        #[track_caller] fn select1_batch(ranks: &[u64], answers: &mut [u64]) -> Result<()>;
        #[track_caller] fn select0_batch(ranks: &[u64], answers: &mut [u64]) -> Result<()>;
    }
}

/// Builds the default variant in memory. Like a `Vec`, it panics if memory runs out.
impl FromIterator<bool> for SpiderIndex {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let build = || {
            let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
            bits.into_iter().try_for_each(|bit| builder.push(bit))?;
            builder.finish()?.into_index()
        };
        build().unwrap_or_else(|error| panic!("cannot collect the bits: {error}"))
    }
}

impl fmt::Debug for SpiderIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SpiderIndex")
            .field("path", &self.index.path)
            .field("view", self.borrow())
            .finish()
    }
}
