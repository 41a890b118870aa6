//! The compiled half of the Python package. The Python half turns arguments into plain buffers.

#![deny(unsafe_code)]

#[allow(unsafe_code, reason = "slices over Python's buffers")]
mod buffers;
mod build;
mod errors;
mod index;
#[allow(unsafe_code, reason = "mapping")]
mod open;
mod query;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::build::{Builder, build_sidecar};
    #[pymodule_export]
    use crate::errors::InvalidIndexError;
    #[pymodule_export]
    use crate::index::SpiderIndex;
    #[pymodule_export]
    use crate::open::open;
}
