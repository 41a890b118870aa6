//! All the levels of a matrix, and the way through them.

use std::sync::Arc;

use super::four_way::QuadLevel;
use super::level::{Level, Room};
use crate::file::SpiderIndex;

/// From the top: any levels of two bits, and then any of one. They hold from 1 to 64 bits in all, and
/// have one length.
#[derive(Clone)]
pub(super) struct Levels {
    pub quads: Arc<[QuadLevel]>,
    pub bits: Arc<[SpiderIndex]>,
}

/// Each level, with the bits of a code that belong to those below it. `below` belong to none of them.
#[inline(always)]
pub(super) fn with_shifts<L: Level>(
    levels: &[L],
    below: usize,
) -> impl DoubleEndedIterator<Item = (&L, u32)> {
    levels.iter().zip((0..levels.len()).rev().map(move |nth| below as u32 + L::BITS * nth as u32))
}

/// A `for` loop over the levels and their shifts, whose body is compiled for both kinds of level.
macro_rules! each_level {
    ($level:ident, $shift:ident in down $levels:expr => $body:block) => {
        for ($level, $shift) in $crate::symbols::wavelet::levels::with_shifts(&$levels.quads, $levels.bits.len()) $body
        for ($level, $shift) in $crate::symbols::wavelet::levels::with_shifts(&$levels.bits, 0) $body
    };
    ($level:ident, $shift:ident in up $levels:expr => $body:block) => {
        for ($level, $shift) in $crate::symbols::wavelet::levels::with_shifts(&$levels.bits, 0).rev() $body
        for ($level, $shift) in $crate::symbols::wavelet::levels::with_shifts(&$levels.quads, $levels.bits.len()).rev() $body
    };
}
pub(super) use each_level;

impl Levels {
    /// Where `position` of the top level leads below the last, along `code`.
    #[inline(always)]
    pub(super) fn descend(&self, code: u64, mut position: u64) -> u64 {
        each_level!(level, shift in down self => {
            position = level.lead(level.digit(code, shift), position);
        });
        position
    }

    /// [`descend`](Self::descend) for each code and position, in place.
    pub(super) fn descend_all(&self, codes: &[u64], positions: &mut [u64], room: &mut Room) {
        each_level!(level, shift in down self => {
            level.lead_all(codes, shift, positions, room);
        });
    }
}
