//! The layouts, and the sizes that they fix.

use crate::error::{Error, ErrorKind, Result, by_name};

/// The most bits that an index holds: 2⁴⁸, which keeps select's interpolation inside 64 bits.
pub const MAX_LEN: u64 = 1 << 48;

/// Bytes in a basic block, and the alignment of every section.
pub(crate) const LINE_BYTES: u64 = 64;

/// Basic blocks in a superblock: the most for which a local rank fits in 16 bits.
pub(crate) const BLOCKS_PER_SUPERBLOCK: u64 = 128;

/// What a member of a file holds, and how.
///
/// The first four hold bits, and each of those answers every query of an index. The others belong
/// to types of their own.
///
/// ```
/// use spider_index::Layout;
///
/// assert_eq!(Layout::default().name(), "interleaved");
/// assert!(Layout::Plain.is_dense() && !Layout::Runs.is_dense());
/// assert!(Layout::Runs.holds_bits() && !Layout::PackedInts.holds_bits());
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
    /// A [`PackedInts`](crate::PackedInts).
    PackedInts,
    /// An [`EliasFano`](crate::EliasFano).
    EliasFano,
    /// A [`Quads`](crate::Quads).
    Quads,
    /// The head of a [`WaveletMatrix`](crate::WaveletMatrix) that has a name or arity 4.
    Wavelet,
    /// A shard of a [`TextIndex`](crate::TextIndex).
    Text,
}

impl Layout {
    /// Those that hold bits.
    pub(crate) const OF_BITS: [Self; 4] =
        [Self::Interleaved, Self::Plain, Self::Sparse, Self::Runs];

    pub(super) const ALL: &[Self] = &[
        Self::Interleaved,
        Self::Plain,
        Self::Sparse,
        Self::Runs,
        Self::PackedInts,
        Self::EliasFano,
        Self::Quads,
        Self::Wavelet,
        Self::Text,
    ];

    /// The number in the header, the name, and what a message calls a member of this layout.
    const fn row(self) -> (u16, &'static str, &'static str) {
        const BITS: &str = "an index of bits";
        match self {
            Self::Interleaved => (0, "interleaved", BITS),
            Self::Plain => (1, "plain", BITS),
            Self::Sparse => (3, "sparse", BITS),
            Self::Runs => (4, "runs", BITS),
            Self::PackedInts => (5, "packed-ints", "an array of packed numbers"),
            Self::EliasFano => (6, "elias-fano", "a sequence of sorted numbers"),
            Self::Quads => (7, "quads", "a sequence of four symbols"),
            Self::Wavelet => (8, "wavelet", "a wavelet matrix"),
            Self::Text => (9, "text", "a text index"),
        }
    }

    pub(super) const fn number(self) -> u16 {
        self.row().0
    }

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        self.row().1
    }

    /// The error for a member of this layout that was asked for as one of another.
    pub(crate) fn is_not(self, wanted: Self) -> Error {
        let (found, wanted) = (self.row().2, wanted.row().2);
        let way = match self {
            Self::PackedInts => "`PackedInts`",
            Self::EliasFano => "`EliasFano`",
            Self::Quads => "`Quads`",
            Self::Wavelet => "`WaveletMatrix` or `spider-index wavelet`",
            Self::Text => "`TextIndex` or `spider-index text`",
            _ => "`SpiderIndex` or `spider-index query`",
        };
        let message = format!("this is {found}, and not {wanted}; open it with {way}");
        ErrorKind::WrongType { message }.into()
    }

    /// Whether it opens as a [`SpiderIndex`](crate::SpiderIndex).
    pub const fn holds_bits(self) -> bool {
        matches!(self, Self::Interleaved | Self::Plain | Self::Sparse | Self::Runs)
    }

    /// Whether it has a bit for each position, so that its size follows its length. The size of
    /// any other follows its ones or their runs.
    pub const fn is_dense(self) -> bool {
        matches!(self, Self::Interleaved | Self::Plain)
    }

    /// Bits at the start of a line that are not data.
    pub(crate) const fn skip(self) -> u32 {
        if matches!(self, Self::Interleaved) { 16 } else { 0 }
    }

    pub(crate) const fn block_bits(self) -> u64 {
        LINE_BYTES * 8 - self.skip() as u64
    }

    pub(crate) const fn superblock_bits(self) -> u64 {
        self.block_bits() * BLOCKS_PER_SUPERBLOCK
    }
}

/// Knows the layouts of bits, which are those that a build can choose between.
impl std::str::FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("layout", name, &Self::OF_BITS, Self::name)
    }
}
