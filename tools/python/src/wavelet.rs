//! The class `WaveletMatrix`.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use spider_index::input::{Input, Sequence};
use spider_index::{ErrorKind, IndexWriter, OpenOptions, WaveletMatrix as Matrix, WaveletOptions};

use crate::buffers::{Bytes, Dtype, Object};
use crate::errors::{InvalidIndexError, Raised, raise, spell, spell_error};
use crate::extract::for_numpy;
use crate::input::Flags;
use crate::open::File;
use crate::query::{Domain, Query, from_the_end};
use crate::signals::Pulse;
use crate::target::Target;

const VALUES: Domain = Domain::any("value");

/// A sequence of whole numbers with get, rank, select, count and quantile. Threads can share it.
///
/// A query takes integers, or integer arrays that broadcast against each other. An argument out
/// of range raises `IndexError`.
#[pyclass(frozen, module = "spider_index")]
pub struct WaveletMatrix {
    matrix: Matrix,
    file: Py<File>,
}

fn python_half<'py>(py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
    py.import("spider_index._wavelet")?.getattr(name)
}

#[pymethods]
impl WaveletMatrix {
    /// Builds a matrix of bytes, or of integers from 0 to 2**64 - 1, in the file `path` or else in
    /// memory.
    ///
    /// file: in place of `values`, a file or a folder, which is read as by `spider-index wavelet build`.
    ///     Its flags are the keywords `format`, `column`, `header`, `nulls` and `compression`.
    /// arity: 4 puts two bits of each value in a level. That is faster, and takes 16% of extra
    ///     space, not 4%.
    /// name: lets one file hold several matrices, once their files are joined end to end.
    /// force: as for `spider_index.build`.
    #[staticmethod]
    #[pyo3(signature = (values=None, path=None, *, arity=2, name=None, force=false, **reading))]
    fn build<'py>(
        py: Python<'py>,
        values: Option<&Object<'py>>,
        path: Option<&Object<'py>>,
        arity: u8,
        name: Option<&str>,
        force: bool,
        reading: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        python_half(py, "build")?.call((values, path, arity, name, force), reading)
    }

    /// Opens the matrix in a file or a read-only buffer, with the options of `spider_index.open`.
    /// `name` picks one of several.
    #[staticmethod]
    #[pyo3(signature = (source, *, name=None, **options))]
    fn open<'py>(
        source: &Object<'py>,
        name: Option<&str>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        python_half(source.py(), "open")?.call((source, name), options)
    }

    /// The name that it was built with, if any.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.matrix.name()
    }

    /// 2 or 4.
    #[getter]
    fn arity(&self) -> u8 {
        self.matrix.arity()
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.matrix.len().try_into()?)
    }

    /// Whether the value occurs.
    fn __contains__(&self, value: &Object<'_>) -> bool {
        value.extract().is_ok_and(|value| self.matrix.select(value, 0).is_some())
    }

    /// As `get`, but a single negative integer counts from the end.
    fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        match from_the_end(key, self.matrix.len())? {
            Some(position) => self.matrix.get(position).into_bound_py_any(key.py()),
            None => self.get(key),
        }
    }

    /// The value at `position`.
    fn get<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(position, Domain::positions(self.matrix.len()))]).batch(
            |position| self.matrix.get(position),
            Dtype::Uint64,
            |positions, answers| self.matrix.get_batch(positions, answers),
        )
    }

    /// How often `value` occurs before `position`, which is from 0 to `len(matrix)`.
    fn rank<'py>(&self, value: &Object<'py>, position: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(value, VALUES), (position, self.boundaries())]).answer(
            |[value, position]| Ok(self.matrix.rank(value, position)),
            Dtype::Int64,
            |[values, positions], answers| {
                self.matrix.rank_batch(values, positions, answers);
                Ok(())
            },
        )
    }

    /// The position of the `value` that has `rank` like it before it.
    fn select<'py>(&self, value: &Object<'py>, rank: &Object<'py>) -> PyResult<Object<'py>> {
        let one = |[value, rank]: [u64; 2]| {
            self.matrix.select(value, rank).ok_or_else(|| {
                let count = self.matrix.rank(value, self.matrix.len());
                PyIndexError::new_err(format!(
                    "rank {rank} is out of range: the count of the value {value} is {count}"
                ))
            })
        };
        Query([(value, VALUES), (rank, Domain::any("rank"))]).answer(
            one,
            Dtype::Int64,
            |[values, ranks], answers| {
                self.matrix.select_batch(values, ranks, answers).map_err(|error| {
                    match *error.kind() {
                        ErrorKind::OutOfRange { at, .. } => one([values[at], ranks[at]]).err(),
                        _ => None,
                    }
                    .unwrap_or_else(|| raise(error))
                })
            },
        )
    }

    /// How many values in `range(low, high)` are at the positions in `range(start, end)`.
    /// If `high` is None there is no upper bound.
    #[pyo3(signature = (start, end, low, high))]
    fn count<'py>(
        &self,
        start: &Object<'py>,
        end: &Object<'py>,
        low: &Object<'py>,
        high: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let (start, end) = ((start, self.boundaries()), (end, self.boundaries()));
        match high {
            None => Query([start, end, (low, VALUES)])
                .singly(|[start, end, low]| Ok(self.matrix.count(start..end, low..)), Dtype::Int64),
            Some(high) => Query([start, end, (low, VALUES), (high, VALUES)]).singly(
                |[start, end, low, high]| Ok(self.matrix.count(start..end, low..high)),
                Dtype::Int64,
            ),
        }
    }

    /// The value that has `k` others before it when those in `range(start, end)` are sorted.
    fn quantile<'py>(
        &self,
        start: &Object<'py>,
        end: &Object<'py>,
        k: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        let one = |[start, end, k]: [u64; 3]| {
            let domain = Domain { name: "k", limit: end.saturating_sub(start) };
            self.matrix.quantile(start..end, k).ok_or_else(|| domain.refuse(k))
        };
        Query([(start, self.boundaries()), (end, self.boundaries()), (k, Domain::any("k"))])
            .singly(one, Dtype::Uint64)
    }

    #[pyo3(signature = (dtype=None, copy=None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<&Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        for_numpy(dtype, copy, || {
            self.get(&py.import("numpy")?.call_method1("arange", (self.matrix.len(),))?)
        })
    }

    /// Checks every byte, and raises `InvalidIndexError` naming the damaged section.
    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.matrix.verify()).map_err(raise)
    }

    /// Writes the matrix to a file, which is replaced all at once.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.matrix.save(path)).map_err(raise)
    }

    fn __repr__(&self) -> String {
        let (len, width) = (self.matrix.len(), self.matrix.width());
        format!("<WaveletMatrix of {len} values, {width} bits each>")
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        Ok(python_half(py, "reduce")?.call1((&self.file, self.name()))?.cast_into()?)
    }
}

