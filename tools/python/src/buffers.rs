//! Python's buffers as slices that need no GIL. Holding a buffer pins its memory.

use std::marker::PhantomData;
use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

fn contiguous(object: &Bound<'_, PyAny>) -> PyResult<PyUntypedBuffer> {
    let buffer = PyUntypedBuffer::get(object)?;
    if !buffer.is_c_contiguous() {
        return Err(PyTypeError::new_err("the buffer is not contiguous; copy it with `bytes(x)`"));
    }
    Ok(buffer)
}

/// The bytes of a read-only buffer.
pub struct Bytes(PyUntypedBuffer);

impl Bytes {
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = contiguous(object)?;
        if !buffer.readonly() {
            return Err(PyTypeError::new_err(
                "the buffer is writable, and must not change under an index; copy it with \
                 `bytes(x)`, or promise to leave it alone with `memoryview(x).toreadonly()`",
            ));
        }
        Ok(Self(buffer))
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        if self.0.len_bytes() == 0 {
            return &[];
        }
        // SAFETY: the buffer is contiguous and held. The package's manual forbids changing it
        // while an index or a build reads it, as it does for a mapped file.
        unsafe { slice::from_raw_parts(self.0.buf_ptr().cast(), self.0.len_bytes()) }
    }
}

/// A caller's 32- or 64-bit integers. Each is read once, and only its copy is used.
pub struct Integers {
    buffer: PyUntypedBuffer,
    signed: bool,
}

impl Integers {
    pub fn new(array: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = contiguous(&array.call_method1("reshape", (-1,))?)?;
        let kind = array.getattr("dtype")?.getattr("kind")?;
        Ok(Self { buffer, signed: kind.eq("i")? })
    }

    pub fn len(&self) -> usize {
        self.buffer.item_count()
    }

    /// The number that a copied item stands for.
    pub fn value(&self, item: u64) -> i128 {
        if self.signed { item.cast_signed().into() } else { item.into() }
    }

    /// Fills `target` with the items from `start` on, and shows each to `visit` on its way.
    pub fn copy(&self, start: usize, target: &mut [u64], visit: impl FnMut(u64)) {
        match (self.buffer.item_size(), self.signed) {
            (4, true) => self.widen(start, target, visit, |item| i32::from_ne_bytes(item) as u64),
            (4, false) => self.widen(start, target, visit, |item| u32::from_ne_bytes(item).into()),
            _ => self.widen(start, target, visit, u64::from_ne_bytes),
        }
    }

    fn widen<const SIZE: usize>(
        &self,
        start: usize,
        target: &mut [u64],
        mut visit: impl FnMut(u64),
        decode: impl Fn([u8; SIZE]) -> u64,
    ) {
        let items = self.buffer.buf_ptr().cast::<[u8; SIZE]>();
        let count = self.buffer.len_bytes() / SIZE;
        assert!(start <= count && target.len() <= count - start);
        for (at, place) in target.iter_mut().enumerate() {
            // SAFETY: the item is inside the buffer, bytes need no alignment, and the package's
            // manual forbids changing the array meanwhile.
            *place = decode(unsafe { items.add(start + at).read() });
            visit(*place);
        }
    }
}

/// A type that answers are written as.
pub trait Item: Send {
    /// The NumPy function that makes an array of valid items.
    const MAKER: &str;
}

impl Item for u64 {
    const MAKER: &str = "empty";
}

impl Item for bool {
    const MAKER: &str = "zeros";
}

/// A new NumPy array, which Python does not see until it is filled.
pub struct Answers<'py, T> {
    array: Bound<'py, PyAny>,
    buffer: PyUntypedBuffer,
    item: PhantomData<T>,
}

impl<'py, T: Item> Answers<'py, T> {
    pub fn new(shape: &Bound<'py, PyAny>, dtype: &str) -> PyResult<Self> {
        let array = shape.py().import("numpy")?.call_method1(T::MAKER, (shape, dtype))?;
        let buffer = contiguous(&array.call_method1("reshape", (-1,))?)?;
        assert_eq!(buffer.item_size(), size_of::<T>());
        Ok(Self { array, buffer, item: PhantomData })
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        if self.buffer.len_bytes() == 0 {
            return &mut [];
        }
        // SAFETY: NumPy aligns a new array for its items, and nothing else refers to this one.
        // Each answer is written before it is read, so what `empty` left there is never seen.
        unsafe { slice::from_raw_parts_mut(self.buffer.buf_ptr().cast(), self.buffer.item_count()) }
    }

    pub fn into_array(self) -> Bound<'py, PyAny> {
        self.array
    }
}
