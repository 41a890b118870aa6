//! A borrowed index: its queries and iterators. It picks the layout and the kernel.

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

pub(crate) use batches::{check_range, out_of_range};
pub use iter_bits::Bits;
pub use iter_positions::Positions;
pub use iter_runs::Runs;
pub use open::IndexView;
pub(crate) use sections::Sections;
