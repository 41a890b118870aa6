//! Checks that a sequence is in order, and is stored exactly as its values say.

use super::encode::Encoder;
use super::sequence::{READ_BITS, Sequence};
use crate::error::{Error, Result, expect_eq};
use crate::format::SequenceShape;

impl Sequence<'_> {
    /// The values that the upper bits and the low bits give. It trusts no sample.
    pub(crate) fn values(&self) -> impl Iterator<Item = u64> {
        let (mut at, mut word, bits) = (0, self.upper_bits(0), self.zeros + self.count);
        (0..self.count).map_while(move |index| {
            while word == 0 {
                at += READ_BITS;
                word = (at < bits).then(|| self.upper_bits(at))?;
            }
            let upper = at + u64::from(word.trailing_zeros());
            word &= word - 1;
            Some(self.value(index, upper))
        })
    }

    /// `shape` and `stored` are what it was made from. If it `is_strict`, no value may repeat.
    pub(crate) fn verify(
        &self,
        section: &str,
        shape: SequenceShape,
        stored: &[u8],
        is_strict: bool,
    ) -> Result<()> {
        let (mut least, mut count) = (0, 0);
        for value in self.values() {
            if !(least..=self.last).contains(&value) || shape.limit == 0 {
                let what = format!("value {count} is out of order, or not below {}", shape.limit);
                return Err(Error::damaged(section, what, least, value));
            }
            (least, count) = (value + u64::from(is_strict), count + 1);
        }
        expect_eq(section, "the number of values", shape.count, count)?;

        let mut compare = |_, offset: u64, right: &[u8]| {
            let stored = &stored[offset as usize..][..right.len()];
            let differs = || right.iter().zip(stored).position(|(right, stored)| right != stored);
            let Some(at) = (right != stored).then(differs).flatten() else { return Ok(()) };
            let what = format!("byte {}", offset + at as u64);
            Err(Error::damaged(section, what, right[at].into(), stored[at].into()))
        };
        let mut encoder = Encoder::new(shape);
        self.values().try_for_each(|value| encoder.push(value, &mut compare))?;
        encoder.finish(&mut compare)
    }
}
