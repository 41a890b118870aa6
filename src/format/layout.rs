//! The layouts, and the sizes that they fix.

use crate::error::{Error, Result, by_name};

/// The most bits that an index holds: 2⁴⁸, which keeps select's interpolation inside 64 bits.
pub const MAX_LEN: u64 = 1 << 48;

/// Bytes in a basic block, and the alignment of every section.
pub(crate) const LINE_BYTES: u64 = 64;

/// Basic blocks in a superblock: the most for which a local rank fits in 16 bits.
pub(crate) const BLOCKS_PER_SUPERBLOCK: u64 = 128;

/// How an index holds its bits. Every layout answers every query.
///
/// ```
/// use spider_index::Layout;
///
/// assert_eq!(Layout::default().name(), "interleaved");
/// assert!(Layout::Plain.is_dense() && !Layout::Runs.is_dense());
/// assert_eq!("plain".parse().ok(), Some(Layout::Plain));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Each basic block beside its local rank, so that rank misses the cache once. The paper's SPIDER.
    #[default]
    Interleaved,
    /// The bits untouched, and the local ranks apart. The paper's Non-Interleaved SPIDER.
    Plain,
    /// Only the positions of the ones, in about 3 + log₂(bits / ones) bits each.
    Sparse,
    /// Only the runs of ones, in about twice that each.
    Runs,
}

impl Layout {
    pub(crate) const ALL: [Self; 4] = [Self::Interleaved, Self::Plain, Self::Sparse, Self::Runs];

    /// The number in the header. A layout that is left out here does not compile.
    pub(super) const fn number(self) -> u16 {
        match self {
            Self::Interleaved => 0,
            Self::Plain => 1,
            Self::Sparse => 3,
            Self::Runs => 4,
        }
    }

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Interleaved => "interleaved",
            Self::Plain => "plain",
            Self::Sparse => "sparse",
            Self::Runs => "runs",
        }
    }

    /// Whether it has a bit for each position, so that its size follows its length. The size of
    /// any other follows its ones or their runs.
    pub const fn is_dense(self) -> bool {
        match self {
            Self::Interleaved | Self::Plain => true,
            Self::Sparse | Self::Runs => false,
        }
    }

    /// Bits at the start of a line that are not data.
    pub(crate) const fn skip(self) -> u32 {
        match self {
            Self::Interleaved => 16,
            Self::Plain | Self::Sparse | Self::Runs => 0,
        }
    }

    pub(crate) const fn block_bits(self) -> u64 {
        LINE_BYTES * 8 - self.skip() as u64
    }

    pub(crate) const fn superblock_bits(self) -> u64 {
        self.block_bits() * BLOCKS_PER_SUPERBLOCK
    }
}

impl std::str::FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("layout", name, &Self::ALL, Self::name)
    }
}
