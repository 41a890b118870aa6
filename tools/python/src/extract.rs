//! The content of a range of an index, as a new array.

use std::mem::MaybeUninit;
use std::ops::Range;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spider_index::{Layout, SpiderIndex};

use crate::buffers::{Answers, Dtype, Object, zeroed};
use crate::signals::Pulse;

/// Items that are written between two looks at the clock.
const STRETCH: usize = 1 << 16;

/// A new array, of which `fill` writes a stretch at a time with the GIL released.
pub fn array<'py, T: Copy + Default + Send>(
    py: Python<'py>,
    shape: &[usize],
    dtype: Dtype,
    mut fill: impl FnMut(&mut [MaybeUninit<T>]) + Send,
) -> PyResult<Object<'py>> {
    let mut answers = Answers::new(py, shape, dtype)?;
    let mut blanks = answers.blanks();
    py.detach(|| {
        let mut pulse = Pulse::default();
        while !blanks.is_empty() {
            fill(blanks.take(STRETCH));
            pulse.check()?;
        }
        PyResult::Ok(())
    })?;
    Ok(answers.into_array())
}

/// Only a damaged index has fewer items than places.
fn pour(items: &mut impl Iterator<Item = u64>, places: &mut [MaybeUninit<u64>]) -> u64 {
    places.iter_mut().fold(0, |_, place| *place.write(items.next().unwrap_or_default()))
}

/// The places of the ones in each byte, and how many there are.
static PLACES: ([[u64; 8]; 256], [u8; 256]) = {
    let (mut places, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            places[byte][counts[byte] as usize] = bit as u64;
            counts[byte] += 1;
        }
        at += 1;
    }
    (places, counts)
};

pub fn ones<'py>(py: Python<'py>, index: &SpiderIndex, range: Range<u64>) -> PyResult<Object<'py>> {
    let count = index.count_ones_in(range.clone());
    let shape = [count.try_into()?];
    if index.layout() == Layout::Runs {
        let (mut runs, mut run) = (index.iter_runs(range), 0..0);
        return array(py, &shape, Dtype::Int64, |mut places| {
            while !places.is_empty() {
                if run.is_empty() {
                    run = runs.next().unwrap_or(0..1);
                }
                let now = (run.end - run.start).min(places.len() as u64);
                let (filled, rest) = places.split_at_mut(now as usize);
                filled.iter_mut().zip(run.start..).for_each(|(place, one)| _ = place.write(one));
                (places, run.start) = (rest, run.start + now);
            }
        });
    }
    if !index.layout().is_dense() || count < (range.end - range.start) / 6 {
        let mut ones = index.iter_ones(range);
        return array(py, &shape, Dtype::Int64, |places| _ = pour(&mut ones, places));
    }
    // Each byte writes eight places without a branch, and the next overwrites those it lacked.
    let mut position = range.start;
    array(py, &shape, Dtype::Int64, |mut places| {
        while let Some(room) = places.first_chunk_mut::<{ 64 + 8 }>()
            && let Some(word) = index.get_bits(position, 64)
        {
            let mut used = 0;
            for byte in word.to_le_bytes().map(usize::from) {
                let found = PLACES.0[byte].map(|place| MaybeUninit::new(position + place));
                room[used % 64..][..8].copy_from_slice(&found);
                (used, position) = (used + usize::from(PLACES.1[byte]), position + 8);
            }
            places = &mut places[used..];
        }
        // On a damaged index the last one may lie behind, and going back would take quadratic time.
        position = position.max(pour(&mut index.iter_ones(position..), places) + 1);
    })
}

pub fn runs<'py>(py: Python<'py>, index: &SpiderIndex, range: Range<u64>) -> PyResult<Object<'py>> {
    // Their number is known only once they have been walked.
    let edges = py.detach(|| {
        let (mut edges, mut pulse) = (Vec::new(), Pulse::default());
        for run in index.iter_runs(range) {
            if edges.len() % STRETCH == 0 {
                edges.try_reserve(STRETCH).map_err(std::io::Error::from)?;
                pulse.check()?;
            }
            edges.extend([run.start, run.end]);
        }
        PyResult::Ok(edges)
    })?;
    let (shape, mut edges) = ([edges.len() / 2, 2], edges.into_iter());
    array(py, &shape, Dtype::Int64, |places| _ = pour(&mut edges, places))
}

pub fn bits<'py>(py: Python<'py>, index: &SpiderIndex, range: Range<u64>) -> PyResult<Object<'py>> {
    let (mut position, shape) = (range.start, [(range.end - range.start).try_into()?]);
    array(py, &shape, Dtype::Bool, |places| {
        index.read_bools(position, zeroed(places));
        position += places.len() as u64;
    })
}

/// What `__array__` returns, where `unpack` makes the array.
pub fn for_numpy<'py>(
    dtype: Option<&Object<'py>>,
    copy: Option<bool>,
    unpack: impl FnOnce() -> PyResult<Object<'py>>,
) -> PyResult<Object<'py>> {
    if copy == Some(false) {
        return Err(PyValueError::new_err("this is stored packed, so an array of it is a copy"));
    }
    let array = unpack()?;
    array.py().import("numpy")?.call_method1("asarray", (array, dtype))
}
