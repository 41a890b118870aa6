//! The content of a range of an index, as a new array.

use std::mem::MaybeUninit;
use std::ops::Range;

use pyo3::prelude::*;
use spider_index::SpiderIndex;

use crate::buffers::{Answers, Dtype, Object};
use crate::signals::Pulse;

/// Items that are written between two looks at the clock.
const STRETCH: usize = 1 << 16;

/// An array of `len` items, of which `fill` writes a stretch at a time with the GIL released.
fn array<T: Copy + Default + Send>(
    py: Python<'_>,
    len: u64,
    dtype: Dtype,
    mut fill: impl FnMut(&mut [MaybeUninit<T>]) + Send,
) -> PyResult<Object<'_>> {
    let mut answers = Answers::new(py, &[len.try_into()?], dtype)?;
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

pub fn ones<'py>(py: Python<'py>, index: &SpiderIndex, range: Range<u64>) -> PyResult<Object<'py>> {
    let mut ones = index.iter_ones(range.clone());
    array(py, index.count_ones_in(range), Dtype::Int64, |places| {
        for place in places {
            place.write(ones.next().unwrap_or_default());
        }
    })
}

/// The bits of each byte, lowest first.
static SPREAD: [[MaybeUninit<bool>; 8]; 256] = {
    let (mut table, mut at) = ([[MaybeUninit::uninit(); 8]; 256], 0);
    while at < 256 * 8 {
        table[at / 8][at % 8] = MaybeUninit::new((at / 8) >> (at % 8) & 1 == 1);
        at += 1;
    }
    table
};

pub fn bits<'py>(py: Python<'py>, index: &SpiderIndex, range: Range<u64>) -> PyResult<Object<'py>> {
    let mut position = range.start;
    array(py, range.end - range.start, Dtype::Bool, |places| {
        let mut spread = |width: usize| {
            let word = index.get_bits(position, width as u32).unwrap_or_default();
            position += width as u64;
            word.to_le_bytes().map(|byte| SPREAD[usize::from(byte)])
        };
        let (words, rest) = places.as_chunks_mut::<64>();
        words.iter_mut().for_each(|word| word.copy_from_slice(spread(64).as_flattened()));
        rest.copy_from_slice(&spread(rest.len()).as_flattened()[..rest.len()]);
    })
}
