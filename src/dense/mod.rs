//! SPIDER, to be read beside the paper.

pub(crate) mod batch;
pub(crate) mod census;
#[allow(unsafe_code, reason = "calls of functions that need CPU features")]
pub(crate) mod dispatch;
pub(crate) mod get;
mod guess;
#[allow(unsafe_code, reason = "assembly")]
mod inline;
pub(crate) mod packing;
mod predict;
mod rank;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
mod samples;
pub(crate) mod search;
#[allow(unsafe_code, reason = "reads whose bounds are already proved")]
pub(crate) mod sections;
mod select;
mod spans;
pub(crate) mod splice;
mod superblock;
pub(crate) mod verify;
