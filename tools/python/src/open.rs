//! Opening indexes in files and in buffers.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyString;
use spider_index::OpenOptions;

use crate::buffers::Bytes;
use crate::errors::raise;
use crate::index::SpiderIndex;
use crate::query::Object;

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

/// Opens the indexes from `offset` on, or with no offset the one that fills the source.
#[pyfunction]
pub fn open(
    source: &Object<'_>,
    offset: Option<u64>,
    bits: Option<&Object<'_>>,
    advice: (bool, bool, bool),
    kernel: Option<&str>,
    origin: Option<&Object<'_>>,
) -> PyResult<Vec<SpiderIndex>> {
    let (huge_pages, prefault, random_access) = advice;
    let mut options =
        OpenOptions::new().huge_pages(huge_pages).prefault(prefault).random_access(random_access);
    if let Some(kernel) = kernel {
        options = options.kernel(kernel.parse().map_err(raise)?);
    }
    let options = match bits.map(Source::new).transpose()? {
        Some(Source::File(path)) => options.bits_file(path),
        Some(Source::Buffer(bytes)) => options.bits(bytes),
        None => options,
    };
    let (py, source) = (source.py(), Source::new(source)?);
    let indexes = py.detach(|| match (source, offset) {
        // SAFETY: as with Python's own `mmap`, the manual forbids changing the file in place.
        (Source::File(path), None) => unsafe { options.open(path).map(|index| vec![index]) },
        // SAFETY: as above.
        (Source::File(path), Some(offset)) => unsafe { options.open_all(path, offset) },
        (Source::Buffer(bytes), None) => options.from_bytes(bytes).map(|index| vec![index]),
        (Source::Buffer(bytes), Some(offset)) => options.all_from_bytes(bytes, offset),
    });
    let wrap = |(number, index)| SpiderIndex {
        index,
        origin: origin.map(|origin| (origin.clone().unbind(), number)),
    };
    Ok(indexes.map_err(raise)?.into_iter().enumerate().map(wrap).collect())
}
