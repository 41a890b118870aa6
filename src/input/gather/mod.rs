//! Carries what the readers find to the builder.
//!
//! A reader pushes bits into a `sink`, which applies `--len` for every format and reports progress.
//! The builder needs its bits in order, so intervals (`runs`) and positions wait in a `scratch` file
//! until the input ends.

pub mod names;
pub mod pack;
pub mod runs;
pub mod scratch;
pub mod sequence;
pub mod sink;
