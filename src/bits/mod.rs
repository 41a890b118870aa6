//! Bit vectors with rank and select.
//!
//! `dense` and `compressed` hold the algorithms of the layouts. `view` puts one set of queries in
//! front of them all. `builder` turns bits into the sections of a layout, and `sets` combines
//! indexes.

pub(crate) mod builder;
pub(crate) mod compressed;
pub(crate) mod dense;
pub(crate) mod sets;
pub(crate) mod view;
