//! The matrix itself, and the ways to open one.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::alphabet::{Alphabet, levels_for};
use super::level;
use super::starts::Starts;
use crate::error::{Error, Result, expect_eq};
use crate::file::{IndexFile, SpiderIndex};

/// About what the last level of cache holds.
const CACHED_BITS: u64 = 8 * (16 << 20);

/// A sequence of `u64` values with get, rank, select, count and quantile.
///
#[doc = include_str!("README.md")]
#[derive(Clone)]
pub struct WaveletMatrix {
    /// From 1 to 64, all of length `len`.
    pub(super) levels: Arc<[SpiderIndex]>,
    len: u64,
    /// Without its table, which the first level holds.
    alphabet: Alphabet<'static>,
    /// The code of each value below 256, which spares text a search of the table.
    byte_codes: [Option<u8>; 256],
    /// Whether it is too large for the caches, so that a single query should prefetch.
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
    pub fn from_file(file: &IndexFile) -> Result<Self> {
        let find = |number| file.named(&level::name(number));
        let name_file = |error: Error| error.in_file(file.path());
        let top = find(0).map_err(|error| {
            let is_there = (0..file.len()).any(|at| file.name(at) == Some(&level::name(0)));
            error.reworded(|cause| match is_there {
                true => format!("not a wavelet matrix that can be read: {cause}"),
                false => "not a wavelet matrix: no index is named \"wavelet-0\"; make one with \
                          `spider-index wavelet build`"
                    .into(),
            })
        })?;
        let alphabet = Alphabet::parse(top.attachment().unwrap_or_default()).map_err(name_file)?;
        let levels = (0..levels_for(alphabet.last_code())).map(|number| {
            let level = find(number).map_err(|error| {
                error.reworded(|cause| format!("the wavelet matrix is not whole: {cause}"))
            })?;
            expect_eq(&level::name(number), "length", top.len(), level.len()).map(|()| level)
        });
        // The table ascends, so these codes are among its first 256, and no more of it is read.
        let first =
            Alphabet { table: &alphabet.table[..alphabet.table.len().min(256)], ..alphabet };
        Ok(Self {
            levels: levels.collect::<Result<_>>().map_err(name_file)?,
            len: top.len(),
            alphabet: alphabet.with_table_of(&[]),
            byte_codes: std::array::from_fn(|value| Some(first.code(value as u64)? as u8)),
            is_large: top.len() * levels_for(alphabet.last_code()) as u64 > CACHED_BITS,
            starts: Arc::new(Starts::new(alphabet.last_code(), top.len())),
            path: file.path().map(Arc::from),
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

    /// The levels, from the top. There is at least one, and their bytes make the matrix's file.
    pub fn levels(&self) -> &[SpiderIndex] {
        &self.levels
    }

    #[inline(always)]
    pub(super) fn alphabet(&self) -> Alphabet<'_> {
        self.alphabet.with_table_of(self.levels[0].attachment().unwrap_or_default())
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

impl fmt::Debug for WaveletMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaveletMatrix")
            .field("path", &self.path)
            .field("len", &self.len)
            .field("levels", &self.levels.len())
            .finish_non_exhaustive()
    }
}
