//! The portable form of a 32-bit Roaring bitmap.

use ::roaring::RoaringBitmap;
use anyhow::{Result, anyhow};

use super::sink::Bits;
use super::source::{HEAD, Source};

const COOKIE_WITHOUT_RUNS: usize = 12346;
const COOKIE_WITH_RUNS: usize = 12347;

/// Whether `head` starts with a consistent Roaring header.
pub fn fits(head: &[u8]) -> bool {
    if head.len() < HEAD {
        return RoaringBitmap::deserialize_from(head).is_ok();
    }
    let half = |at: usize| Some(usize::from(u16::from_le_bytes(*head.get(at..)?.first_chunk()?)));
    let word = |at: usize| Some(half(at)? | half(at + 2)? << 16);
    let (containers, keys) = match (half(0), half(2), word(4)) {
        (Some(COOKIE_WITHOUT_RUNS), Some(0), Some(containers @ 1..=65536)) => (containers, 8),
        (Some(COOKIE_WITH_RUNS), Some(last), _) => (last + 1, 4 + (last + 1).div_ceil(8)),
        _ => return false,
    };
    // Keys rise, and the first offset points just past the offsets.
    (0..containers).map_while(|i| half(keys + 4 * i)).is_sorted_by(|a, b| a < b)
        && word(keys + 4 * containers).is_none_or(|offset| offset == keys + 8 * containers)
}

pub fn read(source: &mut Source, bits: &mut Bits) -> Result<()> {
    let bitmap = RoaringBitmap::deserialize_from(&mut *source).map_err(|error| {
        anyhow!(
            "this is not a whole Roaring bitmap in the portable 32-bit form ({error}); save it \
             as one, or choose another --format"
        )
    })?;
    source.expect_end("Roaring bitmap")?;
    if let Some(last) = bitmap.max() {
        bits.check_position(last.into())?;
        bits.expect(u64::from(last) + 1)?;
    }
    bits.push_positions(bitmap.iter().map(u64::from))
}
