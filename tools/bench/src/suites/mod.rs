//! A suite for each structure. It says which data, subjects and calls make up its tables.

pub mod arrays;
pub mod compressed;
pub mod dense;
pub mod quads;
pub mod sets;
pub mod text;
pub mod wavelet;
