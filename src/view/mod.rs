//! A borrowed index: its queries and iterators. It picks the layout and the kernel.

mod batches;
mod example;
mod iter_bits;
mod iter_positions;
mod open;
mod paging;
mod pipelines;
mod queries;

pub use iter_bits::Bits;
pub use iter_positions::Positions;
pub use open::IndexView;
