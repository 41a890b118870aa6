//! Runs one query, or an array of them as batches with the GIL released.

use std::fmt::Display;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyInt, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};

use crate::buffers::{Answers, Dtype, Integers, Object};
use crate::errors::raise;
use crate::signals::Pulse;

/// Queries that are copied, checked and answered at a time. They stay in the first-level cache.
pub const CHUNK: usize = 2048;

/// The values that one argument of a query may take: 0 to `limit` − 1.
#[derive(Clone, Copy)]
pub struct Domain {
    pub name: &'static str,
    pub limit: u64,
}

/// The limit that stands for 2⁶⁴.
const NO_LIMIT: u64 = u64::MAX;

impl Domain {
    pub const fn any(name: &'static str) -> Self {
        Self { name, limit: NO_LIMIT }
    }

    /// The places of `len` items.
    pub fn positions(len: u64) -> Self {
        Self { name: "position", limit: len }
    }

    /// The places before, between and after them.
    pub fn boundaries(len: u64) -> Self {
        Self::positions(len + 1)
    }

    #[cold]
    pub fn refuse(self, value: impl Display) -> PyErr {
        PyIndexError::new_err(match self.limit.checked_sub(u64::from(self.limit != NO_LIMIT)) {
            Some(last) => format!("{} {value} is out of the range 0 to {last}", self.name),
            None => format!("{} {value} is out of range: there is nothing to find", self.name),
        })
    }

    pub fn check_one(self, value: &Object<'_>) -> PyResult<u64> {
        match value.extract::<u64>() {
            Ok(number) if number < self.limit || self.limit == NO_LIMIT => Ok(number),
            _ => Err(self.refuse(value)),
        }
    }

    /// Fills `chunk` from item `start` on, and checks the values in the same pass.
    fn check_many(self, source: &Integers, start: usize, chunk: &mut [u64]) -> PyResult<()> {
        // The limit is at most 2⁶³, so sign bits tell, in a loop that any CPU vectorises.
        let limit = self.limit.min(1 << 63);
        let (last, mut signs) = (limit.wrapping_sub(1), 0);
        source.copy(start, chunk, |value| signs |= value | last.wrapping_sub(value));
        if signs >> 63 == 1
            && (source.signed || self.limit != NO_LIMIT)
            && let Some(&wrong) = chunk.iter().find(|&&value| value >= limit)
        {
            return Err(self.refuse(source.value(wrong)));
        }
        Ok(())
    }
}

/// Whether a value is one integer, Python's or NumPy's, and neither a boolean nor an array.
pub fn is_integer(value: &Object<'_>) -> PyResult<bool> {
    static NUMPY_INTEGER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    if value.is_instance_of::<PyInt>() {
        return Ok(!value.is_instance_of::<PyBool>());
    }
    // NumPy counts a time span among its integers, but gives it no `__index__`.
    Ok(value.get_type().is_subclass(NUMPY_INTEGER.import(value.py(), "numpy", "integer")?)?
        && value.hasattr(intern!(value.py(), "__index__"))?)
}

/// The position that `key` stands for, if it is one negative integer and not before the start.
pub fn from_the_end(key: &Object<'_>, len: u64) -> PyResult<Option<u64>> {
    let back = is_integer(key)?.then(|| key.extract::<i64>().ok()).flatten();
    Ok(back.filter(|&back| back < 0).and_then(|back| len.checked_add_signed(back)))
}

/// The arguments of one call, each with its domain.
pub struct Query<'a, 'py, const N: usize>(pub [(&'a Object<'py>, Domain); N]);

