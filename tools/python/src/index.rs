//! The class `SpiderIndex`.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySlice};
use spider_index::IndexView;

use crate::errors::raise;
use crate::query::{Domain, Object, Query, is_integer};

/// Queries between a prefetch and its use.
const AHEAD: usize = 32;

/// A rank/select index, from `open`, `open_all` or `build`. Threads can share it.
///
/// A query takes an integer, or an integer array and returns an array of the same shape.
/// An argument out of range raises `IndexError`.
#[pyclass(frozen, module = "spider_index")]
pub struct SpiderIndex {
    pub index: spider_index::SpiderIndex,
    /// For an index that lies wholly in files: how to find it again, and its number in its file.
    pub origin: Option<(Py<PyAny>, usize)>,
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
            let message = "an index has no slices; use `index[numpy.arange(start, stop)]`";
            return Err(PyTypeError::new_err(message));
        }
        if is_integer(key)?
            && let Ok(back @ ..0) = key.extract::<i64>()
            && let Some(position) = self.index.len().checked_add_signed(back)
        {
            return self.index.get(position).into_bound_py_any(key.py());
        }
        self.get(key)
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
            "int64",
            |[starts, ends], answers| {
                let mut before = vec![0; answers.len()];
                self.index.rank1_batch(starts, &mut before);
                self.index.rank1_batch(ends, answers);
                for (answer, before) in answers.iter_mut().zip(before) {
                    *answer = answer.saturating_sub(before);
                }
                Ok(())
            },
        )
    }

    /// The bit at `position`.
    fn get<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(position, self.positions())]).batch(
            |position| self.index.get(position),
            "bool",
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
            "uint64",
            |[positions, widths], answers| {
                self.pipeline(positions, answers, |at| one([positions[at], widths[at]]))
            },
        )
    }

    /// The bit at `position` and the ones before it, as a pair.
    fn get_rank1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, query) = (position.py(), Query([(position, self.positions())]));
        if let Some([position]) = query.scalars()? {
            return self.index.get_rank1(position).into_bound_py_any(py);
        }
        let both = query.array("int64", |[positions], answers| {
            self.index.rank1_batch(positions, answers);
            for (answer, &position) in answers.iter_mut().zip(positions) {
                *answer = *answer << 1 | u64::from(self.index.get(position) == Some(true));
            }
            Ok(())
        })?;
        py.import("spider_index._arrays")?.call_method1("split_lowest_bit", (both,))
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
            "int64",
            |ranks, answers| self.index.select1_batch(ranks, answers),
        )
    }

    /// The position of the zero that has `rank` zeros before it.
    fn select0<'py>(&self, rank: &Object<'py>) -> PyResult<Object<'py>> {
        Query([(rank, Domain { name: "rank", limit: self.index.count_zeros() })]).batch(
            |rank| self.index.select0(rank),
            "int64",
            |ranks, answers| self.index.select0_batch(ranks, answers),
        )
    }

    /// The first one at or after `position`. With none it is `None`, or -1 in an array.
    fn next1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.nearest(position, spider_index::SpiderIndex::next1)
    }

    /// The first zero at or after `position`. With none it is `None`, or -1 in an array.
    fn next0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.nearest(position, spider_index::SpiderIndex::next0)
    }

    /// The last one at or before `position`. With none it is `None`, or -1 in an array.
    fn prev1<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.nearest(position, spider_index::SpiderIndex::prev1)
    }

    /// The last zero at or before `position`. With none it is `None`, or -1 in an array.
    fn prev0<'py>(&self, position: &Object<'py>) -> PyResult<Object<'py>> {
        self.nearest(position, spider_index::SpiderIndex::prev0)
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
        format!("<SpiderIndex of {} bits, {} ones>", self.index.len(), self.index.count_ones())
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
    /// The places of the bits.
    fn positions(&self) -> Domain {
        Domain { name: "position", limit: self.index.len() }
    }

    /// The places before, between and after the bits.
    fn boundaries(&self) -> Domain {
        Domain { name: "position", limit: self.index.len() + 1 }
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
            "int64",
            |positions, answers| {
                many(&self.index.view(), positions, answers);
                Ok(())
            },
        )
    }

    fn nearest<'py>(
        &self,
        position: &Object<'py>,
        find: impl Fn(&spider_index::SpiderIndex, u64) -> Option<u64> + Sync,
    ) -> PyResult<Object<'py>> {
        Query([(position, self.positions())]).answer(
            |[position]| Ok(find(&self.index, position)),
            "int64",
            |[positions], answers| {
                let minus_one = u64::MAX;
                self.pipeline(positions, answers, |at| {
                    Ok(find(&self.index, positions[at]).unwrap_or(minus_one))
                })
            },
        )
    }

    /// A batch for the queries that the library answers only one by one.
    fn pipeline(
        &self,
        positions: &[u64],
        answers: &mut [u64],
        answer_at: impl Fn(usize) -> PyResult<u64>,
    ) -> PyResult<()> {
        for (at, answer) in answers.iter_mut().enumerate() {
            if let Some(&later) = positions.get(at + AHEAD) {
                self.index.prefetch(later);
            }
            *answer = answer_at(at)?;
        }
        Ok(())
    }
}
