//! Every single query. They are written out, since cbindgen does not see into macros.

use spider_index::SpiderIndex as Index;

use crate::index::SpiderIndex;
use crate::pointers::{borrow, place};
use crate::status::{Failure, Result, SpiderStatus, guard, out_of_range};

/// The answer of next and prev where there is no such bit, and the offset of no sidecar.
pub const SPIDER_NONE: u64 = 0xFFFF_FFFF_FFFF_FFFF;

#[inline]
unsafe fn ask<T>(
    index: *const SpiderIndex,
    answer: *mut T,
    query: impl FnOnce(&Index) -> Result<T>,
) -> SpiderStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let (index, answer) = unsafe { (borrow("index", index)?, place("answer", answer)?) };
        answer.write(query(&index.index)?);
        Ok(())
    })
}

#[cold]
pub fn past(name: &str, value: u64, limit: u64) -> Failure {
    out_of_range(&format!("{name} {value} is"), limit)
}

/// The number of bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_len(index: *const SpiderIndex, answer: *mut u64) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.len())) }
}

/// The number of ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_count_ones(
    index: *const SpiderIndex,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.count_ones())) }
}

/// The number of zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_count_zeros(
    index: *const SpiderIndex,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.count_zeros())) }
}

/// The ones from `start` up to, and not including, `end`. Any part past the last bit is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_count_ones_in(
    index: *const SpiderIndex,
    start: u64,
    end: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.count_ones_in(start..end))) }
}

/// The bit at `position`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_get(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut bool,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(index, answer, |index| {
            index.get(position).ok_or_else(|| past("position", position, index.len()))
        })
    }
}

/// The `width` bits, at most 64, from `position` on. The first is the least significant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_get_bits(
    index: *const SpiderIndex,
    position: u64,
    width: u32,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(index, answer, |index| {
            index.get_bits(position, width).ok_or_else(|| {
                let (len, status) = (index.len(), SpiderStatus::SpiderOutOfRange);
                Failure::new(
                    status,
                    format!("{width} bits from {position} are over 64 or pass the end, {len}"),
                )
            })
        })
    }
}

/// The bit at `position`, and the ones before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_get_rank1(
    index: *const SpiderIndex,
    position: u64,
    bit: *mut bool,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(index, answer, |index| {
            let (found, rank) =
                index.get_rank1(position).ok_or_else(|| past("position", position, index.len()))?;
            place("bit", bit)?.write(found);
            Ok(rank)
        })
    }
}

/// The ones before `position`. Past the end, that is all of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_rank1(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.rank1(position))) }
}

/// The zeros before `position`. Past the end, that is all of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_rank0(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.rank0(position))) }
}

/// The position of the one that has `rank` ones before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_select1(
    index: *const SpiderIndex,
    rank: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(index, answer, |index| {
            index.select1(rank).ok_or_else(|| past("rank", rank, index.count_ones()))
        })
    }
}

/// The position of the zero that has `rank` zeros before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_select0(
    index: *const SpiderIndex,
    rank: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(index, answer, |index| {
            index.select0(rank).ok_or_else(|| past("rank", rank, index.count_zeros()))
        })
    }
}

/// The first one at or after `position`, or `SPIDER_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_next1(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.next1(position).unwrap_or(SPIDER_NONE))) }
}

/// The first zero at or after `position`, or `SPIDER_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_next0(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.next0(position).unwrap_or(SPIDER_NONE))) }
}

/// The last one at or before `position`, or `SPIDER_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_prev1(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.prev1(position).unwrap_or(SPIDER_NONE))) }
}

/// The last zero at or before `position`, or `SPIDER_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_prev0(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.prev0(position).unwrap_or(SPIDER_NONE))) }
}

/// The one that is nearest to `position`, the lower of two as near, or `SPIDER_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_nearest1(
    index: *const SpiderIndex,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(index, answer, |index| Ok(index.nearest1(position).unwrap_or(SPIDER_NONE))) }
}