impl<'py, const N: usize> Query<'_, 'py, N> {
    /// The arguments, if they are all single integers.
    #[inline]
    pub fn scalars(&self) -> PyResult<Option<[u64; N]>> {
        let mut numbers = [0; N];
        for (number, (value, domain)) in numbers.iter_mut().zip(self.0) {
            if !is_integer(value)? {
                return Ok(None);
            }
            *number = domain.check_one(value)?;
        }
        Ok(Some(numbers))
    }

    /// Answers integers by `one`, and anything else by `many`, a chunk at a time.
    #[inline]
    pub fn answer<A: IntoPyObject<'py>, T: Copy + Default + Send>(
        &self,
        one: impl FnOnce([u64; N]) -> PyResult<A>,
        dtype: Dtype,
        many: impl FnMut([&[u64]; N], &mut [T]) -> PyResult<()> + Send,
    ) -> PyResult<Object<'py>> {
        let py = self.0[0].0.py();
        match self.scalars()? {
            Some(numbers) => one(numbers)?.into_bound_py_any(py),
            None => self.arrays()?.answer(py, dtype, many),
        }
    }

    /// As [`answer`](Self::answer), for a query that the library answers only one by one.
    pub fn singly(
        &self,
        one: impl Fn([u64; N]) -> PyResult<u64> + Sync,
        dtype: Dtype,
    ) -> PyResult<Object<'py>> {
        self.answer(&one, dtype, |columns, answers: &mut [u64]| {
            answers.iter_mut().enumerate().try_for_each(|(at, answer)| {
                one(columns.map(|column| column[at])).map(|found| *answer = found)
            })
        })
    }

    /// The arguments as arrays of one shape.
    pub fn arrays(&self) -> PyResult<Arrays<N>> {
        if let Some(arrays) = self.arrays_as_they_are()? {
            return Ok(arrays);
        }
        let py = self.0[0].0.py();
        let arguments = PyTuple::new(py, self.0.map(|(value, _)| value))?;
        let arrays: Vec<Object<'py>> =
            py.import("spider_index._arrays")?.call_method1("queries", arguments)?.extract()?;
        let mut columns = [const { Column::Same(0) }; N];
        for ((column, array), (_, domain)) in columns.iter_mut().zip(&arrays).zip(self.0) {
            *column = Column::Each(Integers::new(array)?, domain);
        }
        Ok(Arrays { columns, shape: arrays[0].getattr("shape")?.extract()? })
    }

    fn arrays_as_they_are(&self) -> PyResult<Option<Arrays<N>>> {
        let (mut columns, mut shape) = ([const { Column::Same(0) }; N], None);
        for (column, (value, domain)) in columns.iter_mut().zip(self.0) {
            *column = match Integers::as_it_is(value) {
                Some(array) if *shape.get_or_insert(array.shape().to_vec()) == array.shape() => {
                    Column::Each(array, domain)
                }
                None if is_integer(value)? => Column::Same(domain.check_one(value)?),
                _ => return Ok(None),
            };
        }
        Ok(shape.map(|shape| Arrays { columns, shape }))
    }
}

/// One argument of many queries.
enum Column {
    Same(u64),
    Each(Integers, Domain),
}

/// The arguments of many queries.
pub struct Arrays<const N: usize> {
    columns: [Column; N],
    pub shape: Vec<usize>,
}

impl<const N: usize> Arrays<N> {
    /// Lets go of the GIL, and shows `visit` the checked arguments a chunk at a time.
    pub fn for_each_chunk(
        &self,
        py: Python<'_>,
        mut visit: impl FnMut([&[u64]; N]) -> PyResult<()> + Send,
    ) -> PyResult<()> {
        let len: usize = self.shape.iter().product();
        let mut chunks = self.columns.each_ref().map(|column| match *column {
            Column::Same(value) => vec![value; CHUNK.min(len)],
            Column::Each(..) => vec![0; CHUNK.min(len)],
        });
        py.detach(|| {
            let mut pulse = Pulse::default();
            for start in (0..len).step_by(CHUNK) {
                if start % (32 * CHUNK) == CHUNK {
                    pulse.check()?;
                }
                for (chunk, column) in chunks.iter_mut().zip(&self.columns) {
                    chunk.truncate(len - start);
                    if let Column::Each(source, domain) = column {
                        domain.check_many(source, start, chunk)?;
                    }
                }
                visit(chunks.each_ref().map(Vec::as_slice))?;
            }
            Ok(())
        })
    }

    fn answer<'py, T: Copy + Default + Send>(
        &self,
        py: Python<'py>,
        dtype: Dtype,
        mut many: impl FnMut([&[u64]; N], &mut [T]) -> PyResult<()> + Send,
    ) -> PyResult<Object<'py>> {
        let mut answers = Answers::new(py, &self.shape, dtype)?;
        let mut blanks = answers.blanks();
        self.for_each_chunk(py, |chunks| many(chunks, blanks.take_zeroed(CHUNK)))?;
        Ok(answers.into_array())
    }
}

impl<'py> Query<'_, 'py, 1> {
    /// As [`answer`](Self::answer), for a query that the library has a batch for.
    #[inline]
    pub fn batch<A: IntoPyObject<'py>, T: Copy + Default + Send>(
        &self,
        one: impl FnOnce(u64) -> A,
        dtype: Dtype,
        many: impl Fn(&[u64], &mut [T]) -> spider_index::Result<()> + Sync,
    ) -> PyResult<Object<'py>> {
        self.answer(
            |[number]| Ok(one(number)),
            dtype,
            |[numbers], answers| many(numbers, answers).map_err(raise),
        )
    }
}
