//! Packed bytes, in either bit order.

use std::io::BufRead;

use anyhow::Result;

use crate::input::failure::require;
use crate::input::gather::sink::Bits;
use crate::input::options::{BitOrder, Options};
use crate::input::show::count;
use crate::input::source::Source;

pub fn read(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let mut packed = Packed::new(options, source.left(), bits)?;
    while (bits.room() > 0 || packed.to_skip > 0) && !source.fill_buf()?.is_empty() {
        packed.push(source.buffered(), bits)?;
        source.advance(source.buffered().len());
    }
    check_offset(packed.offset, packed.offset - packed.to_skip)
}

/// Applies `--bit-order` and `--offset` to bytes that come in pieces.
pub struct Packed {
    offset: u64,
    to_skip: u64,
    /// Room to turn bytes round in, if they need it.
    reversed: Option<Vec<u8>>,
}

impl Packed {
    pub fn new(options: &Options, bytes: Option<u64>, bits: &mut Bits) -> Result<Self> {
        let offset = options.offset.unwrap_or(0);
        if let Some(bytes) = bytes {
            let len = bytes.saturating_mul(8);
            check_offset(offset, len)?;
            bits.expect(len - offset)?;
        }
        let reversed = (options.bit_order == Some(BitOrder::Msb)).then(Vec::new);
        Ok(Self { offset, to_skip: offset, reversed })
    }

    pub fn push<'a>(&'a mut self, mut bytes: &'a [u8], bits: &mut Bits) -> Result<()> {
        let end = bytes.len() as u64 * 8;
        let start = self.to_skip.min(end);
        self.to_skip -= start;
        if let Some(reversed) = &mut self.reversed {
            reversed.clear();
            reversed.extend(bytes.iter().map(|byte| byte.reverse_bits()));
            bytes = reversed;
        }
        bits.push(bytes, start..end)
    }
}

/// Reads `len` bits that are stored in whole 64-bit words, and returns how
/// many are ones. The bits past the length may hold anything.
pub fn read_words(source: &mut Source, len: u64, bits: &mut Bits) -> Result<u64> {
    let bytes = len.div_ceil(64) * 8;
    source.require(bytes)?;
    bits.expect(len)?;
    let (mut left, mut ones) = (len, 0);
    source.for_each_chunk(bytes, 8, |chunk| {
        let before = left;
        for word in chunk.as_chunks().0 {
            let used = left.min(64);
            ones += u64::from((u64::from_le_bytes(*word) << (64 - used)).count_ones());
            left -= used;
        }
        bits.push(chunk, 0..before - left)
    })?;
    Ok(ones)
}

fn check_offset(offset: u64, len: u64) -> Result<()> {
    require!(offset <= len, {offset offset} " is past the end: the input has " (count(len, "bit")));
    Ok(())
}