impl WaveletMatrix {
    fn boundaries(&self) -> Domain {
        Domain::boundaries(self.matrix.len())
    }
}

/// A matrix among the indexes of a file.
#[pyfunction]
pub fn matrix_in(file: Py<File>, name: Option<&str>) -> PyResult<WaveletMatrix> {
    let matrix = match name {
        Some(name) => Matrix::named(&file.get().file, name).map_err(raise),
        None => Matrix::from_file(&file.get().file).map_err(|error| match error.kind() {
            ErrorKind::NoSuchIndex { .. } => InvalidIndexError::new_err(spell_error(&error)),
            _ => raise(error),
        }),
    }?;
    Ok(WaveletMatrix { matrix, file })
}

/// Builds a matrix of unsigned values of `size` bytes, and returns its file.
#[pyfunction]
pub fn build_matrix(
    values: &Object<'_>,
    size: usize,
    target: Target,
    arity: u8,
    name: Option<&str>,
) -> PyResult<Option<File>> {
    let (py, values) = (values.py(), Bytes::new(values)?);
    py.detach(|| match size {
        1 => write(values.as_ref(), target, arity, name),
        2 => write(items::<u16>(&values)?, target, arity, name),
        4 => write(items::<u32>(&values)?, target, arity, name),
        _ => write(items::<u64>(&values)?, target, arity, name),
    })
}

/// Likewise from a user's file. It returns the notes too.
#[pyfunction]
pub fn build_matrix_from_file(
    py: Python<'_>,
    path: PathBuf,
    flags: Flags,
    target: Target,
    arity: u8,
    name: Option<&str>,
) -> PyResult<(Option<File>, Vec<String>)> {
    let options = flags.options()?;
    py.detach(|| {
        let (raised, mut pulse) = (Raised::default(), Pulse::default());
        let watch = |_| Ok(pulse.check().map_err(|exception| raised.keep(exception))?);
        let read = Input::open(path).and_then(|input| input.watch(watch).read_sequence(&options));
        let (sequence, summary) = read.map_err(|error| raised.or(error))?;
        let file = match sequence {
            Sequence::U8(values) => write(&values, target, arity, name),
            Sequence::U16(values) => write(&values, target, arity, name),
            Sequence::U32(values) => write(&values, target, arity, name),
            Sequence::U64(values) => write(&values, target, arity, name),
        }?;
        Ok((file, summary.messages.iter().map(spell).collect()))
    })
}

fn write<T: Copy + Ord + TryInto<u64>>(
    values: &[T],
    target: Target,
    arity: u8,
    name: Option<&str>,
) -> PyResult<Option<File>> {
    let options = name.into_iter().fold(WaveletOptions::new().arity(arity), WaveletOptions::name);
    let (output, _, delivery) = target.start()?;
    let (mut writer, raised) = (IndexWriter::new(output), Raised::default());
    let mut pulse = Pulse::default();
    let progress = |_, _| Ok(pulse.check().map_err(|exception| raised.keep(exception))?);
    options.write(values, &mut writer, progress).map_err(|error| raised.or(error))?;
    delivery.deliver(writer.finish().map_err(raise)?, OpenOptions::new())
}

fn items<T: zerocopy::FromBytes + zerocopy::Immutable>(bytes: &Bytes) -> PyResult<&[T]> {
    match bytes.as_ref() {
        [] => Ok(&[]),
        bytes => zerocopy::FromBytes::ref_from_bytes(bytes)
            .map_err(|_| PyTypeError::new_err("the values are not aligned")),
    }
}
