//! The compiled half of `TextIndex`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};
use spider_index::input::{DocumentOptions, Documents, Input, PatternSyntax};
use spider_index::{Error, OpenOptions, Strand, TextBuilder, TextIndex, TextOptions, TextProgress};

use crate::buffers::{Answers, Dtype, Object};
use crate::errors::{Raised, raise, spell};
use crate::open::File;
use crate::signals::Pulse;
use crate::target::Target;

/// The patterns that are sought between two looks at the signals.
const STEP: usize = 1 << 16;

/// The bytes of a `bytes`, or the UTF-8 of a `str`.
fn bytes_of<'a>(text: &'a Object<'_>) -> PyResult<&'a [u8]> {
    if let Ok(text) = text.cast::<PyString>() {
        return Ok(text.to_str()?.as_bytes());
    }
    let other =
        |_| PyTypeError::new_err(format!("expected str or bytes, found {}", text.get_type()));
    Ok(text.cast::<PyBytes>().map_err(other)?.as_bytes())
}

/// A list of patterns, or the path of a file of them.
#[derive(FromPyObject)]
enum Patterns<'py> {
    List(Bound<'py, PyList>),
    File(PathBuf),
}

impl Patterns<'_> {
    /// Runs `take` on each batch, without the GIL. The items of a list are held, and none can change.
    fn for_each(
        &self,
        py: Python<'_>,
        text: &TextIndex,
        mut take: impl FnMut(&[&[u8]]) -> PyResult<()> + Send,
    ) -> PyResult<()> {
        let path = match self {
            Self::File(path) => path,
            Self::List(list) => {
                let held = Vec::from_iter(list.iter());
                let patterns = held.iter().map(bytes_of).collect::<PyResult<Vec<_>>>()?;
                if let Some(nth) = patterns.iter().position(|pattern| pattern.is_empty()) {
                    let empty = format!("pattern {nth} is empty; leave it out");
                    return Err(PyValueError::new_err(empty));
                }
                return py.detach(|| patterns.chunks(STEP).try_for_each(take));
            }
        };
        let syntax = if text.is_dna() { PatternSyntax::Bases } else { PatternSyntax::Lines };
        let notes = py.detach(|| {
            let raised = Raised::default();
            let take = |batch: &[&[u8]]| take(batch).map_err(|it| Error::from(raised.keep(it)));
            let notes = Input::open(path).and_then(|input| input.read_patterns(syntax, take));
            notes.map_err(|error| raised.or(error))
        })?;
        let warn = py.import("warnings")?.getattr("warn")?;
        notes.iter().try_for_each(|note| {
            warn.call1((format!("{}: {}", path.display(), spell(note)), py.None(), 2)).map(drop)
        })
    }
}

fn array<'py>(py: Python<'py>, numbers: &[u64]) -> PyResult<Object<'py>> {
    let mut answers = Answers::new(py, &[numbers.len()], Dtype::Int64)?;
    answers.blanks().take_zeroed(numbers.len()).copy_from_slice(numbers);
    Ok(answers.into_array())
}

/// The text index among the members of a file.
#[pyclass(frozen, module = "spider_index._native")]
pub struct Text(TextIndex);

#[pymethods]
impl Text {
    #[new]
    fn new(file: &File) -> PyResult<Self> {
        TextIndex::from_file(&file.file).map(Self).map_err(raise)
    }

    /// The bytes, the documents, and whether it is of DNA.
    fn describe(&self) -> (u64, u64, bool) {
        (self.0.len(), self.0.document_count(), self.0.is_dna())
    }

    fn name(&self, document: u64) -> Option<&[u8]> {
        self.0.document_name(document)
    }

    fn size(&self, document: u64) -> Option<u64> {
        self.0.document_len(document)
    }

    fn line_count(&self, document: u64) -> Option<u64> {
        self.0.line_count(document)
    }

    fn line_bytes(&self, document: u64, start: u64, end: u64) -> PyResult<(u64, u64)> {
        let bytes = self.0.line_bytes(document, start..end).map_err(raise)?;
        Ok((bytes.start, bytes.end))
    }

    fn find(&self, name: &[u8]) -> PyResult<u64> {
        self.0.find_document(name).map_err(raise)
    }

