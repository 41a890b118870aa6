//! A wavelet matrix whose levels lie in one mapped file, and an FM-index on top of it.

pub mod fm_index;
pub mod wavelet;
