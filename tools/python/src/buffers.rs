//! Python's buffers as slices that need no GIL. Holding a buffer pins its memory. NumPy can be
//! forced to free it all the same, by `resize(refcheck=False)`, which the README rules out.

use std::ffi::c_int;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};

pub type Object<'py> = Bound<'py, PyAny>;

fn contiguous(object: &Object<'_>) -> PyResult<PyUntypedBuffer> {
    let buffer = PyUntypedBuffer::get(object)?;
    if !buffer.is_c_contiguous() {
        return Err(PyTypeError::new_err("the buffer is not contiguous; copy it with `bytes(x)`"));
    }
    Ok(buffer)
}

/// The bytes of a read-only buffer.
pub struct Bytes(PyUntypedBuffer);

impl Bytes {
    pub fn new(object: &Object<'_>) -> PyResult<Self> {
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

/// Lends an index's attachment to a `memoryview`, which keeps it alive.
#[pyclass(frozen, module = "spider_index._native")]
pub struct Attachment(pub spider_index::SpiderIndex);

#[pymethods]
impl Attachment {
    unsafe fn __getbuffer__(
        this: Bound<'_, Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let bytes = this.get().0.attachment().unwrap_or_default();
        let (start, len) = (bytes.as_ptr().cast_mut().cast(), bytes.len().cast_signed());
        // SAFETY: Python gives a valid view. It is filled as read-only, and holds a reference to
        // this object, whose index owns the bytes.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, len, 1, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}

/// A caller's 32- or 64-bit integers. Each is read once, and only its copy is used.
pub struct Integers {
    buffer: PyUntypedBuffer,
    pub signed: bool,
}

impl Integers {
    /// An array that the Python half has made contiguous, and of a type that is read here.
    pub fn new(array: &Object<'_>) -> PyResult<Self> {
        let buffer = contiguous(&array.call_method1("reshape", (-1,))?)?;
        let kind = array.getattr("dtype")?.getattr("kind")?;
        Ok(Self { buffer, signed: kind.eq("i")? })
    }

    /// A plain array that is like that already, which saves a call most of its fixed cost.
    pub fn as_it_is(value: &Object<'_>) -> Option<Self> {
        static ARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let is_plain = value.is_exact_instance(ARRAY.import(value.py(), "numpy", "ndarray").ok()?);
        let buffer = is_plain.then(|| contiguous(value))?.ok()?;
        let signed = match buffer.format().to_bytes() {
            b"i" | b"l" | b"q" => true,
            b"I" | b"L" | b"Q" => false,
            _ => return None,
        };
        Some(Self { buffer, signed })
    }

    pub fn shape(&self) -> &[usize] {
        self.buffer.shape()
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

    /// Visits copies of the items, at most `size` at a time.
    pub fn for_each_chunk(
        &self,
        size: usize,
        mut visit: impl FnMut(&[u64]) -> PyResult<()>,
    ) -> PyResult<()> {
        let (len, mut chunk) = (self.buffer.item_count(), Vec::new());
        (0..len).step_by(size).try_for_each(|start| {
            chunk.resize(size.min(len - start), 0);
            self.copy(start, &mut chunk, drop);
            visit(&chunk)
        })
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

/// NumPy's types that answers have.
#[derive(Clone, Copy)]
pub enum Dtype {
    Bool,
    Int64,
    Uint64,
}

/// A new NumPy array, which Python does not see until it is filled.
pub struct Answers<'py, T> {
    array: Object<'py>,
    buffer: PyUntypedBuffer,
    item: PhantomData<T>,
}

impl<'py, T> Answers<'py, T> {
    pub fn new(py: Python<'py>, shape: &[usize], dtype: Dtype) -> PyResult<Self> {
        static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        static DTYPES: [PyOnceLock<Py<PyAny>>; 3] = [const { PyOnceLock::new() }; 3];
        let dtype = DTYPES[dtype as usize].get_or_try_init(py, || {
            let name = ["bool", "int64", "uint64"][dtype as usize];
            py.import("numpy")?.call_method1("dtype", (name,)).map(Bound::unbind)
        })?;
        let array = EMPTY.import(py, "numpy", "empty")?.call1((PyTuple::new(py, shape)?, dtype))?;
        let buffer = match shape {
            [] => contiguous(&array.call_method1("reshape", (-1,))?),
            _ => contiguous(&array),
        }?;
        assert_eq!(buffer.item_size(), size_of::<T>());
        Ok(Self { array, buffer, item: PhantomData })
    }

    pub fn blanks(&mut self) -> Blanks<'_, T> {
        if self.buffer.len_bytes() == 0 {
            return Blanks(&mut []);
        }
        let (start, count) = (self.buffer.buf_ptr().cast(), self.buffer.item_count());
        // SAFETY: NumPy aligns a new array for its items, and nothing else refers to this one.
        Blanks(unsafe { slice::from_raw_parts_mut(start, count) })
    }

    pub fn into_array(self) -> Object<'py> {
        self.array
    }
}

/// The items of an array that are yet to be written.
pub struct Blanks<'a, T>(&'a mut [MaybeUninit<T>]);

impl<'a, T: Copy + Default> Blanks<'a, T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Hands over the next `count` items, or all that are left.
    pub fn take(&mut self, count: usize) -> &'a mut [MaybeUninit<T>] {
        self.0.split_off_mut(..count.min(self.0.len())).unwrap_or_default()
    }

    /// As `take`, set to zero. A few thousand are then still in the cache when the answers come.
    pub fn take_zeroed(&mut self, count: usize) -> &'a mut [T] {
        zeroed(self.take(count))
    }
}

/// Makes values of places, for the library to write over.
pub fn zeroed<T: Copy + Default>(places: &mut [MaybeUninit<T>]) -> &mut [T] {
    places.fill(MaybeUninit::new(T::default()));
    // SAFETY: each has just been initialised.
    unsafe { slice::from_raw_parts_mut(places.as_mut_ptr().cast(), places.len()) }
}
