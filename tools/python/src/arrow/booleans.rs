//! Arrow's booleans, as the packed bits that they are.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::interface::{Array, for_each_array};
use crate::buffers::Object;

/// The most bits that are handed over at a time.
const STEP: usize = 1 << 24;

/// If `source` is Arrow booleans, calls `push(values, valid, start, stop)` for each piece until
/// that returns false. Returns whether it is.
#[pyfunction]
pub fn read_arrow(source: &Object<'_>, push: &Object<'_>) -> PyResult<bool> {
    for_each_array(source, |schema| schema.format() == b"b", |_, array| push_pieces(array, push))
}

fn push_pieces(array: &Array, push: &Object<'_>) -> PyResult<bool> {
    let range = array.range()?;
    for start in range.clone().step_by(STEP) {
        // SAFETY: the second buffer of booleans has a bit for each place.
        let values = unsafe { array.buffer(1, range.end.div_ceil(8)) }?;
        let stop = start % 8 + STEP.min(range.end - start);
        let copy = |bits: &[u8]| PyBytes::new(push.py(), &bits[start / 8..][..stop.div_ceil(8)]);
        if !push.call1((copy(values), array.validity().map(copy), start % 8, stop))?.is_truthy()? {
            return Ok(false);
        }
    }
    Ok(true)
}
