//! The few numbers that fix the size of every section.

use super::kind::Kind;
use super::layout::Layout;
use super::sequence::SequenceShape;

/// How densely the ones, or the zeros, are sampled: log₂ of σh and of σl.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    pub high: u32,
    /// `None` with one select level, and with span samples.
    pub low: Option<u32>,
    /// Whether there are span samples.
    pub spans: bool,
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
    pub(crate) fn blocks(&self) -> u64 {
        self.len.div_ceil(self.layout.block_bits())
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
            return Some((sequence.part_bytes().iter().sum(), sequence.count));
        }
        let plain = self.layout == Layout::Plain;
        let samples =
            |bit: usize, log: u32| (self.counts()[bit].div_ceil(1 << log) + 1, log.into());
        // Four spare slots let any entry be read as a whole word.
        let slots = |bit: usize| {
            self.sampling[bit]?.spans.then(|| (self.len.div_ceil(Sampling::SLOT_BITS) + 4, 0))
        };
        let (elements, parameter) = match kind {
            Kind::Blocks if self.layout == Layout::Interleaved => (self.blocks(), 0),
            Kind::Bits if plain && self.sidecar.is_none() => (self.blocks(), 0),
            Kind::Sidecar if plain => (0, self.sidecar?),
            Kind::LocalRanks if plain => (self.blocks(), 0),
            Kind::Ranks if self.layout.is_dense() => {
                (self.len.div_ceil(self.layout.superblock_bits()), 0)
            }
            Kind::Select1High => samples(1, self.sampling[1]?.high),
            Kind::Select1Low => samples(1, self.sampling[1]?.low?),
            Kind::Select0High => samples(0, self.sampling[0]?.high),
            Kind::Select0Low => samples(0, self.sampling[0]?.low?),
            Kind::Select1Spans => slots(1)?,
            Kind::Select0Spans => slots(0)?,
            Kind::Name => (self.labels.name?, 0),
            Kind::Attachment => (self.labels.attachment?, 0),
            _ => return None,
        };
        Some((elements * kind.element_bytes(), parameter))
    }
}
