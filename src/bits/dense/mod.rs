//! SPIDER, to be read beside the paper.

pub(crate) mod batch;
pub(crate) mod bracket;
pub(crate) mod census;
pub(crate) mod get;
pub(crate) mod guess;
#[allow(unsafe_code, reason = "assembly")]
pub(crate) mod inline;
pub(crate) mod packing;
mod predict;
pub(crate) mod rank;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
mod samples;
pub(crate) mod search;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
pub(crate) mod sections;
pub(crate) mod select;
pub(crate) mod select_batch;
mod spans;
pub(crate) mod splice;
mod superblock;
pub(crate) mod verify;
pub(crate) mod walk;
