//! The portable forms of a Roaring bitmap. The 64-bit one is a count, and so many 32-bit ones, each
//! after its upper bits.

use std::io::Read;

use ::roaring::RoaringBitmap;
use anyhow::{Context, Result, ensure};

use crate::error::message;
use crate::input::failure::is_memory;
use crate::input::gather::sink::Bits;
use crate::input::guess::magic;
use crate::input::source::{HEAD, ReadBy, Source};
use crate::storage::{require_memory, reserve};

pub fn read(source: &mut Source, bits: &mut Bits) -> Result<()> {
    let parts =
        read_parts(source).map_err(|error| match error.downcast_ref().is_some_and(is_memory) {
            true => error.context("the Roaring bitmap does not fit in memory"),
            false => {
                message!("this is not a whole Roaring bitmap in a portable form ({error}); save "
            "it as one, or choose another " {format})
                .into()
            }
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
    let head = source.peek(HEAD)?;
    if !magic::is_wide_roaring(head) && head != [0; 8] {
        return Ok(vec![(0, read_part(source)?)]);
    }
    let mut parts: Vec<(u64, _)> = Vec::new();
    for _ in 0..source.word("count")? {
        let mut upper = [0; 4];
        source.read_exact(&mut upper).context("it is cut short")?;
        let base = u64::from(u32::from_le_bytes(upper)) << 32;
        ensure!(parts.last().is_none_or(|(last, _)| *last < base), "its keys do not rise");
        reserve(&mut parts, 1)?;
        parts.push((base, read_part(source)?));
    }
    Ok(parts)
}

fn read_part(source: &mut Source) -> Result<RoaringBitmap> {
    // The crate would abort without memory. It takes about as much as it reads, and 32 bytes for
    // each container, so room is checked ahead of it.
    let mut unchecked = usize::MAX;
    Ok(RoaringBitmap::deserialize_from(ReadBy(|out: &mut [u8]| {
        if unchecked > 1 << 20 {
            unchecked = require_memory(2 << 20).map(|()| 0)?;
        }
        source.read(out).inspect(|read| unchecked += read + 32)
    }))?)
}
