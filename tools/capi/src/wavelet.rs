//! The wavelet matrix.

use std::ffi::{c_char, c_void};

use spider_index::{OpenOptions, Output, WaveletMatrix};

use crate::batches::{apart, in_chunks};
use crate::destination::Destination;
use crate::file::SpiderFile;
use crate::index::{SpiderOpenOptions, open_options};
use crate::pointers::{self, borrow, boxed, handle, place};
use crate::queries::past;
use crate::status::{Result, SpiderStatus, guard, invalid};

/// An open wavelet matrix: a sequence of numbers with get, rank, select, count and quantile.
pub struct SpiderWavelet(WaveletMatrix);

#[inline]
unsafe fn ask(
    matrix: *const SpiderWavelet,
    answer: *mut u64,
    query: impl FnOnce(&WaveletMatrix) -> Result<u64>,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        place("answer", answer)?.write(query(&borrow("matrix", matrix)?.0)?);
        Ok(())
    })
}

unsafe fn batch<const N: usize>(
    matrix: *const SpiderWavelet,
    queries: [(&str, *const u64); N],
    answers: *mut u64,
    count: usize,
    run: impl Fn(&WaveletMatrix, [&[u64]; N], &mut [u64]) -> spider_index::Result<()>,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (matrix, mut columns) = (&borrow("matrix", matrix)?.0, [&[][..]; N]);
        for (column, (name, pointer)) in columns.iter_mut().zip(queries) {
            *column = pointers::slice(name, pointer, count)?;
        }
        in_chunks(apart("answers", answers, &columns)?, |range, answers| {
            run(matrix, columns.map(|column| &column[range.clone()]), answers)
        })
    })
}

/// Builds a matrix of `count` unsigned values, each of `width` bytes: 1, 2, 4 or 8.
///
/// It goes to the file `path`, which is replaced all at once, or to memory if `path` is null.
/// It is then opened as `*matrix`. With a path, `matrix` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_build(
    values: *const c_void,
    width: usize,
    count: usize,
    path: *const c_char,
    matrix: *mut *mut SpiderWavelet,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let path = pointers::path(path)?;
        let is_wanted = path.is_none() || !matrix.is_null();
        let matrix = is_wanted.then(|| handle("matrix", matrix)).transpose()?;
        let (output, destination) = Destination::new(path, false)?;
        let built = match width {
            1 => build::<u8>(values, count, output, &destination),
            2 => build::<u16>(values, count, output, &destination),
            4 => build::<u32>(values, count, output, &destination),
            8 => build::<u64>(values, count, output, &destination),
            _ => Err(invalid(format!("`width` must be 1, 2, 4 or 8, not {width}"))),
        }?;
        if let Some(matrix) = matrix {
            let file = OpenOptions::new().open_built(built)?;
            *matrix = boxed(SpiderWavelet(WaveletMatrix::from_file(&file)?));
        }
        Ok(())
    })
}

unsafe fn build<T: Copy + Ord + Into<u64>>(
    values: *const c_void,
    count: usize,
    output: Output,
    destination: &Destination,
) -> Result<spider_index::Built> {
    // SAFETY: the header's contract.
    let items = unsafe { pointers::slice::<T>("values", values.cast(), count) }?;
    // SAFETY: those same bytes.
    destination.check(unsafe { pointers::bytes("values", values, size_of_val(items)) }?)?;
    Ok(WaveletMatrix::build(items, output)?)
}

/// Maps the matrix in a file. After a failure `*matrix` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_open(
    path: *const c_char,
    options: *const SpiderOpenOptions,
    matrix: *mut *mut SpiderWavelet,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (matrix, path) = (handle("matrix", matrix)?, pointers::given_path("path", path)?);
        let file = open_options(options)?.open_file(path, 0)?;
        *matrix = boxed(SpiderWavelet(WaveletMatrix::from_file(&file)?));
        Ok(())
    })
}

/// Opens the matrix among the indexes of an open file, which it may outlive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_from_file(
    file: *const SpiderFile,
    matrix: *mut *mut SpiderWavelet,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let matrix = handle("matrix", matrix)?;
        *matrix = boxed(SpiderWavelet(WaveletMatrix::from_file(&borrow("file", file)?.0)?));
        Ok(())
    })
}

/// Frees a matrix. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_close(matrix: *mut SpiderWavelet) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(matrix) }
}

/// Checks every byte. The message names the damaged section.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_verify(matrix: *const SpiderWavelet) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| Ok(unsafe { borrow("matrix", matrix) }?.0.verify()?))
}

/// The number of values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_len(
    matrix: *const SpiderWavelet,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(matrix, answer, |matrix| Ok(matrix.len())) }
}

/// The value at `position`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_get(
    matrix: *const SpiderWavelet,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(matrix, answer, |matrix| {
            matrix.get(position).ok_or_else(|| past("position", position, matrix.len()))
        })
    }
}

/// How often `value` occurs before `position`. Past the end, that is its whole count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_rank(
    matrix: *const SpiderWavelet,
    value: u64,
    position: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(matrix, answer, |matrix| Ok(matrix.rank(value, position))) }
}

/// The position of the `value` that has `rank` like it before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_select(
    matrix: *const SpiderWavelet,
    value: u64,
    rank: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(matrix, answer, |matrix| {
            matrix
                .select(value, rank)
                .ok_or_else(|| past("rank", rank, matrix.rank(value, matrix.len())))
        })
    }
}

/// How many values from `low` to `high` are at the positions from `start` to `end`. Each range
/// excludes its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_count(
    matrix: *const SpiderWavelet,
    start: u64,
    end: u64,
    low: u64,
    high: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(matrix, answer, |matrix| Ok(matrix.count(start..end, low..high))) }
}

/// The value that has `k` others before it when those from `start` up to, and not including,
/// `end` are sorted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_quantile(
    matrix: *const SpiderWavelet,
    start: u64,
    end: u64,
    k: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(matrix, answer, |matrix| {
            matrix
                .quantile(start..end, k)
                .ok_or_else(|| past("k", k, end.min(matrix.len()).saturating_sub(start)))
        })
    }
}

/// `spider_wavelet_get` for each position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_get_batch(
    matrix: *const SpiderWavelet,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        batch(matrix, [("positions", positions)], answers, count, |matrix, [positions], answers| {
            matrix.get_batch(positions, answers)
        })
    }
}

/// `spider_wavelet_rank` for each value and position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_rank_batch(
    matrix: *const SpiderWavelet,
    values: *const u64,
    positions: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        batch(
            matrix,
            [("values", values), ("positions", positions)],
            answers,
            count,
            |matrix, [values, positions], answers| {
                matrix.rank_batch(values, positions, answers);
                Ok(())
            },
        )
    }
}

/// `spider_wavelet_select` for each value and rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_wavelet_select_batch(
    matrix: *const SpiderWavelet,
    values: *const u64,
    ranks: *const u64,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        batch(
            matrix,
            [("values", values), ("ranks", ranks)],
            answers,
            count,
            |matrix, [values, ranks], answers| matrix.select_batch(values, ranks, answers),
        )
    }
}
