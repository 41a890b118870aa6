//! An index that owns its bytes.

use std::fmt;
use std::mem::MaybeUninit;
use std::ops::RangeBounds;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::source::Source;
use crate::arch::Kernel;
use crate::bits::view::{Bits, IndexView, Positions, Runs};
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Info, Layout};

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

// The owners are only ever read, so a panic cannot leave them half changed.
impl UnwindSafe for SpiderIndex {}
impl RefUnwindSafe for SpiderIndex {}

impl SpiderIndex {
    /// Wraps the view that `open` makes of the sources' bytes.
    pub(super) fn adopt(
        index: &Source,
        bits: Option<&Source>,
        open: impl for<'a> FnOnce(&'a [u8], Option<&'a [u8]>) -> Result<IndexView<'a>>,
    ) -> Result<Self> {
        let mut view = open(index.bytes(), bits.map(Source::bytes))
            .map_err(|error| name_file(error, index, bits))?;
        view.prefetches_pages = index.is_random;
        // SAFETY: the view borrows from owners that are pinned in `Arc`s, which are kept beside
        // it and never lent mutably. `borrow` shortens the lifetime again.
        let view = unsafe { std::mem::transmute::<IndexView<'_>, IndexView<'static>>(view) };
        Ok(Self { view: MaybeUninit::new(view), index: index.clone(), bits: bits.cloned() })
    }

    /// All the outside bytes of a sidecar.
    pub(crate) fn outside_bytes(&self) -> Option<&[u8]> {
        self.bits.as_ref().map(Source::bytes)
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
        fn layout() -> Layout;
        fn info() -> Info;
        fn name() -> Option<&str>;
        fn attachment() -> Option<&[u8]>;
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
        fn nearest1(position: u64) -> Option<u64>;
        fn read_bits(start: u64, bytes: &mut [u8]);
        fn read_bools(start: u64, bits: &mut [bool]);
        fn iter_bits(range: impl RangeBounds<u64>) -> Bits<'_>;
        fn iter_ones(range: impl RangeBounds<u64>) -> Positions<'_>;
        fn iter_zeros(range: impl RangeBounds<u64>) -> Positions<'_>;
        fn iter_runs(range: impl RangeBounds<u64>) -> Runs<'_>;
        fn estimate_rank1(position: u64) -> u64;
        fn estimate_select(bit: bool, rank: u64) -> Option<u64>;
        fn prefetch(position: u64);
        fn wrong_blocks(rank: u64) -> Option<u64>;
        #[track_caller] fn get_batch(positions: &[u64], answers: &mut [bool]) -> Result<()>;
        #[track_caller] fn rank1_batch(positions: &[u64], answers: &mut [u64]);
        #[track_caller] fn get_rank1_batch(positions: &[u64], bits: &mut [bool], ranks: &mut [u64]) -> Result<()>;
        #[track_caller] fn next1_batch(positions: &[u64], answers: &mut [Option<u64>]);
        #[track_caller] fn prev1_batch(positions: &[u64], answers: &mut [Option<u64>]);
        #[track_caller] fn nearest1_batch(positions: &[u64], answers: &mut [Option<u64>]);
        #[track_caller] fn count_ones_in_batch(starts: &[u64], ends: &[u64], answers: &mut [u64]);
        #[track_caller] fn rank0_batch(positions: &[u64], answers: &mut [u64]);
        #[track_caller] fn select1_batch(ranks: &[u64], answers: &mut [u64]) -> Result<()>;
        #[track_caller] fn select0_batch(ranks: &[u64], answers: &mut [u64]) -> Result<()>;
    }
}

/// Whether they hold the same bits, as for [`IndexView`].
impl PartialEq for SpiderIndex {
    fn eq(&self, other: &Self) -> bool {
        self.borrow() == other.borrow()
    }
}

impl Eq for SpiderIndex {}

impl fmt::Debug for SpiderIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SpiderIndex")
            .field("path", &self.index.path)
            .field("view", self.borrow())
            .finish()
    }
}
