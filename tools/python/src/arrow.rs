//! Booleans from any library that speaks Arrow's C data interface, as the packed bits they are.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};

use crate::buffers::Object;

/// The most bits that are handed over at a time.
const STEP: usize = 1 << 24;

#[repr(C)]
struct Schema {
    format: *const c_char,
    _name_and_metadata: [*const c_char; 2],
    _flags_and_n_children: [i64; 2],
    _children_and_dictionary: [*mut c_void; 2],
    release: Option<unsafe extern "C" fn(*mut Self)>,
    _private_data: *mut c_void,
}

#[repr(C)]
struct Array {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    _n_children: i64,
    buffers: *const *const u8,
    _children_and_dictionary: [*mut c_void; 2],
    release: Option<unsafe extern "C" fn(*mut Self)>,
    _private_data: *mut c_void,
}

type Getter<T> = unsafe extern "C" fn(*mut Stream, *mut T) -> c_int;

#[repr(C)]
struct Stream {
    get_schema: Getter<Schema>,
    get_next: Getter<Array>,
    get_last_error: unsafe extern "C" fn(*mut Self) -> *const c_char,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    _private_data: *mut c_void,
}

impl Drop for Schema {
    fn drop(&mut self) {
        // SAFETY: one that is dropped here came from a stream, so it is ours to release.
        self.release.inspect(|release| unsafe { release(self) });
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        // SAFETY: it came from a stream or was moved out of its capsule, so it is ours to release.
        self.release.inspect(|release| unsafe { release(self) });
    }
}

impl Schema {
    fn is_boolean(&self) -> bool {
        // SAFETY: a schema that is not released has a format.
        self.release.is_some() && unsafe { CStr::from_ptr(self.format) } == c"b"
    }
}

impl Array {
    /// Calls `push` for each piece of a boolean array, for as long as it returns true.
    fn feed(&self, push: &Object<'_>) -> PyResult<bool> {
        let broken = || PyValueError::new_err("the Arrow array is not valid");
        let (offset, length) = (usize::try_from(self.offset)?, usize::try_from(self.length)?);
        if self.release.is_none() || self.n_buffers != 2 {
            return Err(broken());
        }
        // SAFETY: it has two buffers.
        let [valid, values] = unsafe { self.buffers.cast::<[*const u8; 2]>().read() };
        let valid = if self.null_count == 0 { ptr::null() } else { valid };
        let end = offset.checked_add(length).ok_or_else(broken)?;
        for start in (offset..end).step_by(STEP) {
            let stop = start % 8 + STEP.min(end - start);
            let copy = |bits: *const u8| {
                // SAFETY: a buffer that is there has a bit for each item, and for the offset.
                let bytes =
                    || unsafe { slice::from_raw_parts(bits.add(start / 8), stop.div_ceil(8)) };
                (!bits.is_null()).then(|| PyBytes::new(push.py(), bytes()))
            };
            let piece = (copy(values).ok_or_else(broken)?, copy(valid), start % 8, stop);
            if !push.call1(piece)?.is_truthy()? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// # Safety
/// The stream must be valid and not released, and `getter` one of its own.
unsafe fn get<T>(stream: *mut Stream, getter: Getter<T>) -> PyResult<T> {
    let mut out = MaybeUninit::zeroed();
    // SAFETY: the caller's promise. All zeros are a released schema or array.
    unsafe {
        if getter(stream, out.as_mut_ptr()) == 0 {
            return Ok(out.assume_init());
        }
        let cause = ((*stream).get_last_error)(stream);
        let cause = if cause.is_null() { c"no reason given" } else { CStr::from_ptr(cause) };
        Err(PyValueError::new_err(format!("the Arrow stream failed: {}", cause.to_string_lossy())))
    }
}

fn inside<T>(capsule: &Object<'_>, name: &CStr) -> PyResult<*mut T> {
    Ok(capsule.cast::<PyCapsule>()?.pointer_checked(Some(name))?.as_ptr().cast())
}

/// If `source` is Arrow booleans, calls `push(values, valid, start, stop)` for each piece until
/// that returns false. Returns whether it is.
#[pyfunction]
pub fn read_arrow(source: &Object<'_>, push: &Object<'_>) -> PyResult<bool> {
    if source.hasattr("__arrow_c_array__")? {
        let capsules: [Object<'_>; 2] = source.call_method0("__arrow_c_array__")?.extract()?;
        let schema = inside::<Schema>(&capsules[0], c"arrow_schema")?;
        let array = inside::<Array>(&capsules[1], c"arrow_array")?;
        // SAFETY: capsules of these names hold these structs. The array is moved out as Arrow
        // prescribes, so that nothing else can release it while `push` runs.
        let array = unsafe {
            if !(*schema).is_boolean() {
                return Ok(false);
            }
            let moved = array.read();
            (*array).release = None;
            moved
        };
        return array.feed(push).and(Ok(true));
    }
    let capsule = source.call_method0("__arrow_c_stream__")?;
    let stream = inside::<Stream>(&capsule, c"arrow_array_stream")?;
    // SAFETY: as above, and the stream is seen not to be released.
    unsafe {
        if (*stream).release.is_none() || !get(stream, (*stream).get_schema)?.is_boolean() {
            return Ok(false);
        }
        loop {
            let array = get(stream, (*stream).get_next)?;
            if array.release.is_none() || !array.feed(push)? {
                return Ok(true);
            }
        }
    }
}
