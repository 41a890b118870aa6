//! Builds from a user's file, through the library's readers.

use std::io::{self, Read};
use std::path::PathBuf;
use std::str::FromStr;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use spider_index::input::{self, Event, Input, Options};
use spider_index::{Error, OpenOptions};

use crate::buffers::{Bytes, Object};
use crate::errors::{Raised, raise, spell};
use crate::open::File;
use crate::signals::{Pulse, attach};
use crate::target::Target;

/// The keywords that are the flags of `spider-index build`.
#[derive(FromPyObject)]
pub struct Flags {
    format: Option<String>,
    bit_order: Option<String>,
    ones: Option<String>,
    one_based: bool,
    len: Option<u64>,
    offset: Option<u64>,
    column: Option<String>,
    columns: Option<Vec<String>>,
    split: bool,
    header: Option<bool>,
    compression: Option<String>,
    nulls: Option<bool>,
    genome: Option<PathBuf>,
    by_value: bool,
}

impl Flags {
    pub fn options(self) -> PyResult<Options> {
        fn parse<T: FromStr<Err = Error>>(text: Option<String>) -> PyResult<Option<T>> {
            text.map(|text| text.parse()).transpose().map_err(raise)
        }
        let mut options = Options::default();
        options.format = parse(self.format)?;
        options.bit_order = parse(self.bit_order)?;
        options.ones = parse(self.ones)?;
        options.one_based = self.one_based;
        options.len = self.len;
        options.offset = self.offset;
        options.column = self.column;
        options.columns = self.columns;
        options.split = self.split;
        options.header = self.header;
        options.compression = parse(self.compression)?.unwrap_or_default();
        options.nulls = self.nulls;
        options.genome = self.genome;
        options.by_value = self.by_value;
        Ok(options)
    }
}

/// A Python function that returns at most so many bytes.
struct Stream<'a>(&'a Py<PyAny>, &'a Raised);

impl Read for Stream<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = |py: Python<'_>| {
            let bytes = self.0.bind(py).call1((out.len(),))?.cast_into::<PyBytes>()?;
            let too_many = || PyValueError::new_err("`read` gave more bytes than were asked for");
            let bytes = bytes.as_bytes();
            out.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(bytes);
            Ok(bytes.len())
        };
        attach(read).map_err(|exception| self.1.keep(exception))
    }
}

/// Builds from the file `name`, or from `read` under that name. Returns the indexes unless they
/// go to a writer, the notes, and any advice on the layout.
///
/// `check_head` is shown the first bytes, and `check_room` each length with its bytes.
#[pyfunction]
pub fn build_file(
    py: Python<'_>,
    name: PathBuf,
    read: Option<Py<PyAny>>,
    flags: Flags,
    target: Target,
    check_head: Py<PyAny>,
    check_room: Py<PyAny>,
) -> PyResult<(Option<File>, Vec<String>, Option<String>)> {
    let options = flags.options()?;
    py.detach(|| {
        let (raised, mut pulse) = (Raised::default(), Pulse::default());
        let fail = |error| raised.or(error);
        let input = match &read {
            Some(read) => Input::from_reader(Stream(read, &raised), &name, None),
            None => Input::open(&name).map_err(raise)?,
        };
        let mut input = input.watch(|event| {
            let checked = match event {
                // Asking for each of many small indexes would cost more than building them.
                Event::Expect { len, bytes, .. } if bytes >= 1 << 20 => {
                    attach(|py| check_room.call1(py, (len, bytes)).map(drop))
                }
                _ => pulse.check(),
            };
            Ok(checked.map_err(|exception| raised.keep(exception))?)
        });
        let head = input.head().map_err(fail)?;
        attach(|py| check_head.call1(py, (head,)))?;
        let (output, variant, delivery) = target.start()?;
        let (built, summary) = input.build(&options, output, variant).map_err(fail)?;
        let notes = summary.messages.iter().map(spell).collect();
        Ok((
            delivery.deliver(built, OpenOptions::new())?,
            notes,
            summary.advice.as_ref().map(spell),
        ))
    })
}

/// The start and the end of the bits in a file that a sidecar can use as it stands, and the notes.
#[pyfunction]
pub fn sidecar_range(
    name: &str,
    bytes: &Object<'_>,
    flags: Flags,
) -> PyResult<(u64, u64, Vec<String>)> {
    let found = input::sidecar_range(Bytes::new(bytes)?.as_ref(), name, &flags.options()?);
    let (range, notes) = found.map_err(raise)?;
    Ok((range.start, range.end, notes.iter().map(spell).collect()))
}
