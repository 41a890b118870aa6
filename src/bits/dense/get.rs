//! Reading the bits themselves, a stored word at a time.

use super::packing::{Interleaved, Packing, PackingId, with_packing};
use super::sections::Dense;
use super::splice;
use crate::arch;

/// The data bits of one stored word: positions `start..end`, from bit 0 of `bits` up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Word {
    pub bits: u64,
    pub start: u64,
    pub end: u64,
}

impl Word {
    /// Its first set bit at or after `position`, which it holds.
    #[inline(always)]
    pub(crate) fn next(&self, position: u64) -> Option<u64> {
        let later = self.bits >> (position - self.start);
        (later != 0).then(|| position + u64::from(later.trailing_zeros()))
    }

    /// Its last set bit at or before `position`, which it holds.
    #[inline(always)]
    pub(crate) fn prev(&self, position: u64) -> Option<u64> {
        let earlier = self.bits << (63 - (position - self.start));
        (earlier != 0).then(|| position - u64::from(earlier.leading_zeros()))
    }
}

/// A mask of the lowest `count` bits, for a count up to 64.
#[inline(always)]
pub(crate) fn low_bits(count: u64) -> u64 {
    !u64::MAX.unbounded_shl(count as u32)
}

/// The word that holds `position`, with ones where its bits equal `bit`.
#[inline(always)]
pub(crate) fn word_at(dense: &Dense<'_>, bit: bool, position: u64) -> Option<Word> {
    with_packing!(dense.packing, P => word_in::<P>(dense, bit, position))
}

#[inline(always)]
pub(crate) fn word_in<P: Packing>(dense: &Dense<'_>, bit: bool, position: u64) -> Option<Word> {
    let (block, offset) = dense.locate::<P>(position)?;
    let index = (offset + u64::from(P::SKIP)) / 64;
    let skipped = if index == 0 { P::SKIP } else { 0 };
    let start = block.start() + index * 64 + u64::from(skipped) - u64::from(P::SKIP);
    let end = dense.len.min(start + 64 - u64::from(skipped));
    let stored = arch::word(&block.line(), index as usize) >> skipped;
    Some(Word { bits: if bit { stored } else { !stored } & low_bits(end - start), start, end })
}

#[inline(always)]
pub(crate) fn get(dense: &Dense<'_>, position: u64) -> Option<bool> {
    with_packing!(dense.packing, P => get_in::<P>(dense, position))
}

#[inline(always)]
pub(crate) fn get_in<P: Packing>(dense: &Dense<'_>, position: u64) -> Option<bool> {
    let (block, offset) = dense.locate::<P>(position)?;
    let (byte, bit) = if P::PLAIN {
        let (bytes, shift) = dense.plain_bits();
        let at = position + u64::from(shift);
        (*bytes.get((at / 8) as usize)?, at % 8)
    } else {
        (block.line()[(offset + u64::from(P::SKIP)) as usize / 8 % 64], offset % 8)
    };
    Some(byte >> bit & 1 == 1)
}

/// Sets `target` to the bits from `start` on, and then zeros.
pub(crate) fn copy_bits(dense: &Dense<'_>, start: u64, target: &mut [u8]) {
    target.fill(0);
    let (mut at, end) = (start, dense.len.min(start.saturating_add(8 * target.len() as u64)));
    if dense.packing != PackingId::Interleaved && start < end {
        let (bits, shift) = dense.plain_bits();
        return splice::copy(bits, start + u64::from(shift)..end + u64::from(shift), target, 0);
    }
    while let Some((block, offset)) = dense.locate::<Interleaved>(at).filter(|_| at < end) {
        let (count, done) = ((Interleaved::BLOCK_BITS - offset).min(end - at), at - start);
        let (data, target) = (&block.line()[2..], &mut target[(done / 8) as usize..]);
        if count == Interleaved::BLOCK_BITS && done.is_multiple_of(8) {
            target[..data.len()].copy_from_slice(data);
        } else {
            splice::copy(data, offset..offset + count, target, done as usize % 8);
        }
        at += count;
    }
}
