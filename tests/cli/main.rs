//! The command line, run as its users run it.
#![cfg(unix)]

mod binary_formats;
mod build_flags;
mod cases;
mod combine;
mod compressed;
mod detection;
mod export;
mod genomes;
mod inspect;
mod intervals;
mod kinds;
mod limits;
mod named_lines;
mod names;
mod numpy;
mod outputs;
mod paging;
#[cfg(feature = "parquet")]
mod parquet;
mod query;
mod sidecars;
mod support;
mod tables;
mod text;
mod titles;
mod usage;
mod wavelet;
