//! The formats, and what each makes of an index.

use std::io::{self, Write};

use super::{arrays, lines, names, roaring};
use crate::bits::view::IndexView;
use crate::error::Result;
use crate::input::BitOrder;

/// A format to write. The [module](super) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Packed bytes.
    Raw(BitOrder),
    /// One line of 0 and 1.
    Text,
    /// A line for each one.
    Positions,
    /// A NumPy array of `bool`.
    Npy,
    /// A line for each run of ones: its start, and its end, which is excluded.
    Intervals,
    /// The same after the name of a chromosome.
    Bed,
    /// A portable Roaring bitmap, in the 32-bit form if the ones fit and else the 64-bit one.
    Roaring,
    /// A portable Roaring bitmap in the 64-bit form.
    Roaring64,
}

impl Format {
    /// A format of each name.
    pub const ALL: &[Self] = &[
        Self::Raw(BitOrder::Lsb),
        Self::Text,
        Self::Positions,
        Self::Npy,
        Self::Intervals,
        Self::Bed,
        Self::Roaring,
        Self::Roaring64,
    ];

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Raw(_) => "raw",
            Self::Text => "text",
            Self::Positions => "positions",
            Self::Npy => "npy",
            Self::Intervals => "intervals",
            Self::Bed => "bed",
            Self::Roaring => "roaring",
            Self::Roaring64 => "roaring64",
        }
    }

    /// Bytes that the output is sure to need.
    pub fn min_bytes(self, view: IndexView<'_>) -> u64 {
        match self {
            Self::Raw(_) => view.len().div_ceil(8),
            Self::Text | Self::Npy => view.len(),
            Self::Positions => view.count_ones() * 2,
            Self::Intervals | Self::Bed => 0,
            Self::Roaring | Self::Roaring64 => view.count_ones() / roaring::CONTAINER * 10,
        }
    }

    /// Whether reading the output back gives the index's own length.
    pub fn keeps_len(self, view: IndexView<'_>) -> bool {
        match self {
            Self::Raw(_) => view.len().is_multiple_of(8),
            Self::Text | Self::Npy => true,
            _ => view.len().checked_sub(1).and_then(|last| view.get(last)) != Some(false),
        }
    }

    /// Refuses a name that reading the output back would lose or change. Only BED holds names.
    pub fn check_name(self, name: &str) -> Result<()> {
        if self == Self::Bed { names::check(name) } else { Ok(()) }
    }

    /// Writes an index to `out`, which should have a buffer. Only BED has a use for `name`. Now
    /// and then it tells `progress` the position that it has reached.
    ///
    /// It checks the name, but does not verify the index. Whatever the damage, the time follows the size of the index
    /// and the counts in its header.
    pub fn write(
        self,
        view: IndexView<'_>,
        name: &str,
        out: &mut impl Write,
        mut progress: impl FnMut(u64),
    ) -> io::Result<()> {
        self.check_name(name)
            .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        let (progress, runs) =
            (&mut progress, || view.iter_runs(..).map(|run| [run.start, run.end]));
        match self {
            Self::Raw(order) => arrays::raw(view, order, out, progress),
            Self::Text => arrays::spread(view, b'0', out, progress).and_then(|()| writeln!(out)),
            Self::Npy => {
                out.write_all(&arrays::npy_header(view.len()))?;
                arrays::spread(view, 0, out, progress)
            }
            Self::Positions => lines::write(view.iter_ones(..).map(|one| [one]), "", out, progress),
            Self::Intervals => lines::write(runs(), "", out, progress),
            Self::Bed => lines::write(runs(), &format!("{name}\t"), out, progress),
            Self::Roaring | Self::Roaring64 => {
                roaring::write(view, self == Self::Roaring64, out, progress)
            }
        }
    }
}
