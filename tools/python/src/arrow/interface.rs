//! Arrow's C structs, and the walk over the arrays of an object that offers them.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::MaybeUninit;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::buffers::Object;

type Release<T> = Option<unsafe extern "C" fn(*mut T)>;

#[repr(C)]
pub struct Schema {
    format: *const c_char,
    _name_and_metadata: [*const c_char; 2],
    _flags_and_n_children: [i64; 2],
    _children: *mut c_void,
    dictionary: *const Self,
    release: Release<Self>,
    _private_data: *mut c_void,
}

#[repr(C)]
pub struct Array {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    _n_children: i64,
    buffers: *const *const u8,
    _children: *mut c_void,
    dictionary: *const Self,
    release: Release<Self>,
    _private_data: *mut c_void,
}

type Getter<T> = unsafe extern "C" fn(*mut Stream, *mut T) -> c_int;

#[repr(C)]
struct Stream {
    get_schema: Getter<Schema>,
    get_next: Getter<Array>,
    get_last_error: unsafe extern "C" fn(*mut Self) -> *const c_char,
    release: Release<Self>,
    _private_data: *mut c_void,
}

macro_rules! owned {
    ($($type:ident in $name:literal),*) => {$(
        impl $type {
            /// Moves it out of its capsule, as Arrow prescribes, so that no other thread can
            /// release it while it is read.
            fn take(capsule: &Object<'_>) -> PyResult<Self> {
                let inside = capsule.cast::<PyCapsule>()?.pointer_checked(Some($name))?.cast::<Self>();
                // SAFETY: a capsule of this name holds this struct, and the GIL is held. One that
                // has been released is not read further.
                unsafe {
                    let release = (*inside.as_ptr()).release.take().ok_or_else(broken)?;
                    let mut moved = inside.read();
                    moved.release = Some(release);
                    Ok(moved)
                }
            }
        }

        impl Drop for $type {
            fn drop(&mut self) {
                // SAFETY: it came from a stream or was moved out of its capsule, so it is ours.
                self.release.inspect(|release| unsafe { release(self) });
            }
        }
    )*};
}

owned!(Schema in c"arrow_schema", Array in c"arrow_array", Stream in c"arrow_array_stream");

pub fn broken() -> PyErr {
    PyValueError::new_err("the Arrow array is not valid")
}

impl Schema {
    /// The type, in the interface's code. With a dictionary, that is the type of its indexes.
    pub fn format(&self) -> &[u8] {
        // SAFETY: a schema that is not released has a format.
        self.release.map_or(&[], |_| unsafe { CStr::from_ptr(self.format) }.to_bytes())
    }

    pub fn dictionary(&self) -> Option<&Self> {
        // SAFETY: it is null, or lives as long as this.
        unsafe { self.dictionary.as_ref() }
    }
}

impl Array {
    /// The places of its items in its buffers.
    pub fn range(&self) -> PyResult<std::ops::Range<usize>> {
        let (offset, length) = (usize::try_from(self.offset)?, usize::try_from(self.length)?);
        Ok(offset..offset.checked_add(length).ok_or_else(broken)?)
    }

    pub fn n_buffers(&self) -> usize {
        self.n_buffers.try_into().unwrap_or(0)
    }

    /// # Safety
    /// If the buffer is there, it must have `len` bytes.
    pub unsafe fn buffer(&self, number: usize, len: usize) -> PyResult<&[u8]> {
        // SAFETY: it has so many buffers, and the rest is the caller's promise.
        unsafe {
            match (number < self.n_buffers()).then(|| self.buffers.add(number).read()) {
                Some(_) if len == 0 => Ok(&[]),
                Some(start) if !start.is_null() => Ok(std::slice::from_raw_parts(start, len)),
                _ => Err(broken()),
            }
        }
    }

    /// A bit for each place, which is 0 at a null, unless there is no null.
    pub fn validity(&self) -> Option<&[u8]> {
        let end = self.range().ok().filter(|_| self.null_count != 0)?.end;
        // SAFETY: in each type that is read here, the first buffer is those bits.
        unsafe { self.buffer(0, end.div_ceil(8)) }.ok()
    }

    pub fn dictionary(&self) -> Option<&Self> {
        // SAFETY: it is null, or lives as long as this.
        unsafe { self.dictionary.as_ref() }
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

/// If `source` has a type that `accepts` likes, visits its arrays for as long as `visit` returns
/// true. Returns whether it has.
pub fn for_each_array(
    source: &Object<'_>,
    accepts: impl FnOnce(&Schema) -> bool,
    mut visit: impl FnMut(&Schema, &Array) -> PyResult<bool>,
) -> PyResult<bool> {
    if source.hasattr("__arrow_c_array__")? {
        let capsules: [Object<'_>; 2] = source.call_method0("__arrow_c_array__")?.extract()?;
        let (schema, array) = (Schema::take(&capsules[0])?, Array::take(&capsules[1])?);
        return if accepts(&schema) { visit(&schema, &array).and(Ok(true)) } else { Ok(false) };
    }
    let mut stream = Stream::take(&source.call_method0("__arrow_c_stream__")?)?;
    let (get_schema, get_next) = (stream.get_schema, stream.get_next);
    // SAFETY: the stream is ours and not released, and the getters are its own.
    unsafe {
        let schema = get(&mut stream, get_schema)?;
        if !accepts(&schema) {
            return Ok(false);
        }
        loop {
            let array = get(&mut stream, get_next)?;
            if array.release.is_none() || !visit(&schema, &array)? {
                return Ok(true);
            }
        }
    }
}
