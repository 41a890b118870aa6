//! One index for each value of a column in memory.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList, PyString};
use spider_index::OpenOptions;
use spider_index::input::{self, Value};

use crate::arrow::push_values;
use crate::buffers::{Integers, Object};
use crate::errors::{Raised, raise, spell};
use crate::open::File;
use crate::query::{CHUNK, is_integer};
use crate::signals::Pulse;
use crate::slot::Slot;
use crate::target::{Delivery, Target};

/// A column on its way in. The Python half gives it pieces that are short enough to hear Ctrl-C.
#[pyclass(frozen, module = "spider_index._native")]
pub struct ByValue(Slot<input::ByValue>, Slot<Delivery>);

#[pymethods]
impl ByValue {
    #[new]
    fn new(target: Target) -> PyResult<Self> {
        let (output, options, delivery) = target.start()?;
        let column = input::ByValue::new(output, options).map_err(raise)?;
        Ok(Self(Slot::new(column), Slot::new(delivery)))
    }

    /// Returns whether `source` has text or integers.
    fn push_arrow(&self, source: &Object<'_>) -> PyResult<bool> {
        push_values(source, &self.0)
    }

    fn push_integers(&self, numbers: &Object<'_>) -> PyResult<()> {
        let source = Integers::new(numbers)?;
        let push = |column: &mut input::ByValue| {
            source.for_each_chunk(CHUNK, |chunk| {
                let mut numbers = chunk.iter().map(|&item| source.value(item));
                numbers.try_for_each(|number| column.push_integer(number).map(drop)).map_err(raise)
            })
        };
        numbers.py().detach(|| self.0.with(push))
    }

    /// Appends `items[code]` for each code, or a missing value for -1.
    fn push_codes(&self, codes: &Object<'_>, items: &Bound<'_, PyList>) -> PyResult<()> {
        let (source, mut known) = (Integers::new(codes)?, vec![None; 1 + items.len()]);
        known[0] = Some(Value::MISSING);
        self.0.with(|column| {
            source.for_each_chunk(CHUNK, |chunk| {
                chunk.iter().try_for_each(|&code| match known.get(code.wrapping_add(1) as usize) {
                    Some(&Some(value)) => column.push_again(value).map_err(raise),
                    _ => push(column, &items.get_item(code as usize)?)
                        .map(|value| known[code as usize + 1] = Some(value)),
                })
            })
        })
    }

    fn push_items(&self, items: &Bound<'_, PyList>) -> PyResult<()> {
        self.0.with(|column| items.iter().try_for_each(|item| push(column, &item).map(drop)))
    }

    /// Returns the indexes, and any note.
    fn finish(&self, py: Python<'_>) -> PyResult<(Option<File>, Option<String>)> {
        py.detach(|| {
            let (column, raised, mut pulse) = (self.0.take()?, Raised::default(), Pulse::default());
            let note = column.note().as_ref().map(spell);
            let built = column.finish(|_| Ok(pulse.check().map_err(|stop| raised.keep(stop))?));
            let built = built.map_err(|error| raised.or(error))?;
            Ok((self.1.take()?.deliver(built, OpenOptions::new())?, note))
        })
    }

    /// Removes the temporary file now. A traceback can keep this object alive for long.
    fn abandon(&self, py: Python<'_>) {
        py.detach(|| drop(self.0.take()));
    }
}

fn push(column: &mut input::ByValue, item: &Object<'_>) -> PyResult<Value> {
    // pandas and NumPy make floats of integers that have a null among them.
    let float = || Some(item.cast::<PyFloat>().ok()?.value());
    let pushed = if let Ok(text) = item.cast::<PyString>() {
        // A lone surrogate is no UTF-8, and the library says so with its row.
        column.push(text.to_str().map_or(&b"\xff"[..], str::as_bytes))
    } else if let Ok(bytes) = item.cast::<PyBytes>() {
        column.push(bytes.as_bytes())
    } else if item.is_none() || float().is_some_and(f64::is_nan) {
        column.push("")
    } else if is_integer(item)? {
        column.push_integer(item.extract::<i128>()?)
    } else if let Some(whole) = float().filter(|it| it.fract() == 0.0 && it.abs() < 2f64.powi(53)) {
        column.push_integer(whole as i64)
    } else {
        return Err(PyTypeError::new_err(format!(
            "row {}, counted from 0: `by_value` takes text or integers, not this {}; convert the \
             column first, or give booleans as `bits`",
            column.rows(),
            item.get_type().name()?
        )));
    };
    pushed.map_err(raise)
}
