//! The bytes of a sequence, from its values. The builder writes them, and verify compares them
//! with the file.

use zerocopy::{FromBytes, FromZeros, IntoBytes, transmute};

use crate::arch::{Cpu, gather_flags};
use crate::error::Result;
use crate::format::{SAMPLE_LOGS, SequenceShape};
use crate::storage;

/// Bytes of a part that are worth handing over.
const PIECE_BYTES: usize = 256 << 10;

/// The values that are encoded together, and the upper bits that they may take for that.
const BATCH: usize = 1024;
const BATCH_BITS: usize = 4096;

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

impl Part {
    /// Appends fields of `width` bits, which is at most 56. Each is stored as a whole word,
    /// so there is no branch on where a word ends.
    #[inline(always)]
    fn put_all(&mut self, width: u32, fields: impl ExactSizeIterator<Item = u64>) {
        let start = self.bytes.len();
        self.bytes.resize(start + (fields.len() * width as usize) / 8 + 24, 0);
        let room = &mut self.bytes[start..];
        room[..8].copy_from_slice(&self.word.to_le_bytes());
        let mut at = self.used as usize;
        let mut word = self.word >> (at / 8 * 8);
        for field in fields {
            word |= field << (at % 8);
            room[at / 8..][..8].copy_from_slice(&word.to_le_bytes());
            word >>= (at % 8 + width as usize) / 8 * 8;
            at += width as usize;
        }
        self.word = u64::from_le_bytes(room.as_chunks().0[at / 64]);
        self.used = at as u32 % 64;
        self.bytes.truncate(start + at / 64 * 8);
    }

    /// Appends the low `width` bits of each value plus `offset`. Neighbours are first joined into
    /// wider fields, in loops that become vector code.
    #[inline(always)]
    fn put_low(&mut self, offset: u32, values: &[u32], width: u32, fields: &mut [u64; BATCH / 2]) {
        let low = |value: u32| value.wrapping_add(offset) & ((1 << width) - 1);
        let join = |[a, b]: [u32; 2], width: u32| u64::from(a) | u64::from(b) << width;
        let each = if width <= 14 { 4 } else { 2 };
        let (whole, rest) = values.split_at(values.len() / each * each);
        let (pairs, fields) = (whole.as_chunks().0, &mut fields[..whole.len() / each]);
        if each == 4 {
            let halves = <[u32]>::mut_from_bytes(fields.as_mut_bytes()).unwrap_or_default();
            for (half, &[a, b]) in halves.iter_mut().zip(pairs) {
                *half = low(a) | low(b) << width;
            }
            fields.iter_mut().for_each(|field| *field = join(transmute!(*field), 2 * width));
        } else {
            for (field, &[a, b]) in fields.iter_mut().zip(pairs) {
                *field = join([low(a), low(b)], width);
            }
        }
        self.put_all(each as u32 * width, fields.iter().copied());
        self.put_all(width, rest.iter().map(|&value| low(value).into()));
    }

    fn hand_over(&mut self, number: usize, take: &mut impl Take) -> Result<()> {
        if self.bytes.len() >= PIECE_BYTES {
            take(number, self.offset, &self.bytes)?;
            self.offset += self.bytes.len() as u64;
            self.bytes.clear();
        }
        Ok(())
    }
}

/// For encoding a batch.
#[derive(FromZeros)]
struct Scratch {
    places: [u32; BATCH],
    /// All zeros between two batches.
    flags: [u8; BATCH_BITS],
    fields: [u64; BATCH / 2],
}

pub(crate) struct Encoder {
    scratch: Option<Box<Scratch>>,
    parts: [Part; 4],
    widths: [u32; 3],
    /// The zeros and the ones of the upper bits: so far, and in all.
    written: [u64; 2],
    counts: [u64; 2],
}

