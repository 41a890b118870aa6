//! The command line, run as its users run it.

#[path = "../common/deadline.rs"]
mod deadline;

mod binary_formats;
mod build_flags;
mod by_value;
mod cases;
mod columns;
mod combine;
#[cfg(target_os = "linux")]
mod commands;
mod compressed;
#[cfg(target_os = "linux")]
mod damaged;
mod detection;
mod export;
mod genome_tables;
mod genomes;
mod inspect;
mod intervals;
mod kinds;
#[cfg(unix)]
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod messages;
mod named_lines;
mod names;
#[cfg(unix)]
mod numpy;
#[cfg(unix)]
mod outputs;
#[cfg(target_os = "linux")]
mod paging;
#[cfg(feature = "parquet")]
mod parquet;
mod query;
mod query_advice;
mod round_trips;
mod sidecars;
mod support;
mod tables;
mod text;
mod text_index;
mod titles;
mod usage;
mod wavelet;
