//! Reading the bits themselves, a stored word at a time.

use crate::arch;
use crate::form::{Form, with_form};
use crate::sections::Sections;

/// The data bits of one stored word: positions `start..end`, from bit 0 of `bits` up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Word {
    pub bits: u64,
    pub start: u64,
    pub end: u64,
}

/// A mask of the lowest `count` bits, for a count up to 64.
#[inline(always)]
pub(crate) fn low_bits(count: u64) -> u64 {
    !u64::MAX.unbounded_shl(count as u32)
}

/// The word that holds `position`, with ones where its bits equal `bit`.
#[inline]
pub(crate) fn word_at(sections: &Sections<'_>, bit: bool, position: u64) -> Option<Word> {
    with_form!(sections.form, F => {
        let (block, offset) = sections.locate::<F>(position)?;
        let index = (offset + u64::from(F::SKIP)) / 64;
        let skipped = if index == 0 { F::SKIP } else { 0 };
        let start = block.start() + index * 64 + u64::from(skipped) - u64::from(F::SKIP);
        let end = sections.len.min(start + 64 - u64::from(skipped));
        let stored = arch::word(&block.line(), index as usize) >> skipped;
        Some(Word { bits: if bit { stored } else { !stored } & low_bits(end - start), start, end })
    })
}

#[inline(always)]
pub(crate) fn get<F: Form>(sections: &Sections<'_>, position: u64) -> Option<bool> {
    let (block, offset) = sections.locate::<F>(position)?;
    let (byte, bit) = if F::PLAIN {
        let (bytes, shift) = sections.plain_bits();
        let at = position + u64::from(shift);
        (*bytes.get((at / 8) as usize)?, at % 8)
    } else {
        (block.line()[(offset + u64::from(F::SKIP)) as usize / 8 % 64], offset % 8)
    };
    Some(byte >> bit & 1 == 1)
}

#[inline]
pub(crate) fn get_bits(sections: &Sections<'_>, position: u64, width: u32) -> Option<u64> {
    let end =
        position.checked_add(width.into()).filter(|&end| width <= 64 && end <= sections.len)?;
    let (mut value, mut at) = (0, position);
    while at < end {
        let word = word_at(sections, true, at)?;
        value |= word.bits >> (at - word.start) << (at - position);
        at = word.end;
    }
    Some(value & low_bits(width.into()))
}