    fn count<'py>(
        &self,
        py: Python<'py>,
        patterns: Patterns<'py>,
        both_strands: bool,
        threads: usize,
    ) -> PyResult<Object<'py>> {
        let search = self.0.search().both_strands(both_strands).threads(threads);
        let (mut counts, mut pulse) = (Vec::new(), Pulse::default());
        patterns.for_each(py, &self.0, |batch| {
            counts.extend(search.count(batch).map_err(raise)?);
            pulse.check()
        })?;
        array(py, &counts)
    }

    /// Four numbers for each hit: its pattern, its document, its offset, and 1 or -1 for its strand.
    fn locate<'py>(
        &self,
        py: Python<'py>,
        patterns: Patterns<'py>,
        both_strands: bool,
        threads: usize,
        limit: u64,
    ) -> PyResult<Object<'py>> {
        let search = self.0.search().both_strands(both_strands).threads(threads).limit(limit);
        let (mut rows, mut first, mut pulse) = (Vec::new(), 0, Pulse::default());
        patterns.for_each(py, &self.0, |batch| {
            let raised = Raised::default();
            let located = search.locate(batch, |nth, hits| {
                let full = |_| PyMemoryError::new_err("out of memory for the hits; add limit=N");
                let room = rows.try_reserve(hits.len()).map_err(full);
                room.and_then(|()| pulse.check()).map_err(|exception| raised.keep(exception))?;
                rows.extend(hits.iter().map(|&(hit, strand)| {
                    let sign = if strand == Strand::Forward { 1 } else { u64::MAX };
                    [first + nth as u64, hit.document, hit.offset, sign]
                }));
                Ok::<(), Error>(())
            });
            first += batch.len() as u64;
            located.map_err(|error| raised.or(error))
        })?;
        array(py, rows.as_flattened())
    }

    fn lines(
        &self,
        py: Python<'_>,
        patterns: Patterns<'_>,
        limit: u64,
    ) -> PyResult<Vec<(u64, u64, Vec<u8>)>> {
        let mut all = Vec::new();
        patterns.for_each(py, &self.0, |batch| {
            all.extend(batch.iter().map(|pattern| pattern.to_vec()));
            Ok(())
        })?;
        py.detach(|| {
            let (mut lines, mut pulse, raised) = (Vec::new(), Pulse::default(), Raised::default());
            let found = self.0.matching_lines(&all, limit, |document, line, bytes| {
                let full = |_| PyMemoryError::new_err("out of memory for the lines; add limit=N");
                let mut copy = Vec::new();
                let room = lines.try_reserve(1).and(copy.try_reserve_exact(bytes.len()));
                room.map_err(full)
                    .and(pulse.check())
                    .map_err(|exception| raised.keep(exception))?;
                copy.extend(bytes);
                lines.push((document, line, copy));
                Ok(())
            });
            found.map(|()| lines).map_err(|error| raised.or(error))
        })
    }

    fn extract(&self, py: Python<'_>, document: u64, start: u64, end: u64) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.extract(document, start..end)).map_err(raise)
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.verify()).map_err(raise)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(raise)
    }
}

/// The keywords of `TextIndex.build`.
#[derive(FromPyObject)]
pub struct Settings {
    format: Option<String>,
    column: Option<String>,
    compression: String,
    dna: bool,
    sample: Option<u32>,
    shard_size: Option<u64>,
    threads: usize,
}

impl Settings {
    fn of_index(&self) -> TextOptions {
        let options = TextOptions::new().dna(self.dna).threads(self.threads);
        let options = self.sample.map_or(options, |sample| options.sample(sample));
        self.shard_size.map_or(options, |size| options.shard_size(size))
    }

    fn of_input(&self) -> spider_index::Result<DocumentOptions> {
        let mut options = DocumentOptions::default();
        options.format = self.format.as_deref().map(str::parse).transpose()?;
        (options.column, options.compression) = (self.column.clone(), self.compression.parse()?);
        Ok(options)
    }
}

/// A watcher that hears Ctrl-C, and what turns the build's error into an exception.
fn listen() -> (impl FnMut(TextProgress) -> Result<(), Error> + Send, impl Fn(Error) -> PyErr) {
    let (raised, mut pulse) = (Arc::new(Mutex::new(Raised::default())), Pulse::default());
    let kept = raised.clone();
    (
        move |_| Ok(pulse.check().map_err(|exception| kept.lock().unwrap().keep(exception))?),
        move |error| raised.lock().unwrap().or(error),
    )
}

/// Builds from files and folders, and returns the index's file and the notes.
#[pyfunction]
pub fn build_text_from_paths(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    settings: Settings,
    target: Target,
) -> PyResult<(Option<File>, Vec<String>)> {
    py.detach(|| {
        let (options, documents) =
            (settings.of_input().map_err(raise)?, Documents::open(paths).map_err(raise)?);
        let ((output, _, delivery), (watch, fail)) = (target.start()?, listen());
        let (built, notes) =
            documents.build(&options, output, settings.of_index(), watch).map_err(fail)?;
        Ok((delivery.deliver(built, OpenOptions::new())?, notes.iter().map(spell).collect()))
    })
}

/// Builds from pairs of a name and a text.
#[pyfunction]
pub fn build_text(
    documents: &Object<'_>,
    settings: Settings,
    target: Target,
) -> PyResult<Option<File>> {
    let (py, ((output, _, delivery), (watch, fail))) =
        (documents.py(), (target.start()?, listen()));
    let mut builder = TextBuilder::new(output, settings.of_index()).map_err(raise)?;
    builder.watch(watch);
    for pair in documents.try_iter()? {
        let (name, text): (Object<'_>, Object<'_>) = pair?.extract()?;
        let (name, text) = (bytes_of(&name)?, bytes_of(&text)?);
        py.detach(|| builder.push(name, text)).map_err(&fail)?;
    }
    let built = py.detach(|| builder.finish()).map_err(fail)?;
    delivery.deliver(built, OpenOptions::new())
}
