//! The class `SpiderIndex`.

use std::ops::Range;
use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMemoryView, PySlice};
use spider_index::{BuildOptions, Expression, IndexView, Output, SpiderIndex as Index};

use crate::buffers::{Answers, Attachment, Dtype, Object};
use crate::errors::raise;
use crate::extract;
use crate::query::{CHUNK, Domain, Query, from_the_end, is_integer};

/// Queries between a prefetch and its use.
const AHEAD: usize = 32;

/// What stands for no answer in an array of `int64`.
const MINUS_ONE: u64 = u64::MAX;

/// A rank/select index, from `build`, `open`, `open_all` or an `IndexFile`. Threads can share it.
///
/// A query takes an integer, or an integer array and returns an array of the same shape.
/// An argument out of range raises `IndexError`.
///
/// `&`, `|`, `^`, `-` and `~` give a new index in memory, in the layout "auto". The shorter of two
/// counts as padded with zeros. To count, or to combine more than two, start with `lazy()`.
#[pyclass(frozen, module = "spider_index")]
pub struct SpiderIndex {
    pub index: Index,
    /// For an index that lies wholly in files: how to find it again, and its number in its file.
    origin: Option<(Py<PyAny>, usize)>,
    /// The walked file that it came from. While that lives, unpickling uses it again.
    _file: Option<Py<PyAny>>,
}

#[pymethods]
impl SpiderIndex {
    fn __len__(&self) -> PyResult<usize> {
        Ok(self.index.len().try_into()?)
    }

    /// Refused, since `9 in index` could ask about a position or about a bit.
    fn __contains__(&self, _key: &Object<'_>) -> PyResult<bool> {
        Err(PyTypeError::new_err("`in` is ambiguous on an index; use `index[i]` or `count_ones()`"))
    }