/// The whole sequence of `values`, which must be as [`Encoder::push`] asks.
pub(crate) fn encode(
    shape: SequenceShape,
    values: impl IntoIterator<Item = u64>,
) -> Result<Vec<u8>> {
    let len = usize::try_from(shape.bytes()).unwrap_or(usize::MAX);
    let (mut bytes, mut encoder) = (storage::with_capacity(len)?, Encoder::new(shape));
    bytes.resize(len, 0);
    let mut take = |_, offset: u64, piece: &[u8]| {
        bytes[offset as usize..][..piece.len()].copy_from_slice(piece);
        Ok(())
    };
    values.into_iter().try_for_each(|value| encoder.push(value, &mut take))?;
    encoder.finish(&mut take)?;
    Ok(bytes)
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
            scratch: None,
            parts,
            widths: [zeros, ones, shape.low_width()],
            written: [0; 2],
            counts: shape.upper_counts(),
        }
    }

    /// Values must never fall, stay below the limit, and be no more than the shape's count.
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

    /// Pushes each of `values` plus `base`, many at a time. They must be below 2³¹.
    pub(crate) fn push_list(
        &mut self,
        cpu: Cpu,
        base: u64,
        mut values: &[u32],
        take: &mut impl Take,
    ) -> Result<()> {
        let width = self.widths[2];
        while let Some(&first) = values.split_off_first() {
            // This one crosses any gap, and those after it are near if they fit the batch.
            self.push(base + u64::from(first), take)?;
            let (zeros, mut count) = (self.written[0], values.len().min(BATCH));
            let bucket = |value: u32| ((base + u64::from(value)) >> width) + 1 - zeros;
            while count > 0 && bucket(values[count - 1]) + count as u64 > BATCH_BITS as u64 - 64 {
                count /= 2;
            }
            let batch = values.split_off(..count).unwrap_or_default();
            if count < 8 || width > 28 {
                batch.iter().try_for_each(|&value| self.push(base + u64::from(value), take))?;
                continue;
            }
            // From the start of the bucket of `first`.
            let offset = base.wrapping_sub((zeros - 1) << width) as u32;
            self.put_samples(offset, batch, take)?;
            cpu.compiled(
                #[inline(always)]
                || self.put_batch(offset, batch),
            );
            self.parts[UPPER].hand_over(UPPER, take)?;
            self.parts[LOW].hand_over(LOW, take)?;
        }
        Ok(())
    }

    /// With `offset` added, a value counts from the start of the last bucket so far.
    fn put_samples(&mut self, offset: u32, values: &[u32], take: &mut impl Take) -> Result<()> {
        let ([zeros, ones], width) = (self.written, self.widths[2]);
        let zeros_before = |value: u32| zeros + u64::from(value.wrapping_add(offset) >> width);
        let [zero_step, one_step] = SAMPLE_LOGS.map(|log| 1 << log);
        for &value in
            values.iter().skip((ones.wrapping_neg() % one_step) as usize).step_by(one_step as usize)
        {
            self.put(1, zeros_before(value), self.widths[1], take)?;
        }
        let end = zeros_before(values[values.len() - 1]);
        for zero in (zeros.next_multiple_of(zero_step)..end).step_by(zero_step as usize) {
            let limit = ((zero + 1 - zeros) << width) as u32;
            let before = values.partition_point(|&value| value.wrapping_add(offset) < limit);
            self.put(0, ones + before as u64, self.widths[0], take)?;
        }
        Ok(())
    }

    /// The upper and the low bits of such values.
    #[inline(always)]
    fn put_batch(&mut self, offset: u32, values: &[u32]) {
        let (width, [.., upper, low]) = (self.widths[2], &mut self.parts);
        let scratch = &mut **self.scratch.get_or_insert_with(|| Box::new(Scratch::new_zeroed()));
        let (bucket, used) = (|value: u32| value.wrapping_add(offset) >> width, upper.used);
        let places = &mut scratch.places[..values.len()];
        for (nth, (place, &value)) in places.iter_mut().zip(values).enumerate() {
            *place = used + bucket(value) + nth as u32;
        }
        // A byte for each upper bit, so that no store waits for another.
        let ((eights, rest), flags) = (places.as_chunks::<8>(), &mut scratch.flags);
        let mut set = |place: u32| flags[place as usize % BATCH_BITS] = 0x80;
        for &eight in eights {
            for place in eight {
                set(place);
            }
        }
        rest.iter().copied().for_each(set);
        let zeros = bucket(values[values.len() - 1]) as usize;
        let (start, end) = (upper.bytes.len(), used as usize + zeros + values.len());
        let flags = &mut scratch.flags.as_chunks_mut().0[..end / 64 + 1];
        upper.bytes.resize(start + 8 * flags.len(), 0);
        let words = upper.bytes[start..].as_chunks_mut().0;
        for (word, flags) in words.iter_mut().zip(flags) {
            *word = (std::mem::take(&mut upper.word) | gather_flags(flags)).to_le_bytes();
            *flags = [0; 64];
        }
        (upper.word, upper.used) = (u64::from_le_bytes(words[end / 64]), end as u32 % 64);
        upper.bytes.truncate(start + end / 64 * 8);

        low.put_low(offset, values, width, &mut scratch.fields);
        self.written = [self.written[0] + zeros as u64, self.written[1] + values.len() as u64];
    }

    pub(crate) fn finish(&mut self, take: &mut impl Take) -> Result<()> {
        self.zeros_until(self.counts[0], take)?;
        for (number, part) in self.parts.iter_mut().enumerate() {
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
            part.hand_over(number, take)?;
        }
        Ok(())
    }
}
