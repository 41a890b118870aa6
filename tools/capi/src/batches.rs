//! Many queries in one call.

use std::mem::MaybeUninit;
use std::ops::Range;

use spider_index::{ErrorKind, SpiderIndex as Index};

use crate::index::SpiderIndex;
use crate::pointers::{self, borrow, zeroed};
use crate::queries::SPIDER_NONE;
use crate::status::{Result, SpiderStatus, guard, invalid, out_of_range};

/// Answers that are zeroed and then written at a time, while they stay in the cache.
const CHUNK: usize = 2048;

/// The places for the answers, if they lie apart from each of the `count` items of `queries`.
pub unsafe fn apart<'a, T>(
    name: &str,
    answers: *mut T,
    queries: &[&[u64]],
) -> Result<&'a mut [MaybeUninit<T>]> {
    let count = queries[0].len();
    let overlaps = |read: &&[u64]| overlap(&span(answers, count), &span(read.as_ptr(), count));
    if !answers.is_null() && queries.iter().any(overlaps) {
        return Err(invalid(format!("`{name}` overlaps the queries; give it an array of its own")));
    }
    // SAFETY: the header's contract, and nothing else refers to these items.
    unsafe { pointers::places(name, answers, count) }
}

fn span<T>(start: *const T, count: usize) -> Range<usize> {
    start.addr()..start.addr().saturating_add(count.saturating_mul(size_of::<T>()))
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

/// Has `run` answer a range of the queries at a time.
pub fn in_chunks<T: Copy + Default>(
    answers: &mut [MaybeUninit<T>],
    mut run: impl FnMut(Range<usize>, &mut [T]) -> spider_index::Result<()>,
) -> Result {
    for (start, chunk) in (0..).step_by(CHUNK).zip(answers.chunks_mut(CHUNK)) {
        run(start..start + chunk.len(), zeroed(chunk)).map_err(|error| match *error.kind() {
            ErrorKind::OutOfRange { at, found, limit, .. } => {
                out_of_range(&format!("query {} is {found},", start + at), limit)
            }
            _ => error.into(),
        })?;
    }
    Ok(())
}

unsafe fn batch<T: Copy + Default>(
    index: *const SpiderIndex,
    (queries, answers, count): (*const u64, *mut T, usize),
    mut run: impl FnMut(&Index, &[u64], &mut [T]) -> spider_index::Result<()>,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let index = &borrow("index", index)?.index;
        let queries = pointers::slice("queries", queries, count)?;
        let answers = apart("answers", answers, &[queries])?;
        in_chunks(answers, |range, answers| run(index, &queries[range], answers))
    })
}

/// Gives `SPIDER_NONE` where `find` finds nothing.
fn or_none(
    find: impl Fn(&Index, &[u64], &mut [Option<u64>]),
) -> impl FnMut(&Index, &[u64], &mut [u64]) -> spider_index::Result<()> {
    let mut found = Vec::new();
    move |index, positions, answers| {
        found.resize(positions.len(), None);
        find(index, positions, &mut found);
        for (answer, found) in answers.iter_mut().zip(&found) {
            *answer = found.unwrap_or(SPIDER_NONE);
        }
        Ok(())
    }
}

/// `spider_rank1` for each position.
///
/// A batch overlaps its cache misses, so on a large index it is several times as fast as a loop.
/// Its arrays must not overlap. After a failure `answers` is unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_rank1_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        batch(index, (positions, answers, count), |index, positions, answers| {
            index.rank1_batch(positions, answers);
            Ok(())
        })
    }
}

/// `spider_rank0` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_rank0_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        batch(index, (positions, answers, count), |index, positions, answers| {
            index.rank0_batch(positions, answers);
            Ok(())
        })
    }
}

/// `spider_select1` for each rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_select1_batch(
    index: *const SpiderIndex,
    ranks: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (ranks, answers, count), Index::select1_batch) }
}

/// `spider_select0` for each rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_select0_batch(
    index: *const SpiderIndex,
    ranks: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (ranks, answers, count), Index::select0_batch) }
}

/// `spider_get` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_get_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut bool,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (positions, answers, count), Index::get_batch) }
}

/// `spider_next1` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_next1_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (positions, answers, count), or_none(Index::next1_batch)) }
}

/// `spider_prev1` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_prev1_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (positions, answers, count), or_none(Index::prev1_batch)) }
}

/// `spider_nearest1` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_nearest1_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { batch(index, (positions, answers, count), or_none(Index::nearest1_batch)) }
}

/// `spider_get_rank1` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_get_rank1_batch(
    index: *const SpiderIndex,
    positions: *const u64,
    bits: *mut bool,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let index = &borrow("index", index)?.index;
        let positions = pointers::slice("positions", positions, count)?;
        if !bits.is_null() && overlap(&span(bits, count), &span(answers, count)) {
            return Err(invalid("`bits` overlaps `answers`; give it an array of its own"));
        }
        let bits = apart("bits", bits, &[positions])?;
        in_chunks(apart("answers", answers, &[positions])?, |range, ranks| {
            index.get_rank1_batch(&positions[range.clone()], zeroed(&mut bits[range]), ranks)
        })
    })
}
