//! What the first pass learns of the bits, which fixes their sampling.

/// The bits and the ones so far, and how evenly they lie.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub len: u64,
    pub ones: u64,
    /// The runs of ones, estimated from a sample of the words.
    runs: u64,
    /// For zeros, then for ones: the whole chunks whose count of them has each bit length.
    chunks: [[u64; 23]; 2],
    chunk_bits: u64,
    /// Over some windows: their zeros and ones, and by how many ones their two halves differ.
    in_windows: [u64; 2],
    imbalance: u64,
}

/// The bytes of a window, which is about the way from one direct sample to the next.
const WINDOW: usize = 1024;

impl Tally {
    pub(super) fn even(len: u64, ones: u64) -> Self {
        Self { len, ones, ..Self::default() }
    }

    /// Notes the runs of a chunk of `len` bits, and the first of every 32 windows in it.
    pub(super) fn glance_at(&mut self, bits: &[u8], len: u64) {
        const STRIDE: usize = 17;
        let words = bits.as_chunks().0.iter().step_by(STRIDE).map(|&word| u64::from_le_bytes(word));
        let starts: u32 = words.map(|word| (word >> 1 & !word).count_ones()).sum();
        self.runs += u64::from(starts) * STRIDE as u64;
        for window in bits[..len as usize / 8].chunks_exact(WINDOW).step_by(32) {
            let (first, second) = window.split_at(WINDOW / 2);
            let [first, second] = [first, second].map(|half| {
                let words = half.as_chunks().0.iter();
                words.map(|&word| u64::from(u64::from_le_bytes(word).count_ones())).sum::<u64>()
            });
            self.in_windows[0] += 8 * WINDOW as u64 - (first + second);
            self.in_windows[1] += first + second;
            self.imbalance += first.abs_diff(second);
        }
    }

    /// Whether interpolating across a window misses its middle by under 256 positions on average.
    /// Where the bits are rarer or more clustered, the closer low samples make select faster.
    pub(super) fn is_smooth(&self, bit: bool) -> bool {
        16 * self.imbalance < self.in_windows[usize::from(bit)]
    }

    /// About how many runs there are.
    pub(super) fn runs(&self) -> u64 {
        self.runs.max(1).min(self.ones).min(self.len - self.ones + 1)
    }

    /// Adds a chunk of `CHUNK_LINES` blocks, or what is left at the end.
    pub(super) fn add(&mut self, len: u64, ones: u64) {
        self.chunk_bits = self.chunk_bits.max(len);
        if len == self.chunk_bits {
            for (chunks, count) in self.chunks.iter_mut().zip([len - ones, ones]) {
                chunks[bit_length(count)] += 1;
            }
        }
        (self.len, self.ones) = (self.len + len, self.ones + ones);
    }

    /// Whether a sixteenth of the chunks with such bits have about a sixteenth of the mean or
    /// less. Low samples, whose interval suits the mean, would say little there.
    pub(super) fn is_uneven(&self, bit: bool) -> bool {
        let count = if bit { self.ones } else { self.len - self.ones };
        let mean = u128::from(count) * u128::from(self.chunk_bits) / u128::from(self.len.max(1));
        let chunks = &self.chunks[usize::from(bit)][1..];
        let thin: u64 = chunks[..bit_length(mean as u64).saturating_sub(4)].iter().sum();
        thin > 0 && 16 * thin >= chunks.iter().sum()
    }
}

fn bit_length(count: u64) -> usize {
    (u64::BITS - count.leading_zeros()) as usize
}
