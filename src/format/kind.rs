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
    Name = 10,
    Attachment = 11,
    Select1Spans = 12,
    Select0Spans = 13,
    Positions = 14,
    RunStarts = 15,
    RunRanks = 16,
    Select1Direct = 17,
    Select0Direct = 18,
}

/// The sections that can hold samples of the ones, or those of the zeros.
#[derive(Clone, Copy)]
pub(crate) struct SampleKinds {
    pub high: Kind,
    pub low: Kind,
    pub spans: Kind,
    pub direct: Kind,
}

impl Kind {
    /// In the order that the builder writes. The name is first, so that it shares a page with
    /// the header.
    pub(crate) const ALL: [Self; 18] = [
        Self::Name,
        Self::Blocks,
        Self::Bits,
        Self::Sidecar,
        Self::LocalRanks,
        Self::Ranks,
        Self::Select1High,
        Self::Select1Low,
        Self::Select0High,
        Self::Select0Low,
        Self::Select1Spans,
        Self::Select0Spans,
        Self::Positions,
        Self::RunStarts,
        Self::RunRanks,
        Self::Select1Direct,
        Self::Select0Direct,
        Self::Attachment,
    ];

    /// For zeros, then for ones.
    pub(crate) const SAMPLES: [SampleKinds; 2] = [
        SampleKinds {
            high: Self::Select0High,
            low: Self::Select0Low,
            spans: Self::Select0Spans,
            direct: Self::Select0Direct,
        },
        SampleKinds {
            high: Self::Select1High,
            low: Self::Select1Low,
            spans: Self::Select1Spans,
            direct: Self::Select1Direct,
        },
    ];

    /// A place of its own in an array as long as [`Kind::ALL`].
    pub(crate) const fn slot(self) -> usize {
        self as usize - 1
    }

    pub(crate) fn from_number(number: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|&kind| kind as u16 == number)
    }

    /// The minor version of the format that brought this kind.
    pub(crate) const fn since(self) -> u16 {
        match self as u16 {
            ..=9 => 0,
            10..=16 => 1,
            17.. => 2,
        }
    }

    /// Whether the builder marks it as one that a reader must understand.
    pub(crate) const fn is_required(self) -> bool {
        matches!(self as u16, 1..=7 | 14..=16)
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
            Self::Name => "name",
            Self::Attachment => "attachment",
            Self::Select1Spans => "select1-spans",
            Self::Select0Spans => "select0-spans",
            Self::Positions => "positions",
            Self::RunStarts => "run-starts",
            Self::RunRanks => "run-ranks",
            Self::Select1Direct => "select1-direct",
            Self::Select0Direct => "select0-direct",
        }
    }

    /// The size of one element of the section.
    pub(crate) const fn element_bytes(self) -> u64 {
        match self {
            Self::Blocks | Self::Bits | Self::Sidecar => LINE_BYTES,
            Self::Ranks | Self::Select1High | Self::Select0High => 8,
            Self::LocalRanks | Self::Select1Low | Self::Select0Low => 2,
            Self::Select1Spans | Self::Select0Spans => 2,
            Self::Select1Direct | Self::Select0Direct => 4,
            Self::Name | Self::Attachment => 1,
            Self::Positions | Self::RunStarts | Self::RunRanks => 1,
        }
    }
}
