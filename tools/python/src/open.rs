//! Opening indexes in files and in buffers.

use std::path::PathBuf;
use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::types::PyString;
use spider_index::{Built, IndexFile, Layout, OpenOptions};

use crate::buffers::{Bytes, Object};
use crate::errors::raise;
use crate::index::SpiderIndex;

/// A path, which the Python half always gives as a string, or else a buffer.
enum Source {
    File(PathBuf),
    Buffer(Bytes),
}

impl Source {
    fn new(object: &Object<'_>) -> PyResult<Self> {
        Ok(match object.is_instance_of::<PyString>() {
            true => Self::File(object.extract()?),
            false => Self::Buffer(Bytes::new(object)?),
        })
    }
}

/// What to open, how, and what its pickles will say.
#[derive(FromPyObject)]
pub struct Request<'py> {
    source: Object<'py>,
    bits: Option<Object<'py>>,
    huge_pages: bool,
    prefault: bool,
    random_access: bool,
    kernel: Option<String>,
    origin: Option<Py<PyAny>>,
}

impl Request<'_> {
    fn options(&self) -> PyResult<OpenOptions> {
        let mut options = (OpenOptions::new().huge_pages(self.huge_pages))
            .prefault(self.prefault)
            .random_access(self.random_access);
        if let Some(kernel) = &self.kernel {
            options = options.kernel(kernel.parse().map_err(raise)?);
        }
        Ok(match self.bits.as_ref().map(Source::new).transpose()? {
            Some(Source::File(path)) => options.bits_file(path),
            Some(Source::Buffer(bytes)) => options.bits(bytes),
            None => options,
        })
    }
}

/// Opens the one index that fills the source.
#[pyfunction]
pub fn open(py: Python<'_>, request: Request<'_>) -> PyResult<SpiderIndex> {
    let (options, source) = (request.options()?, Source::new(&request.source)?);
    let index = py.detach(|| match source {
        // SAFETY: as with Python's own `mmap`, the manual forbids changing the file in place.
        Source::File(path) => unsafe { options.open(path) },
        Source::Buffer(bytes) => options.from_bytes(bytes),
    });
    Ok(SpiderIndex::new(index.map_err(raise)?, request.origin.map(|origin| (origin, 0)), None))
}

/// The indexes of a file or a buffer, walked once.
#[pyclass(frozen, weakref, module = "spider_index._native")]
pub struct File {
    pub file: IndexFile,
    #[pyo3(get)]
    origin: Option<Py<PyAny>>,
    checksum: OnceLock<u64>,
}

impl File {
    pub fn of_built(
        built: Built,
        options: &OpenOptions,
        origin: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        // SAFETY: as in `open`.
        let file = unsafe { options.open_built(built) }.map_err(raise)?;
        Ok(Self { file, origin, checksum: OnceLock::new() })
    }
}

#[pymethods]
impl File {
    #[new]
    fn new(py: Python<'_>, request: Request<'_>, offset: u64) -> PyResult<Self> {
        let (options, source) = (request.options()?, Source::new(&request.source)?);
        let file = py.detach(|| match source {
            // SAFETY: as in `open`.
            Source::File(path) => unsafe { options.open_file(path, offset) },
            Source::Buffer(bytes) => options.file_from_bytes(bytes, offset),
        });
        Ok(Self { file: file.map_err(raise)?, origin: request.origin, checksum: OnceLock::new() })
    }

    fn __len__(&self) -> usize {
        self.file.len()
    }

    /// The names of the members that hold bits, in order.
    fn names(&self) -> Vec<&str> {
        let holds_bits = |&number: &usize| self.file.layout(number).is_some_and(Layout::holds_bits);
        (0..self.file.len())
            .filter(holds_bits)
            .filter_map(|number| self.file.name(number))
            .collect()
    }

    fn holds_no_bits(&self) -> bool {
        !(0..self.file.len()).any(|number| self.file.layout(number).is_some_and(Layout::holds_bits))
    }

    fn find(&self, name: &str) -> PyResult<usize> {
        self.file.find(name).map_err(raise)
    }

    fn index(this: &Bound<'_, Self>, number: usize) -> PyResult<SpiderIndex> {
        let Self { file, origin, .. } = this.get();
        let origin = origin.as_ref().map(|origin| (origin.clone_ref(this.py()), number));
        let index = file.index(number).map_err(raise)?;
        Ok(SpiderIndex::new(index, origin, Some(this.clone().into_any().unbind())))
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.file.verify()).map_err(raise)
    }

    /// Identifies the content of all the indexes. Stored pickles hold it, so it must not change.
    fn checksum(&self, py: Python<'_>) -> u64 {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let of = |number| self.file.info(number).map_or(0, |info| u64::from(info.checksum));
        let mix = |sum: u64, number| (sum ^ of(number)).wrapping_mul(ODD).rotate_left(32);
        let all = || (0..self.file.len()).fold(ODD, mix);
        self.checksum
            .get()
            .copied()
            .unwrap_or_else(|| py.detach(|| *self.checksum.get_or_init(all)))
    }
}
