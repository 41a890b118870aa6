//! The format and the queries as `spec/FORMAT.md` has them, with none of the library's code.
//! The fuzz targets include this folder too.

pub mod arrays;
pub mod garbage;
pub mod image;
pub mod probe;
pub mod quads;
pub mod sequence;
mod sets;
pub mod spans;
pub mod text;
pub mod truth;
#[path = "../../library/variants.rs"]
#[allow(dead_code, reason = "shared with the library's tests")]
pub mod variants;
pub mod wire;
