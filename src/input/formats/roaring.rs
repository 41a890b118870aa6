//! The portable forms of a Roaring bitmap. The 64-bit one is a count, and so many 32-bit ones, each
//! after its upper bits.

use std::io::Read;

use ::roaring::RoaringBitmap;
use anyhow::{Context, Result, ensure};

use crate::error::message;
use crate::input::gather::sink::Bits;
use crate::input::guess::magic;
use crate::input::source::Source;

pub fn read(source: &mut Source, bits: &mut Bits) -> Result<()> {
    let parts = read_parts(source).map_err(|error| {
        message!("this is not a whole Roaring bitmap in a portable form ({error}); save it as "
            "one, or choose another " {format})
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
    if !magic::is_wide_roaring(head) && head != [0; 8] {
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
