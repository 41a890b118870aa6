//! The compiled half of the Python package. The Python half turns arguments into plain buffers.

#![deny(unsafe_code)]

#[allow(unsafe_code, reason = "Arrow's C interface")]
mod arrow;
#[allow(unsafe_code, reason = "slices over Python's buffers")]
mod buffers;
mod build;
mod by_value;
mod errors;
mod extract;
mod index;
mod input;
#[allow(unsafe_code, reason = "mapping")]
mod open;
mod query;
mod sets;
mod signals;
mod slot;
mod target;
mod text;
mod wavelet;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        arrow::read_arrow,
        build::{Builder, build_sidecar},
        by_value::ByValue,
        errors::InvalidIndexError,
        index::SpiderIndex,
        input::{build_file, sidecar_range},
        open::{File, open},
        sets::{build_expression, count_expression, list_expression},
        target::{Writer, check_output, min_file_bytes, require_index},
        text::{Text, build_text, build_text_from_paths},
        wavelet::{WaveletMatrix, build_matrix, build_matrix_from_file, matrix_in},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
