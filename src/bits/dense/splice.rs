//! Moving bits, least significant first, between byte slices at any offsets.

use std::ops::Range;

use crate::arch::Line;
use crate::error::{Error, Result};

/// Checks that `range` names bits of `bytes`.
pub(crate) fn check_range(bytes: &[u8], range: &Range<u64>) -> Result<()> {
    if range.start > range.end || range.end.div_ceil(8) > bytes.len() as u64 {
        let bits = bytes.len() as u64 * 8;
        return Err(Error::invalid(format!("bits {range:?} are not among the {bits} given")));
    }
    Ok(())
}

/// Copies the bits `range` of `source` into `target` from bit `at` on, where it must be zero.
pub(crate) fn copy(source: &[u8], mut range: Range<u64>, target: &mut [u8], mut at: usize) {
    let bit = |position: u64| source[(position / 8) as usize] >> (position % 8) & 1;
    while !at.is_multiple_of(8) && !range.is_empty() {
        target[at / 8] |= bit(range.start) << (at % 8);
        (at, range.start) = (at + 1, range.start + 1);
    }
    let whole = ((range.end - range.start) / 8) as usize;
    let (from, shift) = (&source[(range.start / 8) as usize..], range.start % 8);
    let (to, tail) = target[at / 8..].split_at_mut(whole);
    if shift == 0 {
        to.copy_from_slice(&from[..whole]);
    } else {
        for ((byte, low), high) in to.iter_mut().zip(from).zip(from.iter().skip(1)) {
            *byte = low >> shift | high << (8 - shift);
        }
    }
    for (place, position) in (range.start + 8 * whole as u64..range.end).enumerate() {
        tail[0] |= bit(position) << place;
    }
}

/// Sets the bits `range` of `target`.
pub(crate) fn fill(target: &mut [u8], range: Range<usize>) {
    if range.is_empty() {
        return;
    }
    let (first, last) = (range.start / 8, (range.end - 1) / 8);
    let (from_start, to_end) = (0xff << (range.start % 8), 0xff >> (7 - (range.end - 1) % 8));
    if first == last {
        target[first] |= from_start & to_end;
    } else {
        target[first] |= from_start;
        target[first + 1..last].fill(0xff);
        target[last] |= to_end;
    }
}

/// Visits the bits `range` of `source` as zero-padded lines, `at_once` of them at a time, and
/// returns the CRC-32 of those bits alone.
pub(crate) fn for_each_chunk(
    source: &[u8],
    mut range: Range<u64>,
    at_once: usize,
    mut visit: impl FnMut(&[Line]) -> Result<()>,
) -> Result<u32> {
    let mut crc = crc32fast::Hasher::new();
    let mut lines: Vec<Line> = Vec::new();
    while !range.is_empty() {
        let count = (range.end - range.start).min(at_once as u64 * 512);
        lines.clear();
        lines.resize(count.div_ceil(512) as usize, [0; 64]);
        copy(source, range.start..range.start + count, lines.as_flattened_mut(), 0);
        crc.update(&lines.as_flattened()[..count.div_ceil(8) as usize]);
        visit(&lines)?;
        range.start += count;
    }
    Ok(crc.finalize())
}
