//! Walking over the content of an index, a buffer at a time.

use std::ops::Range;

use spider_index::SpiderIndex as Index;

use crate::index::SpiderIndex;
use crate::pointers::{self, borrow, borrow_mut, place};
use crate::status::{SpiderStatus, guard};

/// Stores what `items` gives from `*start` on, and moves `*start` to the end of the last one.
unsafe fn list<'a, T, I: Iterator<Item = (T, u64)>>(
    index: *const SpiderIndex,
    start: *mut u64,
    (answers, capacity, count): (*mut T, usize, *mut usize),
    items: impl FnOnce(&'a Index, u64) -> I,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        place("count", count)?.write(0);
        let (mut next, mut stored) = (*borrow("start", start)?, 0);
        let items = items(&borrow("index", index)?.index, next);
        for (answer, (item, end)) in
            pointers::places("answers", answers, capacity)?.iter_mut().zip(items)
        {
            // Only a damaged index goes backwards, and the caller's loop must still end.
            if end <= next {
                break;
            }
            answer.write(item);
            (next, stored) = (end, stored + 1);
        }
        *borrow_mut("start", start)? = next;
        place("count", count)?.write(stored);
        Ok(())
    })
}

/// Stores the positions of the ones from `*start` up to, and not including, `end`: `capacity` of
/// them at most. `*count` is how many, and `*start` moves past the last, so a loop can call this
/// until `*count` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_ones(
    index: *const SpiderIndex,
    start: *mut u64,
    end: u64,
    answers: *mut u64,
    capacity: usize,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        list(index, start, (answers, capacity, count), |index, start| {
            index.iter_ones(start..end).map(|one| (one, one + 1))
        })
    }
}

/// A run of ones.
#[repr(C)]
pub struct SpiderRun {
    /// The position of its first one.
    pub start: u64,
    /// The position after its last.
    pub end: u64,
}

/// As `spider_ones`, for the runs of ones, which are cut to the range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_runs(
    index: *const SpiderIndex,
    start: *mut u64,
    end: u64,
    answers: *mut SpiderRun,
    capacity: usize,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        list(index, start, (answers, capacity, count), |index, start| {
            let runs = index.iter_runs(start..end);
            runs.map(|Range { start, end }| (SpiderRun { start, end }, end))
        })
    }
}
