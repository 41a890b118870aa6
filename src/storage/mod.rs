//! Where the bytes of an index live.

#[allow(unsafe_code, reason = "mappings")]
mod mapping;
#[allow(unsafe_code, reason = "mappings")]
mod memory;

pub(crate) use mapping::{Advice, map};
pub(crate) use memory::{HUGE_PAGE, Memory};
