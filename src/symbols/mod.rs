//! Sequences of symbols, made of bit vectors.

pub(crate) mod quads;
pub(crate) mod wavelet;
