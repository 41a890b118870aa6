//! Our side of the benchmark, as a shared library with the interface that `src/foreign.rs` loads.
//!
//! It is compiled apart so that it can have a user's flags while the peers have their best, and so
//! that two revisions of spider-index can run in one process. Every query uses the safe interface.

#[cfg(feature = "latest")]
mod arrays;
mod bits;
#[allow(dead_code, reason = "the peers' loops are not needed here")]
#[path = "../../src/calls.rs"]
mod calls;
#[cfg(feature = "latest")]
mod quads;
#[cfg(feature = "latest")]
mod sets;
mod symbols;
#[cfg(feature = "latest")]
mod text;

use std::ffi::{CStr, CString, c_char};
use std::path::Path;

use bytemuck::cast_slice;
use spider_index::{Kernel, OpenOptions, SpiderIndex, WaveletMatrix};

use calls::Call;

#[allow(clippy::large_enum_variant, reason = "it lives in a box already")]
pub enum Subject {
    Bits(SpiderIndex),
    #[cfg(feature = "latest")]
    Sets(Vec<SpiderIndex>),
    #[cfg(feature = "latest")]
    Quads(spider_index::Quads),
    Matrix(WaveletMatrix),
    #[cfg(feature = "latest")]
    Text(text::Text),
    #[cfg(feature = "latest")]
    Sorted(spider_index::EliasFano),
}

fn kernel() -> Kernel {
    std::env::var("SPIDER_BENCH_KERNEL").map_or(Kernel::best(), |name| name.parse().unwrap())
}

#[unsafe(no_mangle)]
pub extern "C" fn kernel_name() -> *const c_char {
    CString::new(kernel().name()).unwrap().into_raw()
}

/// `kind` names the form of the input. For bits, a space and the variant follow.
///
/// # Safety
/// `kind` is a C string, and `input` points to `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_build(
    kind: *const c_char,
    input: *const u8,
    len: usize,
) -> Box<Subject> {
    // SAFETY: the caller's promise.
    let (kind, input) = unsafe { (CStr::from_ptr(kind), std::slice::from_raw_parts(input, len)) };
    Box::new(match kind.to_str().unwrap() {
        "u8" => Subject::Matrix(WaveletMatrix::new(input).unwrap()),
        "u32" => Subject::Matrix(WaveletMatrix::new::<u32>(cast_slice(input)).unwrap()),
        #[cfg(feature = "latest")]
        "sets" => Subject::Sets(sets::build(cast_slice(input), kernel())),
        #[cfg(feature = "latest")]
        "sorted" => {
            Subject::Sorted(spider_index::EliasFano::new::<u64>(cast_slice(input)).unwrap())
        }
        #[cfg(feature = "latest")]
        "u8 by four" => Subject::Matrix(quads::matrix(input)),
        #[cfg(feature = "latest")]
        "u32 by four" => Subject::Matrix(quads::matrix::<u32>(cast_slice(input))),
        #[cfg(feature = "latest")]
        kind @ ("quads" | "bare quads") => Subject::Quads(quads::build(input, kind == "quads")),
        #[cfg(feature = "latest")]
        "text" => Subject::Text(text::Text::build(input)),
        kind => Subject::Bits(bits::build(kind, cast_slice(input), kernel())),
    })
}

/// # Safety
/// `path` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_save(subject: &Subject, path: *const c_char) {
    // SAFETY: the caller's promise.
    let path = Path::new(unsafe { CStr::from_ptr(path) }.to_str().unwrap());
    match subject {
        Subject::Bits(index) => index.save(path).unwrap(),
        #[cfg(feature = "latest")]
        Subject::Quads(quads) => quads::save(quads, path),
        Subject::Matrix(matrix) => matrix.save(path).unwrap(),
        #[cfg(feature = "latest")]
        Subject::Sorted(sorted) => arrays::save(sorted, path),
        #[cfg(feature = "latest")]
        Subject::Text(text) => text.save(path),
        _ => unreachable!("it is never saved"),
    }
}

/// # Safety
/// `kind` and `path` are C strings, and the file does not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_open(
    kind: *const c_char,
    path: *const c_char,
    read_in: bool,
) -> Box<Subject> {
    let options = OpenOptions::new().kernel(kernel()).huge_pages(read_in).prefault(read_in);
    // SAFETY: the caller's promise.
    let subject = unsafe {
        let path = Path::new(CStr::from_ptr(path).to_str().unwrap());
        match CStr::from_ptr(kind).to_str().unwrap() {
            "u8" | "u32" | "u8 by four" | "u32 by four" => Subject::Matrix(
                WaveletMatrix::from_file(&options.open_file(path, 0).unwrap()).unwrap(),
            ),
            #[cfg(feature = "latest")]
            "sorted" => Subject::Sorted(arrays::open(&options.open_file(path, 0).unwrap())),
            #[cfg(feature = "latest")]
            "quads" | "bare quads" => Subject::Quads(
                spider_index::Quads::from_file(&options.open_file(path, 0).unwrap(), 0).unwrap(),
            ),
            #[cfg(feature = "latest")]
            "text" => {
                let file = options.random_access(!read_in).open_file(path, 0).unwrap();
                Subject::Text(text::Text::open(&file))
            }
            _ => Subject::Bits(options.open(path).unwrap()),
        }
    };
    match &subject {
        Subject::Bits(index) if read_in => lock(index),
        Subject::Matrix(matrix) if read_in => matrix.levels().iter().for_each(lock),
        _ => {}
    }
    Box::new(subject)
}

/// Keeps a mapped index in memory. Otherwise Linux may drop it to find huge pages for a peer, and
/// our queries would wait for the disk.
fn lock(index: &SpiderIndex) {
    let bytes = index.as_bytes();
    // SAFETY: this changes no contents, and ends with the mapping.
    if unsafe { libc::mlock(bytes.as_ptr().cast(), bytes.len()) } != 0 {
        eprintln!(
            "our file may drop out of memory, and be slow: raise `ulimit -l` to prevent that"
        );
    }
}

/// # Safety
/// `queries` points to `words` numbers, and `answers` to `count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn subject_run(
    subject: &Subject,
    call: Call,
    queries: *const u64,
    words: usize,
    answers: *mut u64,
    count: usize,
) {
    // SAFETY: the caller's promise.
    let (queries, answers) = unsafe {
        (std::slice::from_raw_parts(queries, words), std::slice::from_raw_parts_mut(answers, count))
    };
    match subject {
        Subject::Bits(index) => bits::run(index, call, queries, answers),
        #[cfg(feature = "latest")]
        Subject::Sets(indexes) => sets::run(indexes, call, queries, answers),
        #[cfg(feature = "latest")]
        Subject::Quads(quads) => quads::run(quads, call, queries, answers),
        Subject::Matrix(matrix) => symbols::run(matrix, call, queries, answers),
        #[cfg(feature = "latest")]
        Subject::Text(text) => text.run(call, queries, answers),
        #[cfg(feature = "latest")]
        Subject::Sorted(sorted) => arrays::run(sorted, call, queries, answers),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn subject_close(_: Box<Subject>) {}
