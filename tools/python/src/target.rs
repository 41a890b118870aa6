//! Where a build goes: to memory, to a file, or into a file of several indexes.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spider_index::{BuildOptions, Built, ErrorKind, IndexWriter, OpenOptions, Output, Replacement};

use crate::errors::raise;
use crate::open::File;
use crate::slot::Slot;

#[derive(FromPyObject)]
enum Place {
    Writer(Py<Writer>),
    Path(Option<PathBuf>),
}

/// The place of one index, its labels and its variant.
#[derive(FromPyObject)]
pub struct Target {
    place: Place,
    origin: Option<Py<PyAny>>,
    name: Option<String>,
    attachment: Option<Vec<u8>>,
    pub layout: Option<String>,
    select_levels: Option<u8>,
    select0: bool,
    paper: bool,
}

impl Target {
    fn options(&self) -> PyResult<BuildOptions> {
        let mut options = BuildOptions::new().select0(self.select0).paper(self.paper);
        if let Some(levels) = self.select_levels {
            options = options.select_levels(levels);
        }
        self.layout.as_ref().map_or(Ok(options), |name| options.layout_named(name)).map_err(raise)
    }

    pub fn start(self) -> PyResult<(Output, BuildOptions, Delivery)> {
        let options = self.options()?;
        let (mut output, delivery) = match self.place {
            Place::Path(path) => {
                let output =
                    path.map_or_else(|| Ok(Output::memory()), Output::file).map_err(raise)?;
                // A stream cannot be opened again.
                let origin = self.origin.filter(|_| output.temp_path().is_some());
                (output, Delivery::Open(origin))
            }
            Place::Writer(writer) => {
                let scratch = writer.get().0.with(|(writer, _)| Ok(writer.scratch()))?;
                (scratch, Delivery::Writer(writer))
            }
        };
        if let Some(name) = self.name {
            output = output.name(&name).map_err(raise)?;
        }
        if let Some(attachment) = self.attachment {
            output = output.attachment(attachment);
        }
        Ok((output, options, delivery))
    }
}

/// The least that an index of `len` bits and at least so many `ones` can take.
#[pyfunction]
pub fn min_file_bytes(target: Target, len: u64, ones: u64) -> PyResult<u64> {
    Ok(target.options()?.min_file_bytes(len, ones))
}

/// What is done with a finished index.
pub enum Delivery {
    /// It is returned, with what its pickles will say.
    Open(Option<Py<PyAny>>),
    Writer(Py<Writer>),
}

impl Delivery {
    pub fn deliver(self, built: Built, options: OpenOptions) -> PyResult<Option<File>> {
        match self {
            Self::Open(origin) => File::of_built(built, &options, origin).map(Some),
            Self::Writer(writer) => {
                writer.get().0.with(|(writer, _)| writer.push(built).map_err(raise))?;
                Ok(None)
            }
        }
    }
}

/// A file of several indexes, being written.
#[pyclass(frozen, module = "spider_index._native")]
pub struct Writer(Slot<(IndexWriter, Delivery)>);

#[pymethods]
impl Writer {
    #[new]
    fn new(target: Target) -> PyResult<Self> {
        let (output, _, delivery) = target.start()?;
        Ok(Self(Slot::new((IndexWriter::new(output), delivery))))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Option<File>> {
        py.detach(|| {
            let (writer, delivery) = self.0.take()?;
            delivery.deliver(writer.finish().map_err(raise)?, OpenOptions::new())
        })
    }

    /// Removes the temporary file now. A traceback can keep this object alive for long.
    fn abandon(&self, py: Python<'_>) {
        py.detach(|| drop(self.0.take()));
    }
}

/// Refuses an output that looks like data, by the input's path or its first bytes.
#[pyfunction]
pub fn check_output(output: PathBuf, input: Option<PathBuf>, head: &[u8]) -> PyResult<()> {
    Replacement::check(output, input.as_deref(), head).map_err(or_force)
}

/// Refuses any output that is neither empty nor an index.
#[pyfunction]
pub fn require_index(output: PathBuf) -> PyResult<()> {
    Replacement::require_index(output).map_err(or_force)
}

fn or_force(error: spider_index::Error) -> PyErr {
    match error.kind() {
        ErrorKind::WouldReplace { .. } => {
            PyValueError::new_err(format!("{error}, or add `force=True`"))
        }
        _ => raise(error),
    }
}
