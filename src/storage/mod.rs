//! Where the bytes of an index live.

#[allow(unsafe_code, reason = "a descriptor that the caller names by its number")]
mod destination;
#[allow(unsafe_code, reason = "mappings")]
mod mapping;
#[allow(unsafe_code, reason = "mappings")]
mod memory;
mod overwrite;
#[allow(unsafe_code, reason = "advice to the system")]
mod pages;
mod replace;

#[cfg(feature = "input")]
pub(crate) use mapping::is_a_directory;
pub(crate) use mapping::{Advice, map, map_file, metadata_of, open};
pub(crate) use memory::{HUGE_PAGE, Memory};
pub(crate) use overwrite::spare_bits;
pub(crate) use pages::{PageRequests, while_clearing};
pub use replace::Replacement;
