//! The portable forms of a Roaring bitmap. The 64-bit one is a count, and so many 32-bit ones, each
//! after its upper bits.

use std::io::Read;

use ::roaring::RoaringBitmap;
use anyhow::{Context, Result, anyhow, ensure};

use crate::input::gather::sink::Bits;
use crate::input::source::{Source, word_at};

const COOKIE_WITHOUT_RUNS: usize = 12346;
const COOKIE_WITH_RUNS: usize = 12347;

/// Whether `head` starts as a Roaring bitmap does, though it may be cut short.
pub fn fits(head: &[u8]) -> bool {
    fits_narrow(head) || is_wide(head)
}

fn is_wide(head: &[u8]) -> bool {
    matches!(word_at(head, 0), Some(1..0x1_0000_0000)) && head.get(12..).is_some_and(fits_narrow)
}

fn fits_narrow(head: &[u8]) -> bool {
    let half = |at: usize| Some(usize::from(u16::from_le_bytes(*head.get(at..)?.first_chunk()?)));
    let word = |at: usize| Some(half(at)? | half(at + 2)? << 16);
    let (containers, keys, has_offsets) = match (half(0), half(2), word(4)) {
        (Some(COOKIE_WITHOUT_RUNS), Some(0), Some(containers @ ..=65536)) => {
            (containers, 8, containers > 0)
        }
        // This cookie is only two bytes, so some keys must show to rule out chance.
        (Some(COOKIE_WITH_RUNS), Some(last), _) if last < 4 || head.len() > 40 + last / 8 => {
            (last + 1, 4 + (last + 1).div_ceil(8), last >= 3)
        }
        _ => return false,
    };
    // Keys rise, and the first offset points just past the offsets.
    (0..containers).map_while(|i| half(keys + 4 * i)).is_sorted_by(|a, b| a < b)
        && (!has_offsets
            || word(keys + 4 * containers).is_none_or(|at| at == keys + 8 * containers))
}

pub fn read(source: &mut Source, bits: &mut Bits) -> Result<()> {
    let parts = read_parts(source).map_err(|error| {
        anyhow!(
            "this is not a whole Roaring bitmap in a portable form ({error}); save it as one, or \
             choose another --format"
        )
    })?;
    source.expect_end("Roaring bitmap")?;
    if let Some(last) =
        parts.iter().rev().find_map(|(base, part)| Some(base + u64::from(part.max()?)))
    {
        bits.check_position(last)?;
        bits.expect_ones(last + 1, parts.iter().map(|(_, part)| part.len()).sum())?;
    }
    // A position costs less than a run of one.
    let mut lone = Vec::new();
    for (base, part) in &parts {
        let mut ones = part.iter();
        while let Some(run) = ones.next_range() {
            let run = base + u64::from(*run.start())..base + u64::from(*run.end()) + 1;
            if run.end - run.start > 8 || lone.len() >= 4096 {
                bits.push_positions(lone.drain(..))?;
                bits.push_ones(run)?;
            } else {
                lone.extend(run);
            }
        }
    }
    bits.push_positions(lone.into_iter())
}

/// Each 32-bit bitmap, with the position that it starts at.
fn read_parts(source: &mut Source) -> Result<Vec<(u64, RoaringBitmap)>> {
    let head = source.peek(64)?;
    if !is_wide(head) && head != [0; 8] {
        return Ok(vec![(0, RoaringBitmap::deserialize_from(source)?)]);
    }
    let mut parts: Vec<(u64, _)> = Vec::new();
    for _ in 0..source.word("count")? {
        let mut upper = [0; 4];
        source.read_exact(&mut upper).context("it is cut short")?;
        let base = u64::from(u32::from_le_bytes(upper)) << 32;
        ensure!(parts.last().is_none_or(|(last, _)| *last < base), "its keys do not rise");
        parts.push((base, RoaringBitmap::deserialize_from(&mut *source)?));
    }
    Ok(parts)
}
