//! The command line, run as its users run it.
#![cfg(unix)]

mod binary_formats;
mod build_flags;
mod cases;
mod detection;
mod export;
mod inspect;
mod limits;
mod names;
mod numpy;
mod outputs;
mod paging;
mod query;
mod sidecars;
mod support;
mod text;
mod titles;
mod usage;
