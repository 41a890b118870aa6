//! One level: its name in a file, and the step from it to the next.

use std::hint::select_unpredictable;

use crate::file::SpiderIndex;

pub(super) fn name(number: usize) -> String {
    format!("wavelet-{number}")
}

/// Each level from the top, with the mask of the code's bit that it holds.
#[inline(always)]
pub(super) fn with_masks(
    levels: &[SpiderIndex],
) -> impl DoubleEndedIterator<Item = (&SpiderIndex, u64)> {
    levels.iter().zip((0..levels.len()).rev().map(|shift| 1 << shift))
}

/// Where `position`, which has `ones` before it, leads for a code with `bit` at this level.
///
/// The bit is as good as random, and a wrong guess of it would cost the overlap of cache misses.
#[inline(always)]
pub(super) fn lead(level: &SpiderIndex, bit: bool, position: u64, ones: u64) -> u64 {
    select_unpredictable(bit, level.count_zeros() + ones, position.wrapping_sub(ones))
}

/// Where `position` of the top level leads below the last, along `code`.
#[inline(always)]
pub(super) fn descend(levels: &[SpiderIndex], code: u64, position: u64) -> u64 {
    with_masks(levels).fold(position, |position, (level, mask)| {
        lead(level, code & mask != 0, position, level.rank1(position))
    })
}

/// [`descend`] for each code and position, in place. `ones` is room for as many.
pub(super) fn descend_all(
    levels: &[SpiderIndex],
    codes: &[u64],
    positions: &mut [u64],
    ones: &mut [u64],
) {
    let ones = &mut ones[..positions.len()];
    for (level, mask) in with_masks(levels) {
        level.rank1_batch(positions, ones);
        for ((position, &ones), code) in positions.iter_mut().zip(&*ones).zip(codes) {
            *position = lead(level, code & mask != 0, *position, ones);
        }
    }
}
