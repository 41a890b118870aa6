//! The kernel for any CPU.

use std::hint::select_unpredictable;

use super::line::{ABSENT, Line, word};
use super::ops::{Job, Ops};
use super::quads::QuadOps;
use super::scalar::select_in_word;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl QuadOps for Portable {}

impl Ops for Portable {
    unsafe fn assume() -> Self {
        Self
    }

    #[inline(never)]
    fn run<J: Job>(self, job: J) -> J::Output {
        job.run(self)
    }

    #[inline(always)]
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64 {
        let end = count.wrapping_add(skip.into());
        let mut ones = 0;
        for index in 0..8 {
            let kept = end.saturating_sub(64 * index as u64).min(64);
            let data = if index == 0 { u64::MAX << skip } else { u64::MAX };
            let mask = data & !u64::MAX.unbounded_shl(kept as u32);
            ones += u64::from((word(line, index) & mask).count_ones());
        }
        ones
    }

    #[inline(always)]
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64 {
        let Some((start, word, rank)) = find_word(line, skip, bit, rank) else { return ABSENT };
        start + select_in_word(word, rank) - u64::from(skip)
    }
}

/// The first bit and the value of the word that holds the answer to [`Ops::select`], and the
/// rank that remains in it. Zeros come back as ones. It halves the line without a branch.
#[inline(always)]
fn find_word(line: &Line, skip: u32, bit: bool, rank: u64) -> Option<(u64, u64, u64)> {
    if rank >= 512 {
        return None;
    }
    let flip = if bit { 0 } else { u64::MAX };
    // Counting the skipped bits as data spares a mask on every word read below.
    let mut rank = rank + u64::from(((word(line, 0) ^ flip) & !(u64::MAX << skip)).count_ones());
    let mut first = 0;
    for half in [4, 2, 1] {
        let mut count = 0;
        for index in first..first + half {
            count += u64::from((word(line, index) ^ flip).count_ones());
        }
        let beyond = rank >= count;
        first = select_unpredictable(beyond, first + half, first);
        rank = select_unpredictable(beyond, rank.wrapping_sub(count), rank);
    }
    let found = word(line, first) ^ flip;
    (rank < found.count_ones().into()).then_some((64 * first as u64, found, rank))
}
