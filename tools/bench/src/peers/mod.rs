//! The peers of each suite, through their unchecked calls and their own prefetch.

#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every query is in range, and no file changes"
)]

pub mod arrays;
pub mod compressed;
pub mod dense;
pub mod quads;
pub mod sets;
pub mod text;
pub mod wavelet;
