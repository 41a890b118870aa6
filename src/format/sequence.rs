//! The sizes of packed numbers, and of the parts of an Elias-Fano sequence.

/// log₂ of the zeros, and of the ones, of the upper bits from one sample to the next.
pub(crate) const SAMPLE_LOGS: [u32; 2] = [7, 6];

/// The zeros after the upper bits, and after each other part. They let a search read four whole
/// words from any upper bit, and any field be read as one word.
const SPARE_BYTES: [u64; 4] = [8, 8, 32, 8];

/// The most low bits of a value, so that one word holds them from any place in a byte.
const MAX_LOW_WIDTH: u32 = 56;

/// The bytes of so many numbers of one width. A spare word lets any be read as whole words.
pub(crate) fn packed_bytes(count: u64, width: u32) -> u64 {
    (count * u64::from(width)).div_ceil(64) * 8 + 8
}

/// So many values, each below a limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SequenceShape {
    pub count: u64,
    pub limit: u64,
}

impl SequenceShape {
    /// For values that are at most `last`. The greatest limit admits any value: it has the same
    /// buckets as 2⁶⁴ would.
    pub(crate) fn up_to(count: u64, last: u64) -> Self {
        Self { count, limit: last.saturating_add(1) }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.part_bytes().iter().sum()
    }

    /// The bits of a value that are stored as they are. The rest are its bucket.
    pub(crate) fn low_width(&self) -> u32 {
        (self.limit / self.count.max(1)).max(1).ilog2().min(MAX_LOW_WIDTH)
    }

    /// The zeros and the ones of the upper bits: a zero starts each bucket, one more closes the
    /// last, and each value is a one.
    pub(crate) fn upper_counts(&self) -> [u64; 2] {
        [self.limit.div_ceil(1 << self.low_width()) + 1, self.count]
    }

    /// The bits of a sample of the zeros, and of the ones. Each counts the others before it.
    pub(crate) fn sample_widths(&self) -> [u32; 2] {
        let [zeros, ones] = self.upper_counts();
        [ones, zeros].map(|most| u64::BITS - most.leading_zeros())
    }

    /// The bytes of the zeros' samples, the ones' samples, the upper bits and the low bits.
    pub(crate) fn part_bytes(&self) -> [u64; 4] {
        let (counts, widths) = (self.upper_counts(), self.sample_widths());
        let samples =
            |bit: usize| counts[bit].div_ceil(1 << SAMPLE_LOGS[bit]) * u64::from(widths[bit]);
        let bits = [
            samples(0),
            samples(1),
            counts[0] + counts[1],
            self.count * u64::from(self.low_width()),
        ];
        std::array::from_fn(|part| bits[part].div_ceil(64) * 8 + SPARE_BYTES[part])
    }
}
