//! Sequences of symbols, made of bit vectors.

pub(crate) mod wavelet;
