//! Our loops as a user gets them, with no `RUSTFLAGS` and no link-time optimisation. The
//! benchmark loads this library, so that both builds run in the same rounds.

#[allow(dead_code, reason = "the peers' loop is not needed here")]
#[path = "../../src/loops.rs"]
mod loops;

use std::ffi::{CStr, c_char};

use spider_index::{OpenOptions, SpiderIndex};

/// # Safety
/// `path` is a C string that names an index which does not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_open(path: *const c_char) -> Box<SpiderIndex> {
    let mut options = OpenOptions::new();
    if let Ok(kernel) = std::env::var("SPIDER_BENCH_KERNEL") {
        options = options.kernel(kernel.parse().unwrap());
    }
    // SAFETY: the caller's promise.
    Box::new(unsafe { options.open(CStr::from_ptr(path).to_str().unwrap()) }.unwrap())
}

/// # Safety
/// `queries` and `answers` each point to `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_run(
    index: &SpiderIndex,
    op: loops::Op,
    mode: loops::Mode,
    queries: *const u64,
    answers: *mut u64,
    count: usize,
) {
    // SAFETY: the caller's promise.
    let (queries, answers) = unsafe {
        (std::slice::from_raw_parts(queries, count), std::slice::from_raw_parts_mut(answers, count))
    };
    loops::ours(index, op, mode, queries, answers);
}

#[unsafe(no_mangle)]
pub extern "C" fn subject_close(_: Box<SpiderIndex>) {}
