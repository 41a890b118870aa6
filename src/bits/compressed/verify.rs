//! Checks that each sequence rises, and is stored exactly as its values say.

use super::query::Compressed;
use crate::error::{Error, Result, expect_eq};
use crate::format::{Directory, Kind};
use crate::integers::Encoder;
use crate::integers::{READ_BITS, Sequence};

impl Compressed<'_> {
    pub(crate) fn verify(&self, directory: &Directory, bytes: &[u8]) -> Result<()> {
        for entry in &directory.entries {
            entry.check_crc(crc32fast::hash(&bytes[entry.range()]))?;
        }
        let Some(ranks) = &self.ranks else {
            return verify_sequence(&self.starts, Kind::Positions, directory, bytes);
        };
        verify_sequence(&self.starts, Kind::RunStarts, directory, bytes)?;
        verify_sequence(ranks, Kind::RunRanks, directory, bytes)?;
        let (name, mut ranks) = (Kind::RunRanks.name(), scan(ranks, u64::MAX));
        let (mut before, mut free) = (ranks.next().unwrap_or(0), 0);
        expect_eq(name, "the ones before the first run", 0, before)?;
        for (run, (start, after)) in
            scan(&self.starts, u64::MAX).zip(ranks.chain([self.ones])).enumerate()
        {
            if start < free {
                let what = format!("run {run} touches the one before it, so the least start");
                return Err(Error::damaged(name, what, free, start));
            }
            (free, before) = (start + (after - before) + 1, after);
        }
        let end = free.saturating_sub(1);
        expect_eq(name, "the end of the last run, at most", end.min(self.len), end)
    }
}

/// The values that the first `bits` upper bits and the low bits give. It trusts no sample.
fn scan<'s>(sequence: &'s Sequence<'_>, bits: u64) -> impl Iterator<Item = u64> + 's {
    let (mut at, mut word) = (0, sequence.upper_bits(0));
    (0..sequence.count).map_while(move |index| {
        while word == 0 {
            at += READ_BITS;
            word = (at < bits).then(|| sequence.upper_bits(at))?;
        }
        let upper = at + u64::from(word.trailing_zeros());
        word &= word - 1;
        Some(sequence.value(index, upper))
    })
}

fn verify_sequence(
    sequence: &Sequence<'_>,
    kind: Kind,
    directory: &Directory,
    bytes: &[u8],
) -> Result<()> {
    let (Some(shape), Some(stored)) =
        (directory.shape.sequence(kind), directory.section(kind, bytes))
    else {
        unreachable!("the sequence was made from these")
    };
    let (name, bits) = (kind.name(), shape.upper_counts().iter().sum());
    let (mut least, mut count) = (0, 0);
    for value in scan(sequence, bits) {
        if !(least..shape.limit).contains(&value) {
            let what = format!("value {count} is out of order, or not below {}", shape.limit);
            return Err(Error::damaged(name, what, least, value));
        }
        (least, count) = (value + 1, count + 1);
    }
    expect_eq(name, "the number of values", shape.count, count)?;

    let mut compare = |_, offset: u64, right: &[u8]| {
        let stored = &stored[offset as usize..][..right.len()];
        let differs = || right.iter().zip(stored).position(|(right, stored)| right != stored);
        let Some(at) = (right != stored).then(differs).flatten() else { return Ok(()) };
        let what = format!("byte {}", offset + at as u64);
        Err(Error::damaged(name, what, right[at].into(), stored[at].into()))
    };
    let mut encoder = Encoder::new(shape);
    scan(sequence, bits).try_for_each(|value| encoder.push(value, &mut compare))?;
    encoder.finish(&mut compare)
}
