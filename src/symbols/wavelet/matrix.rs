//! The matrix itself, and the ways to open one.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::alphabet::{Alphabet, levels_for};
use super::head::{self, Head};
use super::levels::Levels;
use super::starts::Starts;
use crate::error::Result;
use crate::file::{IndexFile, Member, SpiderIndex};

/// About what the last level of cache holds.
const CACHED_BITS: u64 = 8 * (16 << 20);

/// A sequence of `u64` values with get, rank, select, count and quantile.
///
#[doc = include_str!("README.md")]
#[derive(Clone)]
pub struct WaveletMatrix {
    pub(super) head: Option<Member<Head>>,
    pub(super) levels: Levels,
    len: u64,
    /// Without its table, which the head holds, or else the first level.
    alphabet: Alphabet<'static>,
    /// The code of each value below 256, which spares text a search of the table.
    byte_codes: [Option<u8>; 256],
    /// The value of each of the first four codes, which are all that DNA has.
    pub(super) first_values: [u64; 4],
    /// Whether it is too large for the caches and has several levels, so that a single query should prefetch.
    pub(super) is_large: bool,
    pub(super) starts: Arc<Starts>,
    pub(super) path: Option<Arc<Path>>,
}

impl WaveletMatrix {
    /// Maps the matrix in a file. [`from_file`](Self::from_file) has more choices.
    ///
    /// # Safety
    /// As for [`SpiderIndex::open`], while the matrix or a clone lives.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        Self::from_file(&unsafe { IndexFile::open(path) }?)
    }

    /// Reads the matrix in a file into memory, for those who want no `unsafe`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file(&IndexFile::load(path)?)
    }

    /// Opens the matrix in the bytes of `owner`, with no copy. [`build`](Self::build) has an
    /// example.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::from_file(&IndexFile::from_bytes(owner)?)
    }

    /// Opens the matrix in a file of indexes, which may have others beside it and may have been
    /// opened with any [`OpenOptions`](crate::OpenOptions). [`write`](Self::write) has an example.
    ///
    /// Of several matrices, it takes the one that has no name.
    pub fn from_file(file: &IndexFile) -> Result<Self> {
        Self::at(file, head::default_head(file)?)
    }

    /// Opens the matrix of this name. [`WaveletOptions`](crate::WaveletOptions) has an example.
    pub fn named(file: &IndexFile, name: &str) -> Result<Self> {
        Self::at(file, Some(file.find(name)?))
    }

    /// Opens the matrix whose head is member `number`, or else the one that has no head.
    pub(crate) fn at(file: &IndexFile, number: Option<usize>) -> Result<Self> {
        let open = || {
            let Some(number) = number else {
                return Self::of(None, head::named_levels(file)?, file);
            };
            let head = file.member(number)?;
            let levels = head::levels_after(file, number, &head)?;
            Self::of(Some(head), levels, file)
        };
        open().map_err(|error| error.in_file(file.path()))
    }

    fn of(head: Option<Member<Head>>, levels: Levels, file: &IndexFile) -> Result<Self> {
        let alphabet = Alphabet::parse(alphabet_bytes(&head, &levels))?;
        let len = levels.quads.first().map_or_else(|| levels.bits[0].len(), |top| top.quads.len());
        // The table ascends, so these codes are among its first 256, and no more of it is read.
        let first =
            Alphabet { table: &alphabet.table[..alphabet.table.len().min(256)], ..alphabet };
        let is_deep = levels.quads.len() + levels.bits.len() > 1;
        Ok(Self {
            len,
            alphabet: alphabet.with_table_of(&[]),
            byte_codes: std::array::from_fn(|value| Some(first.code(value as u64)? as u8)),
            first_values: std::array::from_fn(|code| alphabet.value(code as u64)),
            is_large: is_deep && len * levels_for(alphabet.last_code()) as u64 > CACHED_BITS,
            starts: Arc::new(Starts::new(alphabet.last_code(), len)),
            path: file.path().map(Arc::from),
            head,
            levels,
        })
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no values.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The name that it was built with. [`WaveletOptions`](crate::WaveletOptions) has an example of
    /// this and the next two.
    pub fn name(&self) -> Option<&str> {
        self.head.as_ref()?.directory().name.as_deref()
    }

    /// 2 or 4, as it was built.
    pub fn arity(&self) -> u8 {
        self.head.as_ref().map_or(2, head::arity)
    }

    /// The bits of each value that the levels hold in all, from 1 to 64.
    pub fn width(&self) -> u32 {
        (2 * self.levels.quads.len() + self.levels.bits.len()) as u32
    }

    /// The levels of one bit, from the top.
    ///
    /// By default those are all the levels, so there is at least one, and their bytes make the
    /// matrix's file. With arity 4 there is only the last level of an odd [`width`](Self::width).
    pub fn levels(&self) -> &[SpiderIndex] {
        &self.levels.bits
    }

    #[inline(always)]
    pub(super) fn alphabet(&self) -> Alphabet<'_> {
        self.alphabet.with_table_of(alphabet_bytes(&self.head, &self.levels))
    }

    #[inline(always)]
    pub(super) fn value(&self, code: u64) -> u64 {
        self.alphabet().value(code)
    }

    #[inline(always)]
    pub(super) fn code(&self, value: u64) -> Option<u64> {
        match u8::try_from(value) {
            Ok(byte) if self.alphabet.greatest < 256 => {
                self.byte_codes[usize::from(byte)].map(u64::from)
            }
            _ => self.alphabet().code(value),
        }
    }
}

#[inline(always)]
fn alphabet_bytes<'a>(head: &'a Option<Member<Head>>, levels: &'a Levels) -> &'a [u8] {
    match head {
        Some(head) => head.view(),
        None => levels.bits[0].attachment().unwrap_or_default(),
    }
}

impl fmt::Debug for WaveletMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletMatrix")
            .field("path", &self.path)
            .field("len", &self.len)
            .field("levels", &(self.levels.quads.len() + self.levels.bits.len()))
            .finish_non_exhaustive()
    }
}
