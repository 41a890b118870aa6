//! The one place where a layout picks its code.

use crate::arch::Cpu;
use crate::bits::compressed::Compressed;
use crate::bits::dense::get::{self, Word};
use crate::bits::dense::sections::Dense;
use crate::bits::dense::verify;
use crate::error::Result;
use crate::format::{Directory, Layout};

/// An index's sections, as its layout reads them. Every match on this names each variant, so a new
/// layout does not compile until each query handles it.
#[derive(Clone, Copy)]
pub(crate) enum Sections<'a> {
    /// The interleaved and plain layouts.
    Dense(Dense<'a>),
    /// The sparse and runs layouts.
    Compressed(Compressed<'a>),
}

impl<'a> Sections<'a> {
    /// Casts the sections that `directory` found in `bytes`. Only a sidecar reads `outside`.
    pub(super) fn new(
        directory: &Directory,
        bytes: &'a [u8],
        outside: Option<&'a [u8]>,
    ) -> Result<Self> {
        Ok(match directory.shape.layout {
            Layout::Interleaved => Self::Dense(Dense::interleaved(directory, bytes)),
            Layout::Plain => Self::Dense(Dense::plain(directory, bytes, outside)?),
            Layout::Sparse => Self::Compressed(Compressed::sparse(directory, bytes)),
            Layout::Runs => Self::Compressed(Compressed::runs(directory, bytes)),
            other => return Err(other.is_not(Layout::default())),
        })
    }

    /// Those that have a fast path.
    #[inline(always)]
    pub(crate) fn dense(&self) -> Option<&Dense<'a>> {
        match self {
            Self::Dense(dense) => Some(dense),
            Self::Compressed(_) => None,
        }
    }

    /// About whether they fit in the second-level cache.
    pub(super) fn fit_in_cache(&self) -> bool {
        let bits = match self {
            Self::Dense(dense) => dense.len,
            Self::Compressed(compressed) => 16 * compressed.pieces(),
        };
        bits < 8 << 20
    }

    /// The word that holds `position`, with ones where its bits equal `bit`.
    #[inline(always)]
    pub(crate) fn word_at(&self, bit: bool, position: u64) -> Option<Word> {
        match self {
            Self::Dense(dense) => get::word_at(dense, bit, position),
            Self::Compressed(compressed) => compressed.word_at(bit, position),
        }
    }

    /// Checks every byte of the index that they were made from.
    pub(super) fn verify(&self, cpu: Cpu, bytes: &[u8]) -> Result<()> {
        let directory = &Directory::parse(bytes)?;
        directory.check_padding(bytes)?;
        match self {
            Self::Dense(dense) => verify::verify(cpu, directory, bytes, dense),
            Self::Compressed(compressed) => compressed.verify(directory, bytes),
        }
    }
}
