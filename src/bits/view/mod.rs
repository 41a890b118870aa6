//! A borrowed index: every query and iterator, over any layout.
//!
//! `open` makes an `IndexView` from bytes. Its `sections` are an enum of the layouts, on which
//! `queries` and the iterators match. Rank and select skip that match: `dispatch` chooses their code
//! once, at open. `batches` checks the arguments of a batch, `pipelines` runs it, and `paging`
//! prefetches its pages if they are still on the disk.

mod batches;
#[allow(unsafe_code, reason = "calls of functions that need CPU features")]
mod dispatch;
mod estimate;
mod example;
mod iter_bits;
mod iter_positions;
mod iter_runs;
mod open;
mod paging;
mod pipelines;
mod queries;
mod sections;
mod two_sided;
mod unpack;

pub(crate) use batches::{check_lengths, check_range, out_of_range};
pub use iter_bits::Bits;
pub use iter_positions::Positions;
pub use iter_runs::Runs;
pub use open::IndexView;
pub(crate) use sections::Sections;
