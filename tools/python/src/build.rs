//! The library's builder, which the Python half feeds in slices, so that Ctrl-C is heard.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spider_index::{BuildOptions, OpenOptions, Output, Result};

use crate::buffers::{Bytes, Integers};
use crate::errors::raise;
use crate::index::SpiderIndex;
use crate::query::Object;

/// `layout`, `select_levels` and `select0`.
#[derive(FromPyObject)]
pub struct Variant(Option<String>, Option<u8>, bool);

impl Variant {
    fn options(self) -> Result<BuildOptions> {
        let Self(layout, select_levels, select0) = self;
        let mut options = BuildOptions::new().select0(select0);
        if let Some(layout) = layout {
            options = options.layout(layout.parse()?);
        }
        if let Some(levels) = select_levels {
            options = options.select_levels(levels);
        }
        Ok(options)
    }
}

fn output(path: Option<&PathBuf>) -> Result<Output> {
    path.map_or_else(|| Ok(Output::memory()), Output::file)
}

fn in_memory(index: spider_index::SpiderIndex) -> SpiderIndex {
    SpiderIndex { index, origin: None }
}

#[pyclass(frozen, module = "spider_index._native")]
pub struct Builder {
    /// `None` once the build has ended.
    builder: Mutex<Option<spider_index::Builder>>,
    to_memory: bool,
}

#[pymethods]
impl Builder {
    #[new]
    fn new(path: Option<PathBuf>, variant: Variant) -> PyResult<Self> {
        let start = || spider_index::Builder::new(output(path.as_ref())?, variant.options()?);
        Ok(Self { builder: Mutex::new(Some(start().map_err(raise)?)), to_memory: path.is_none() })
    }

    fn len(&self, py: Python<'_>) -> PyResult<u64> {
        self.step(py, |builder| Ok(builder.len()))
    }

    fn push_bits(&self, bytes: &Object<'_>, start: u64, stop: u64) -> PyResult<()> {
        let (py, bytes) = (bytes.py(), Bytes::new(bytes)?);
        self.step(py, |builder| builder.push_bits(bytes.as_ref(), start..stop))
    }

    fn push_zeros(&self, py: Python<'_>, count: u64) -> PyResult<()> {
        self.step(py, |builder| builder.push_run(false, count))
    }

    fn push_positions(&self, positions: &Object<'_>) -> PyResult<()> {
        let source = Integers::new(positions)?;
        self.step(positions.py(), |builder| {
            let mut positions = vec![0; source.len()];
            source.copy(0, &mut positions, drop);
            builder.push_positions(&positions)
        })
    }

    /// Returns the index if it is in memory.
    fn finish(&self, py: Python<'_>) -> PyResult<Option<SpiderIndex>> {
        py.detach(|| {
            let built = self.take().ok_or_else(ended)?.finish().map_err(raise)?;
            self.to_memory.then(|| built.into_index().map(in_memory)).transpose().map_err(raise)
        })
    }

    /// Removes the temporary file now. A traceback can keep this object alive for long.
    fn abandon(&self, py: Python<'_>) {
        py.detach(|| drop(self.take()));
    }
}

impl Builder {
    fn take(&self) -> Option<spider_index::Builder> {
        self.builder.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn step<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut spider_index::Builder) -> Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            let mut builder = self.builder.lock().unwrap_or_else(PoisonError::into_inner);
            work(builder.as_mut().ok_or_else(ended)?).map_err(raise)
        })
    }
}

fn ended() -> PyErr {
    PyValueError::new_err("the build has ended")
}

/// Builds a sidecar over the bits from `start` to `stop`, and returns it if it is in memory.
#[pyfunction]
pub fn build_sidecar(
    bits: &Object<'_>,
    start: u64,
    stop: u64,
    path: Option<PathBuf>,
    variant: Variant,
) -> PyResult<Option<SpiderIndex>> {
    let (py, bits) = (bits.py(), Bytes::new(bits)?);
    let build = || {
        let (options, output) = (variant.options()?, output(path.as_ref())?);
        let built = spider_index::Builder::sidecar(bits.as_ref(), start..stop, output, options)?;
        let open = || OpenOptions::new().bits(bits).from_bytes(built.into_bytes()?).map(in_memory);
        path.is_none().then(open).transpose()
    };
    py.detach(build).map_err(raise)
}
