//! The bytes of a sequence, from its values. The builder writes them, and verify compares them
//! with the file.

use crate::error::Result;
use crate::format::{SAMPLE_LOGS, SequenceShape};

/// Bytes of a part that are worth handing over.
const PIECE_BYTES: usize = 256 << 10;

const UPPER: usize = 2;
const LOW: usize = 3;

/// Takes the bytes of a part, by its number, and their offset in the section.
pub(crate) trait Take: FnMut(usize, u64, &[u8]) -> Result<()> {}
impl<T: FnMut(usize, u64, &[u8]) -> Result<()>> Take for T {}

/// One part, as a stream of bits.
#[derive(Default)]
struct Part {
    bytes: Vec<u8>,
    /// The `used` bits that do not yet fill a word.
    word: u64,
    used: u32,
    /// Where `bytes` belong in the section, and where the part ends.
    offset: u64,
    end: u64,
}

pub(crate) struct Encoder {
    parts: [Part; 4],
    widths: [u32; 3],
    /// The zeros and the ones of the upper bits: so far, and in all.
    written: [u64; 2],
    counts: [u64; 2],
}

impl Encoder {
    pub(crate) fn new(shape: SequenceShape) -> Self {
        let mut end = 0;
        let parts = shape.part_bytes().map(|len| {
            end += len;
            Part { offset: end - len, end, ..Part::default() }
        });
        let [zeros, ones] = shape.sample_widths();
        Self {
            parts,
            widths: [zeros, ones, shape.low_width()],
            written: [0; 2],
            counts: shape.upper_counts(),
        }
    }

    /// Values must rise, stay below the limit, and be no more than the shape's count.
    #[inline]
    pub(crate) fn push(&mut self, value: u64, take: &mut impl Take) -> Result<()> {
        let width = self.widths[2];
        let zeros = (value >> width) + 1;
        let (gap, [before, ones]) = (zeros - self.written[0], self.written);
        if gap < 63 && before.wrapping_sub(1) >> SAMPLE_LOGS[0] == (zeros - 1) >> SAMPLE_LOGS[0] {
            self.put(UPPER, 1 << gap, gap as u32 + 1, take)?;
        } else {
            self.zeros_until(zeros, take)?;
            self.put(UPPER, 1, 1, take)?;
        }
        if ones.is_multiple_of(1 << SAMPLE_LOGS[1]) {
            self.put(1, zeros, self.widths[1], take)?;
        }
        self.written = [zeros, ones + 1];
        self.put(LOW, value & ((1 << width) - 1), width, take)
    }

    pub(crate) fn finish(mut self, take: &mut impl Take) -> Result<()> {
        self.zeros_until(self.counts[0], take)?;
        for (number, mut part) in self.parts.into_iter().enumerate() {
            part.bytes.extend(part.word.to_le_bytes());
            part.bytes.resize((part.end - part.offset) as usize, 0);
            take(number, part.offset, &part.bytes)?;
        }
        Ok(())
    }

    fn zeros_until(&mut self, zeros: u64, take: &mut impl Take) -> Result<()> {
        while self.written[0] < zeros {
            if self.written[0].is_multiple_of(1 << SAMPLE_LOGS[0]) {
                self.put(0, self.written[1], self.widths[0], take)?;
            }
            let count = (zeros - self.written[0]).min(32 - self.written[0] % 32);
            self.put(UPPER, 0, count as u32, take)?;
            self.written[0] += count;
        }
        Ok(())
    }

    /// Appends `value`, which fits in `width` bits, to a part. The width is below 64.
    #[inline(always)]
    fn put(&mut self, number: usize, value: u64, width: u32, take: &mut impl Take) -> Result<()> {
        let part = &mut self.parts[number];
        part.word |= value << part.used;
        part.used += width;
        if part.used >= 64 {
            part.bytes.extend(part.word.to_le_bytes());
            part.used -= 64;
            part.word = value >> (width - part.used);
            if part.bytes.len() >= PIECE_BYTES {
                take(number, part.offset, &part.bytes)?;
                part.offset += part.bytes.len() as u64;
                part.bytes.clear();
            }
        }
        Ok(())
    }
}
