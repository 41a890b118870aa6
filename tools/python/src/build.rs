//! The library's builder, fed in short steps so that Ctrl-C is heard.

use pyo3::prelude::*;
use spider_index::OpenOptions;

use crate::buffers::{Bytes, Integers, Object};
use crate::errors::raise;
use crate::index::SpiderIndex;
use crate::open::File;
use crate::query::CHUNK;
use crate::signals::Pulse;
use crate::slot::Slot;
use crate::target::{Delivery, Target};

/// The most bits in a step, where a layout takes time for each.
const STEP: u64 = 1 << 24;

struct Stepper {
    builder: spider_index::Builder,
    /// The most zeros, and the most ones, in a step.
    strides: [u64; 2],
    pulse: Pulse,
}

impl Stepper {
    /// Appends `bit` until there are `len` bits.
    fn extend_to(&mut self, bit: bool, len: u64) -> PyResult<()> {
        while self.builder.len() < len {
            let count = (len - self.builder.len()).min(self.strides[usize::from(bit)]);
            self.builder.push_run(bit, count).map_err(raise)?;
            // The clock costs as much as a short run.
            if count >= 1 << 14 {
                self.pulse.check()?;
            }
        }
        Ok(())
    }

    fn push_run(&mut self, start: u64, end: u64) -> PyResult<()> {
        self.extend_to(false, start)?;
        self.extend_to(true, end)
    }

    fn push_positions(&mut self, positions: &[u64]) -> PyResult<()> {
        match positions.last() {
            Some(last) if last.saturating_sub(self.builder.len()) > self.strides[0] => {
                positions.iter().try_for_each(|&one| self.push_run(one, one.saturating_add(1)))
            }
            _ => self.builder.push_positions(positions).map_err(raise),
        }
    }

    fn push_index(&mut self, index: &spider_index::SpiderIndex, len: u64) -> PyResult<()> {
        // Damage must not get a new checksum.
        index.verify().map_err(raise)?;
        if !index.layout().is_dense() {
            let first = self.builder.len();
            for (at, run) in index.iter_runs(..len).enumerate() {
                self.push_run(first + run.start, first + run.end)?;
                if at % CHUNK == 0 {
                    self.pulse.check()?;
                }
            }
            return self.extend_to(false, first + len);
        }
        let mut bytes = vec![0; len.min(1 << 20).div_ceil(8) as usize];
        for start in (0..len).step_by(1 << 20) {
            index.read_bits(start, &mut bytes);
            self.builder.push_bits(&bytes, 0..(len - start).min(1 << 20)).map_err(raise)?;
            self.pulse.check()?;
        }
        Ok(())
    }
}

/// One index, being built. The Python half has checked and sorted what it pushes.
#[pyclass(frozen, module = "spider_index._native")]
pub struct Builder(Slot<(Stepper, Delivery)>);

#[pymethods]
impl Builder {
    #[new]
    fn new(target: Target) -> PyResult<Self> {
        let strides = match target.layout.as_deref() {
            Some("runs" | "auto") => [u64::MAX; 2],
            Some("sparse") => [u64::MAX, STEP],
            _ => [STEP; 2],
        };
        let (output, options, delivery) = target.start()?;
        let builder = spider_index::Builder::new(output, options).map_err(raise)?;
        Ok(Self(Slot::new((Stepper { builder, strides, pulse: Pulse::default() }, delivery))))
    }

    fn len(&self, py: Python<'_>) -> PyResult<u64> {
        self.step(py, |stepper| Ok(stepper.builder.len()))
    }

    fn push_bits(&self, bytes: &Object<'_>, start: u64, stop: u64, msb: bool) -> PyResult<()> {
        let (py, bytes) = (bytes.py(), Bytes::new(bytes)?);
        self.step(py, |stepper| {
            let bytes = bytes.as_ref();
            let turned = msb.then(|| Vec::from_iter(bytes.iter().map(|byte| byte.reverse_bits())));
            stepper
                .builder
                .push_bits(turned.as_deref().unwrap_or(bytes), start..stop)
                .map_err(raise)
        })
    }

    fn require_space(&self, py: Python<'_>, len: u64, ones: u64) -> PyResult<()> {
        self.step(py, |stepper| stepper.builder.require_space(len, ones).map_err(raise))
    }

    fn pad_to(&self, py: Python<'_>, len: u64) -> PyResult<()> {
        self.step(py, |stepper| stepper.extend_to(false, len))
    }

    fn push_positions(&self, positions: &Object<'_>) -> PyResult<()> {
        self.push_chunks(positions, Stepper::push_positions)
    }

    /// Takes pairs of start and end, in the order of their starts. They may overlap.
    fn push_intervals(&self, pairs: &Object<'_>) -> PyResult<()> {
        self.push_chunks(pairs, |stepper, chunk| {
            chunk.as_chunks().0.iter().try_for_each(|&[start, end]| stepper.push_run(start, end))
        })
    }

    /// Appends the first `len` bits of an index.
    fn push_index(&self, py: Python<'_>, index: &SpiderIndex, len: u64) -> PyResult<()> {
        self.step(py, |stepper| stepper.push_index(&index.index, len))
    }

    /// Returns the index, unless it goes to a writer.
    fn finish(&self, py: Python<'_>) -> PyResult<Option<File>> {
        py.detach(|| {
            let (stepper, delivery) = self.0.take()?;
            delivery.deliver(stepper.builder.finish().map_err(raise)?, OpenOptions::new())
        })
    }

    /// Removes the temporary file now. A traceback can keep this object alive for long.
    fn abandon(&self, py: Python<'_>) {
        py.detach(|| drop(self.0.take()));
    }
}

impl Builder {
    fn step<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Stepper) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.0.with(|(stepper, _)| work(stepper)))
    }

    fn push_chunks(
        &self,
        numbers: &Object<'_>,
        push: impl Fn(&mut Stepper, &[u64]) -> PyResult<()> + Sync,
    ) -> PyResult<()> {
        let source = Integers::new(numbers)?;
        self.step(numbers.py(), |stepper| {
            source.for_each_chunk(CHUNK, |chunk| {
                push(stepper, chunk).and_then(|()| stepper.pulse.check())
            })
        })
    }
}

/// Builds a sidecar over the bits from `start` to `stop`, and returns it.
#[pyfunction]
pub fn build_sidecar(
    bits: &Object<'_>,
    start: u64,
    stop: u64,
    target: Target,
) -> PyResult<Option<File>> {
    let (py, bits) = (bits.py(), Bytes::new(bits)?);
    py.detach(|| {
        let (output, options, delivery) = target.start()?;
        let built = spider_index::Builder::sidecar(bits.as_ref(), start..stop, output, options);
        delivery.deliver(built.map_err(raise)?, OpenOptions::new().bits(bits))
    })
}
