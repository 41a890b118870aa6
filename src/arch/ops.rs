//! What each kernel provides, and how an algorithm is compiled for it.

use super::line::{Line, Places, Window};
use super::quads::QuadOps;
use super::scalar;

/// A kernel's primitives. A value of such a type proves that the CPU can run them.
///
/// `skip` is 0 or 16: so many bits at the start of the line are not data. Callers pass
/// constants for it and for `bit`. No argument, however wrong, is unsafe.
pub(crate) trait Ops: QuadOps {
    /// The most superblock ranks, in bytes, that a batch was measured to read faster without a prefetch.
    const CACHED_BYTES: usize = 0;

    /// # Safety
    /// The CPU must have this kernel's features.
    unsafe fn assume() -> Self;

    /// Runs `job` in a function of its own that is compiled with this kernel's features.
    fn run<J: Job>(self, job: J) -> J::Output;

    /// The ones among the first `count` data bits, where `skip + count` is at most 512.
    fn rank(self, line: &Line, skip: u32, count: u64) -> u64;

    /// The place among the data bits of the one equal to `bit` with `rank` such bits before it.
    /// If there is none, the answer is `ABSENT` or up to 64 more.
    fn select(self, line: &Line, skip: u32, bit: bool, rank: u64) -> u64;

    /// The ones of a word.
    #[inline(always)]
    fn count_word(self, word: u64) -> u64 {
        word.count_ones().into()
    }

    /// The place of the one with `rank` ones before it. The word must have so many.
    #[inline(always)]
    fn select_in_word(self, word: u64, rank: u64) -> u64 {
        scalar::select_in_word(word, rank)
    }

    /// For the local ranks of plain blocks: how many have at most `limit` bits equal to `bit`
    /// before them. Ones count from the superblock's start, and zeros from the window's.
    #[inline(always)]
    fn count_at_most(self, window: &Window, bit: bool, limit: u16) -> u64 {
        scalar::count_at_most(window, bit, limit)
    }

    /// Lists the places of the data bits equal to `bit`, and returns how many there are.
    #[inline(always)]
    fn list(self, line: &Line, skip: u32, bit: bool, places: &mut Places) -> usize {
        scalar::list(line, skip, bit, places)
    }

    /// The ones among all the data bits.
    #[inline(always)]
    fn count(self, line: &Line, skip: u32) -> u64 {
        self.rank(line, skip, 512 - u64::from(skip))
    }

    /// The ones among the data bits that both lines of a pair have, over all pairs.
    #[inline(always)]
    fn count_shared(self, a: &[Line], b: &[Line], skip: u32) -> u64 {
        let mut ones = 0;
        for (a, b) in a.iter().zip(b) {
            ones += self.count(&std::array::from_fn(|at| a[at] & b[at]), skip);
        }
        ones
    }
}

/// An algorithm over any kernel. Implementations mark `run` as `#[inline(always)]`.
pub(crate) trait Job {
    type Output;
    fn run<K: Ops>(self, ops: K) -> Self::Output;
}
