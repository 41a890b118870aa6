//! Where the bytes of an index live.

#[allow(unsafe_code, reason = "a descriptor that the caller names by its number")]
mod destination;
#[allow(unsafe_code, reason = "asks the system for its free space")]
mod disk;
mod heap;
#[allow(unsafe_code, reason = "mappings")]
mod mapping;
#[allow(unsafe_code, reason = "mappings")]
mod memory;
mod overwrite;
#[allow(unsafe_code, reason = "advice to the system")]
mod pages;
#[allow(unsafe_code, reason = "`fsync`, which the standard library hides on a Mac")]
mod replace;

pub(crate) use disk::require_space;
pub(crate) use heap::{out_of_memory, require_memory, reserve, reserve_exact, with_capacity};
#[cfg(feature = "input")]
pub(crate) use mapping::is_a_directory;
pub(crate) use mapping::{Advice, map, map_file, metadata_of, open};
pub(crate) use memory::{HUGE_PAGE, Memory};
pub(crate) use overwrite::spare_bits;
pub(crate) use pages::{PageRequests, read_ahead, while_clearing};
pub use replace::Replacement;
pub(crate) use replace::sync;