    /// As `get`, but a single negative integer counts from the end.
    fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        if key.is_instance_of::<PySlice>() {
            let message = "an index has no slices; use `index.to_numpy(start, end)`, or \
                           `index[numpy.arange(start, end, step)]`";
            return Err(PyTypeError::new_err(message));
        }
        match from_the_end(key, self.index.len())? {
            Some(position) => self.index.get(position).into_bound_py_any(key.py()),
            None => self.get(key),
        }
    }

    /// The number of ones.
    fn count_ones(&self) -> u64 {
        self.index.count_ones()
    }

    /// The number of zeros.
    fn count_zeros(&self) -> u64 {
        self.index.count_zeros()
    }

    /// The number of ones from `start` up to, and not including, `end`.
    fn count_ones_in<'py>(&self, start: &Object<'py>, end: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(start, self.boundaries()), (end, self.boundaries())]).answer(
            |[start, end]| Ok(self.index.count_ones_in(start..end)),
            Dtype::Int64,
            |[starts, ends], answers| {
                self.index.count_ones_in_batch(starts, ends, answers);
                Ok(())
            },
        )
    }

    /// The bit at `position`.
    fn get<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(position, self.positions())]).batch(
            |position| self.index.get(position),
            Dtype::Bool,
            |positions, answers| self.index.get_batch(positions, answers),
        )
    }

    /// The `width` bits, at most 64, from `position` on. The first is the least significant.
    fn get_bits<'py>(&self, position: &Object<'py>, width: &Object<'py>) -> PyResult<Object<'py>> {
        let one = |[position, width]: [u64; 2]| {
            self.index.get_bits(position, width as u32).ok_or_else(|| {
                let len = self.index.len();
                PyIndexError::new_err(format!("{width} bits from {position} pass the end, {len}"))
            })
        };
        let widths = Domain { name: "width", limit: 65 };
        Query([(position, self.boundaries()), (width, widths)]).answer(
            one,
            Dtype::Uint64,
            |[positions, widths], answers| {
                let ask =
                    |at: usize| one([positions[at], widths[at]]).map(|bits| answers[at] = bits);
                self.prefetched(positions).try_for_each(ask)
            },
        )
    }

    /// The bit at `position` and the ones before it, as a pair.
    fn get_rank1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, query) = (position.py(), Query([(position, self.positions())]));
        if let Some([position]) = query.scalars()? {
            return self.index.get_rank1(position).into_bound_py_any(py);
        }
        let arrays = query.arrays()?;
        let mut bits = Answers::new(py, &arrays.shape, Dtype::Bool)?;
        let mut ranks = Answers::new(py, &arrays.shape, Dtype::Int64)?;
        let mut blanks = (bits.blanks(), ranks.blanks());
        arrays.for_each_chunk(py, |[positions]| {
            let (bits, ranks) = (blanks.0.take_zeroed(CHUNK), blanks.1.take_zeroed(CHUNK));
            self.index.get_rank1_batch(positions, bits, ranks).map_err(raise)
        })?;
        (bits.into_array(), ranks.into_array()).into_bound_py_any(py)
    }

    /// The ones before `position`, which is from 0 to `len(index)`.
    fn rank1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.rank(position, IndexView::rank1, IndexView::rank1_batch)
    }

    /// The zeros before `position`, which is from 0 to `len(index)`.
    fn rank0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.rank(position, IndexView::rank0, IndexView::rank0_batch)
    }

    /// The position of the one that has `rank` ones before it.
    fn select1<'py>(&self, rank: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(rank, Domain { name: "rank", limit: self.index.count_ones() })]).batch(
            |rank| self.index.select1(rank),
            Dtype::Int64,
            |ranks, answers| self.index.select1_batch(ranks, answers),
        )
    }

    /// The position of the zero that has `rank` zeros before it.
    fn select0<'py>(&self, rank: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(rank, Domain { name: "rank", limit: self.index.count_zeros() })]).batch(
            |rank| self.index.select0(rank),
            Dtype::Int64,
            |ranks, answers| self.index.select0_batch(ranks, answers),
        )
    }

    /// The first one at or after `position`. With none it is `None`, or -1 in an array.
    fn next1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.find_batch(position, Index::next1, Index::next1_batch)
    }

    /// The first zero at or after `position`. With none it is `None`, or -1 in an array.
    fn next0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.find(position, Index::next0)
    }

    /// The last one at or before `position`. With none it is `None`, or -1 in an array.
    fn prev1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.find_batch(position, Index::prev1, Index::prev1_batch)
    }

    /// The last zero at or before `position`. With none it is `None`, or -1 in an array.
    fn prev0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.find(position, Index::prev0)
    }

    /// The one nearest to `position`, the lower on a tie. With none it is `None`, or -1 in an array.
    fn nearest1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.find_batch(position, Index::nearest1, Index::nearest1_batch)
    }

    /// The positions of the ones from `start` up to, and not including, `end`.
    #[pyo3(signature = (start=None, end=None))]
    fn ones<'py>(
        &self,
        py: Python<'py>,
        start: Option<&Object<'py>>,
        end: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        extract::ones(py, &self.index, self.range(start, end)?)
    }

    /// The runs of ones from `start` up to, and not including, `end`, and cut to that range: a row
    /// of start and end for each.
    #[pyo3(signature = (start=None, end=None))]
    fn runs<'py>(
        &self,
        py: Python<'py>,
        start: Option<&Object<'py>>,
        end: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        extract::runs(py, &self.index, self.range(start, end)?)
    }

    /// The bits from `start` up to, and not including, `end`, as booleans.
    #[pyo3(signature = (start=None, end=None))]
    fn to_numpy<'py>(
        &self,
        py: Python<'py>,
        start: Option<&Object<'py>>,
        end: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        extract::bits(py, &self.index, self.range(start, end)?)
    }

    #[pyo3(signature = (dtype=None, copy=None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<&Object<'py>>,
        copy: Option<bool>,
    ) -> PyResult<Object<'py>> {
        extract::for_numpy(dtype, copy, || self.to_numpy(py, None, None))
    }

    /// An `Expression` of this index, whose operators wait until a result is asked for.
    fn lazy<'py>(this: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        this.py().import("spider_index._sets")?.call_method1("union", ([this],))
    }

    fn __and__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        Self::of(py, Expression::from(&self.index) & &other.index)
    }

    fn __or__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        Self::of(py, Expression::from(&self.index) | &other.index)
    }

    fn __xor__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        Self::of(py, Expression::from(&self.index) ^ &other.index)
    }

    fn __sub__(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        Self::of(py, Expression::from(&self.index) - &other.index)
    }

    fn __invert__(&self, py: Python<'_>) -> PyResult<Self> {
        Self::of(py, !Expression::from(&self.index))
    }

    /// The name that it was built with, or `None`.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.index.name()
    }

    /// The bytes that were stored with it, as a read-only `memoryview` with no copy, or `None`.
    #[getter]
    fn attachment<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyMemoryView>>> {
        let lend = |_| PyMemoryView::from(Bound::new(py, Attachment(self.index.clone()))?.as_any());
        self.index.attachment().map(lend).transpose()
    }

    /// Checks every byte, and raises `InvalidIndexError` naming the damaged section.
    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.index.verify()).map_err(raise)
    }

    /// Writes the index to a file, which is replaced all at once.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.index.save(path)).map_err(raise)
    }

    /// What the header says, and the kernel, under the keys of `spider-index info --json`.
    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (info, dict) = (self.index.info(), PyDict::new(py));
        let (major, minor) = info.format_version;
        dict.set_item("name", &info.name)?;
        dict.set_item("format_version", format!("{major}.{minor}"))?;
        dict.set_item("layout", info.layout.name())?;
        dict.set_item("select_levels", info.select_levels)?;
        dict.set_item("select0", info.select0)?;
        dict.set_item("sidecar_offset", info.sidecar_offset)?;
        dict.set_item("len", info.len)?;
        dict.set_item("ones", info.ones)?;
        dict.set_item("file_bytes", info.file_bytes)?;
        dict.set_item("checksum", info.checksum)?;
        dict.set_item("kernel", self.index.kernel().name())?;
        Ok(dict)
    }

    fn __repr__(&self) -> String {
        let name = self.index.name().map(|name| format!(" {name:?}")).unwrap_or_default();
        format!(
            "<SpiderIndex{name} of {} bits, {} ones>",
            self.index.len(),
            self.index.count_ones()
        )
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let Some((origin, number)) = &self.origin else {
            return Err(PyTypeError::new_err(
                "an index pickles as its path, and this one or its bits are in memory; \
                 write them to files, with `index.save(path)`, and open those",
            ));
        };
        let reopen = py.import("spider_index._open")?.getattr("reopen")?;
        (reopen, (origin, number, self.index.info().checksum)).into_bound_py_any(py)
    }
}

