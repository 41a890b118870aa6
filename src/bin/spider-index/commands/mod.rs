//! One module a command, each with its `Args` and its `run`.

pub mod bench;
pub mod build;
pub mod combine;
pub mod completions;
pub mod export;
pub mod info;
pub mod query;
pub mod text;
pub mod verify;
pub mod wavelet;
