//! Wrong contents for a section. Mere noise is too easy: a query sees at once that it has missed.

use fastrand::Rng;

use super::wire::{BLOCKS, Field, entry_size};

pub const STYLES: u8 = 9;

/// Rewrites about one in `rarity` entries of a section of an index of `len` bits.
pub fn scramble(kind: u64, data: &mut [u8], len: u64, style: u8, rarity: usize, random: &mut Rng) {
    let size = entry_size(kind);
    // In `blocks`, the local ranks are hit, or any bytes.
    let stride = if kind == BLOCKS && random.bool() { 64 } else { size };
    let (count, top) = (data.len() / stride, u64::MAX >> (64 - 8 * size));
    let mut at = random.usize(..rarity.min(count).max(1));
    while at < count {
        let entry = Field(at * stride, size);
        let old = entry.get(data);
        let new = match style % STYLES {
            0 => 0,
            1 => top,
            2 => random.u64(..),
            3 => random.u64(..=len),
            4 => old.wrapping_add_signed(random.i64(-600..600)),
            5 => old ^ 1 << random.usize(..8 * size),
            6 => Field(random.usize(..count) * stride, size).get(data),
            7 => len.wrapping_sub(old),
            _ => (top >> random.usize(..8 * size)).wrapping_add_signed(random.i64(-2..3)),
        };
        entry.set(data, new);
        at += random.usize(1..2 * rarity);
    }
}