impl SpiderIndex {
    pub fn new(index: Index, origin: Option<(Py<PyAny>, usize)>, file: Option<Py<PyAny>>) -> Self {
        Self { index, origin, _file: file }
    }

    fn of(py: Python<'_>, expression: Expression<'_>) -> PyResult<Self> {
        let built = || expression.build(Output::memory(), BuildOptions::new())?.into_index();
        Ok(Self::new(py.detach(built).map_err(raise)?, None, None))
    }

    fn range(&self, start: Option<&Object<'_>>, end: Option<&Object<'_>>) -> PyResult<Range<u64>> {
        let bound = |given: Option<&Object<'_>>, default| match given {
            None => Ok(default),
            Some(value) if is_integer(value)? => self.boundaries().check_one(value),
            Some(value) => Err(PyTypeError::new_err(format!(
                "`start` and `end` must be single integers, not {}",
                value.get_type().name()?
            ))),
        };
        let (start, end) = (bound(start, 0)?, bound(end, self.index.len())?);
        Ok(start.min(end)..end)
    }

    fn positions(&self) -> Domain {
        Domain::positions(self.index.len())
    }

    fn boundaries(&self) -> Domain {
        Domain::boundaries(self.index.len())
    }

    #[inline]
    fn rank<'a, 'py>(
        &'a self,
        position: &Object<'py>,
        one: impl FnOnce(&IndexView<'a>, u64) -> u64,
        many: impl Fn(&IndexView<'a>, &[u64], &mut [u64]) + Sync,
    ) -> PyResult<Object<'py>> {
        Query([(position, self.boundaries())]).batch(
            |position| one(&self.index.view(), position),
            Dtype::Int64,
            |positions, answers| {
                many(&self.index.view(), positions, answers);
                Ok(())
            },
        )
    }

    fn find<'py>(
        &self,
        position: &Object<'py>,
        one: impl Fn(&Index, u64) -> Option<u64> + Sync,
    ) -> PyResult<Object<'py>> {
        self.find_batch(position, &one, |index, positions, found| {
            self.prefetched(positions).for_each(|at| found[at] = one(index, positions[at]));
        })
    }

    fn find_batch<'py>(
        &self,
        position: &Object<'py>,
        one: impl FnOnce(&Index, u64) -> Option<u64>,
        many: impl Fn(&Index, &[u64], &mut [Option<u64>]) + Sync,
    ) -> PyResult<Object<'py>> {
        let mut found = Vec::new();
        Query([(position, self.positions())]).answer(
            |[position]| Ok(one(&self.index, position)),
            Dtype::Int64,
            |[positions], answers| {
                found.resize(positions.len(), None);
                many(&self.index, positions, &mut found);
                for (answer, found) in answers.iter_mut().zip(&found) {
                    *answer = found.unwrap_or(MINUS_ONE);
                }
                Ok(())
            },
        )
    }

    /// The places of a batch that the library answers only one by one.
    fn prefetched(&self, positions: &[u64]) -> impl Iterator<Item = usize> {
        let prefetch = |later: &u64| self.index.prefetch(*later);
        (0..positions.len()).inspect(move |at| positions.get(at + AHEAD).map_or((), prefetch))
    }
}
