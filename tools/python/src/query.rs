//! Runs one query, or an array of them as batches with the GIL released.

use std::fmt::Display;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyInt, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};

use crate::buffers::{Answers, Integers, Item};
use crate::errors::raise;

/// Queries that are copied, checked and answered at a time. They stay in the first-level cache.
const CHUNK: usize = 2048;

/// Queries between two looks for Ctrl-C, each of which has to wait for the GIL.
const UNINTERRUPTED: usize = 1 << 24;

pub type Object<'py> = Bound<'py, PyAny>;

/// The values that one argument of a query may take: 0 to `limit` − 1.
#[derive(Clone, Copy)]
pub struct Domain {
    pub name: &'static str,
    pub limit: u64,
}

impl Domain {
    #[cold]
    pub fn refuse(self, value: impl Display) -> PyErr {
        PyIndexError::new_err(match self.limit.checked_sub(1) {
            Some(last) => format!("{} {value} is out of the range 0 to {last}", self.name),
            None => format!("{} {value} is out of range: there is nothing to find", self.name),
        })
    }

    fn check_one(self, value: &Object<'_>) -> PyResult<u64> {
        match value.extract::<u64>() {
            Ok(number) if number < self.limit => Ok(number),
            _ => Err(self.refuse(value)),
        }
    }

    /// Fills `chunk` from item `start` on, and checks the values in the same pass.
    fn check_many(self, source: &Integers, start: usize, chunk: &mut [u64]) -> PyResult<()> {
        // Limits are far below 2⁶³, so sign bits tell, in a loop that any CPU vectorises.
        let (last, mut signs) = (self.limit.wrapping_sub(1), 0);
        source.copy(start, chunk, |value| signs |= value | last.wrapping_sub(value));
        if signs >> 63 == 1
            && let Some(&wrong) = chunk.iter().find(|&&value| value >= self.limit)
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
    Ok(value.is_instance(NUMPY_INTEGER.import(value.py(), "numpy", "integer")?)?
        && value.hasattr(intern!(value.py(), "__index__"))?)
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

    /// Answers integers by `one`, and anything else by `many`.
    #[inline]
    pub fn answer<A: IntoPyObject<'py>, T: Item>(
        &self,
        one: impl FnOnce([u64; N]) -> PyResult<A>,
        dtype: &str,
        many: impl Fn([&[u64]; N], &mut [T]) -> PyResult<()> + Sync,
    ) -> PyResult<Object<'py>> {
        match self.scalars()? {
            Some(numbers) => one(numbers)?.into_bound_py_any(self.0[0].0.py()),
            None => self.array(dtype, many),
        }
    }

    /// An array of `dtype` in the shape of the arguments, which `many` fills a chunk at a time.
    pub fn array<T: Item>(
        &self,
        dtype: &str,
        many: impl Fn([&[u64]; N], &mut [T]) -> PyResult<()> + Sync,
    ) -> PyResult<Object<'py>> {
        let py = self.0[0].0.py();
        let arguments = PyTuple::new(py, self.0.map(|(value, _)| value))?;
        let arrays: Vec<Object<'py>> =
            py.import("spider_index._arrays")?.call_method1("queries", arguments)?.extract()?;
        let sources = arrays.iter().map(Integers::new).collect::<PyResult<Vec<_>>>()?;
        let mut answers = Answers::new(&arrays[0].getattr("shape")?, dtype)?;

        let domains = self.0.map(|(_, domain)| domain);
        let mut chunks: [_; N] = std::array::from_fn(|_| vec![0; CHUNK.min(sources[0].len())]);
        let mut done = 0;
        for stretch in answers.as_mut_slice().chunks_mut(UNINTERRUPTED) {
            py.check_signals()?;
            py.detach(|| {
                stretch.chunks_mut(CHUNK).try_for_each(|answers| {
                    for ((chunk, source), domain) in chunks.iter_mut().zip(&sources).zip(domains) {
                        chunk.truncate(answers.len());
                        domain.check_many(source, done, chunk)?;
                    }
                    done += answers.len();
                    many(chunks.each_ref().map(Vec::as_slice), answers)
                })
            })?;
        }
        Ok(answers.into_array())
    }
}

impl<'py> Query<'_, 'py, 1> {
    /// As [`answer`](Self::answer), for a query that the library has a batch for.
    #[inline]
    pub fn batch<A: IntoPyObject<'py>, T: Item>(
        &self,
        one: impl FnOnce(u64) -> A,
        dtype: &str,
        many: impl Fn(&[u64], &mut [T]) -> spider_index::Result<()> + Sync,
    ) -> PyResult<Object<'py>> {
        self.answer(
            |[number]| Ok(one(number)),
            dtype,
            |[numbers], answers| many(numbers, answers).map_err(raise),
        )
    }
}
