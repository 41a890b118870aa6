//! The few numbers that fix the size of every section.

use super::kind::Kind;
use super::layout::Layout;
use super::sequence::SequenceShape;

/// How the ones, or the zeros, are sampled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    /// log₂ of the interval of the high samples.
    pub high: u32,
    pub second: SecondLevel,
}

/// The samples that lie between the high ones. A number is log₂ of their interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SecondLevel {
    None,
    /// The paper's: offsets in a superblock, in 16 bits.
    Low(u32),
    /// Places among all the stored bits, in 32 bits.
    Direct(u32),
    /// Dealt out by position, and not by count.
    Spans,
}

impl SecondLevel {
    pub(crate) fn log(self) -> Option<u32> {
        match self {
            Self::Low(log) | Self::Direct(log) => Some(log),
            Self::None | Self::Spans => None,
        }
    }
}

impl Sampling {
    /// Keeps a distance times a rank's remainder inside 64 bits.
    pub(super) const MAX_LOG: u64 = 16;

    /// The positions for each slot of the span samples.
    pub(crate) const SLOT_BITS: u64 = 4096;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub layout: Layout,
    pub len: u64,
    pub ones: u64,
    /// In the runs layout, the number of runs.
    pub runs: u64,
    /// For a sidecar, the bit of the outside bytes at which the vector starts.
    pub sidecar: Option<u64>,
    /// For zeros, then for ones. In a dense layout, ones are always sampled.
    pub sampling: [Option<Sampling>; 2],
    pub labels: LabelLengths,
}

/// The bytes of the name and of the attachment, where the index has them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LabelLengths {
    pub name: Option<u64>,
    pub attachment: Option<u64>,
}

impl Shape {
    /// One that has only what the header says.
    pub(crate) fn bare(layout: Layout, len: u64, ones: u64) -> Self {
        let labels = LabelLengths::default();
        Self { layout, len, ones, runs: 0, sidecar: None, sampling: [None; 2], labels }
    }

    pub(crate) fn blocks(&self) -> u64 {
        self.len.div_ceil(self.layout.block_bits())
    }

    /// The low bits that a direct sample drops, so that the last stored bit fits in 32.
    pub(crate) fn direct_shift(&self) -> u32 {
        (512 * self.blocks()).next_power_of_two().ilog2().saturating_sub(32)
    }

    /// The number of zeros, then of ones.
    pub(crate) fn counts(&self) -> [u64; 2] {
        [self.len - self.ones, self.ones]
    }

    /// The sequence in a section, if this shape has one of that kind.
    pub(crate) fn sequence(&self, kind: Kind) -> Option<SequenceShape> {
        let (count, limit) = match (self.layout, kind) {
            (Layout::Sparse, Kind::Positions) => (self.ones, self.len),
            (Layout::Runs, Kind::RunStarts) => (self.runs, self.len),
            (Layout::Runs, Kind::RunRanks) => (self.runs, self.ones),
            _ => return None,
        };
        Some(SequenceShape { count, limit })
    }

    /// The length and the parameter of a section, if this shape has one of that kind.
    pub(crate) fn section(&self, kind: Kind) -> Option<(u64, u64)> {
        if let Some(sequence) = self.sequence(kind) {
            return Some((sequence.bytes(), sequence.count));
        }
        let plain = self.layout == Layout::Plain;
        let (elements, parameter) = match kind {
            Kind::Blocks if self.layout == Layout::Interleaved => (self.blocks(), 0),
            Kind::Bits if plain && self.sidecar.is_none() => (self.blocks(), 0),
            Kind::Sidecar if plain => (0, self.sidecar?),
            Kind::LocalRanks if plain => (self.blocks(), 0),
            Kind::Ranks if self.layout.is_dense() => {
                (self.len.div_ceil(self.layout.superblock_bits()), 0)
            }
            Kind::Name => (self.labels.name?, 0),
            Kind::Attachment => (self.labels.attachment?, 0),
            _ if !self.layout.is_dense() => return None,
            _ => self.samples(0, kind).or_else(|| self.samples(1, kind))?,
        };
        Some((elements * kind.element_bytes(), parameter))
    }

    /// The entries and the parameter of a section, if it holds this shape's samples of `bit`.
    fn samples(&self, bit: usize, kind: Kind) -> Option<(u64, u64)> {
        let (sampling, kinds) = (self.sampling[bit]?, Kind::SAMPLES[bit]);
        let every = |log: u32| Some((self.counts()[bit].div_ceil(1 << log) + 1, log.into()));
        match sampling.second {
            _ if kind == kinds.high => every(sampling.high),
            SecondLevel::Low(log) if kind == kinds.low => every(log),
            SecondLevel::Direct(log) if kind == kinds.direct => every(log),
            // Four spare slots let any entry be read as a whole word.
            SecondLevel::Spans if kind == kinds.spans => {
                Some((self.len.div_ceil(Sampling::SLOT_BITS) + 4, 0))
            }
            _ => None,
        }
    }
}
