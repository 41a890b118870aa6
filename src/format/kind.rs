//! The kinds of section.

use super::layout::LINE_BYTES;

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
