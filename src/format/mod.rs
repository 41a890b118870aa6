//! What the bytes of an index mean. `spec/FORMAT.md` is the normative text.

mod info;
mod parse;
mod shape;
mod wire;

use crate::error::{Error, Result, by_name};

pub use info::{Info, Section};
pub(crate) use parse::{Directory, Entry};
pub(crate) use shape::{Sampling, Shape};
pub(crate) use wire::{encode_head, head_bytes, starts_like_an_index};

/// The most bits that an index holds: 2⁴⁸, which keeps select's interpolation inside 64 bits.
pub const MAX_LEN: u64 = 1 << 48;

/// Bytes in a basic block, and the alignment of every section.
pub(crate) const LINE_BYTES: u64 = 64;

/// Basic blocks in a superblock: the most for which a local rank fits in 16 bits.
pub(crate) const BLOCKS_PER_SUPERBLOCK: u64 = 128;

/// Where an index keeps the local rank of each basic block.
///
/// ```
/// use spider_index::Layout;
///
/// assert_eq!(Layout::default().name(), "interleaved");
/// assert_eq!("plain".parse().ok(), Some(Layout::Plain));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// In the block's own cache line, so that rank misses the cache once. The paper's SPIDER.
    #[default]
    Interleaved,
    /// In an array apart, so that the bits stay untouched. The paper's Non-Interleaved SPIDER.
    Plain,
}

impl Layout {
    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Interleaved => "interleaved",
            Self::Plain => "plain",
        }
    }

    /// Bits at the start of a line that are not data.
    pub(crate) const fn skip(self) -> u32 {
        match self {
            Self::Interleaved => 16,
            Self::Plain => 0,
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
        by_name("layout", name, &wire::LAYOUTS, Self::name)
    }
}

/// The kinds of section, with their numbers in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Blocks = 1,
    Bits = 2,
    Sidecar = 3,
    LocalRanks = 4,
    Ranks = 5,
    Select1High = 6,
    Select1Low = 7,
    Select0High = 8,
    Select0Low = 9,
}

impl Kind {
    /// In the order of their numbers, which is the order that the builder writes.
    pub(crate) const ALL: [Self; 9] = [
        Self::Blocks,
        Self::Bits,
        Self::Sidecar,
        Self::LocalRanks,
        Self::Ranks,
        Self::Select1High,
        Self::Select1Low,
        Self::Select0High,
        Self::Select0Low,
    ];

    /// The high and the low sample array, for zeros and then for ones.
    pub(crate) const SAMPLES: [(Self, Self); 2] =
        [(Self::Select0High, Self::Select0Low), (Self::Select1High, Self::Select1Low)];

    /// The place of this kind in [`Kind::ALL`].
    pub(crate) const fn slot(self) -> usize {
        self as usize - 1
    }

    pub(crate) fn from_number(number: u16) -> Option<Self> {
        Self::ALL.get(usize::from(number).wrapping_sub(1)).copied()
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Blocks => "blocks",
            Self::Bits => "bits",
            Self::Sidecar => "sidecar",
            Self::LocalRanks => "local-ranks",
            Self::Ranks => "ranks",
            Self::Select1High => "select1-high",
            Self::Select1Low => "select1-low",
            Self::Select0High => "select0-high",
            Self::Select0Low => "select0-low",
        }
    }

    /// The size of one element of the section.
    pub(crate) const fn element_bytes(self) -> u64 {
        match self {
            Self::Blocks | Self::Bits | Self::Sidecar => LINE_BYTES,
            Self::Ranks | Self::Select1High | Self::Select0High => 8,
            Self::LocalRanks | Self::Select1Low | Self::Select0Low => 2,
        }
    }
}
