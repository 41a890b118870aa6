//! An index as a term of a group. This is where the layouts part ways.

use super::bitmap::BLOCK_BYTES;
use super::cursor::Cursor;
use super::operation::Operation;
use super::value::{Value, Window};
use crate::bits::compressed::Compressed;
use crate::bits::dense::get;
use crate::bits::dense::packing::with_packing;
use crate::bits::dense::sections::Dense;
use crate::bits::view::{IndexView, Sections};

/// Looking up a position in a dense index costs as much as combining so many bits.
const BITS_PER_LOOKUP: usize = 128;

/// All bits from the end of the last window up to `until` are equal to `bit`. That says nothing if
/// `until` has been passed.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub bit: bool,
    pub until: u64,
}

impl Stretch {
    pub(super) const EMPTY: Self = Self { bit: false, until: u64::MAX };
}

pub(super) enum Operand<'e> {
    Dense(&'e Dense<'e>),
    Compressed(&'e Compressed<'e>, Cursor),
    /// So many ones.
    Ones(u64),
}

impl<'e> Operand<'e> {
    pub(super) fn new(index: &'e IndexView<'e>) -> Self {
        match &index.sections {
            Sections::Dense(dense) => Self::Dense(dense),
            Sections::Compressed(index) => Self::Compressed(index, Cursor::new(index)),
        }
    }

    /// The words or the pieces that there are to read.
    pub(super) fn cost(&self) -> u64 {
        match self {
            Self::Dense(dense) => dense.len / 64,
            Self::Compressed(index, _) => index.pieces(),
            Self::Ones(_) => 0,
        }
    }

    /// The ones, and a guess at the runs.
    pub(super) fn counts(&self) -> [f64; 2] {
        let (ones, pieces, len) = match self {
            Self::Dense(dense) => (dense.ones, dense.ones, dense.len),
            Self::Compressed(index, _) => (index.ones, index.pieces(), index.len),
            Self::Ones(len) => (*len, 1, *len),
        };
        let ones = ones as f64;
        [ones, (pieces as f64).min(ones * (1.0 - ones / len.max(1) as f64) + 1.0)]
    }

    /// The stretch from `position` on, which is the start of all or the end of the last window.
    pub(super) fn stretch(&self, position: u64) -> Stretch {
        match *self {
            Self::Dense(dense) if position < dense.len => Stretch::default(),
            Self::Ones(len) if position < len => Stretch { bit: true, until: len },
            Self::Dense(_) | Self::Ones(_) => Stretch::EMPTY,
            Self::Compressed(_, Cursor { last_end, .. }) if position < last_end => {
                Stretch { bit: true, until: last_end }
            }
            Self::Compressed(_, cursor) => Stretch { bit: false, until: cursor.next },
        }
    }

    /// How far a window can reach with no more than so many of its pieces.
    pub(super) fn reach(&self, position: u64, pieces: u64) -> u64 {
        match self {
            Self::Dense(dense) if position < dense.len => position,
            Self::Dense(_) | Self::Ones(_) => u64::MAX,
            Self::Compressed(index, cursor) => cursor.ahead(index, pieces).unwrap_or(u64::MAX),
        }
    }

    /// Applies its bits to `value` where they lie, if it can, and says whether it did.
    pub(super) fn apply_in_place(
        &self,
        operation: Operation,
        value: &mut Value,
        window: &mut Window,
    ) -> bool {
        let &Self::Dense(dense) = self else { return false };
        let (cpu, start, width) = (window.cpu, window.start, window.width as usize);
        if operation.only_removes() && value.try_points(width / BITS_PER_LOOKUP, window) {
            with_packing!(dense.packing, P => value.list.retain(
                cpu,
                operation == Operation::And,
                #[inline(always)]
                move |point| get::get_in::<P>(dense, start + u64::from(point)) == Some(true),
            ));
            return true;
        }
        let lines = dense.interleaved_lines().filter(|_| window.end() <= dense.len);
        let Some(lines) = lines else { return false };
        let lines = &lines[(start / 8) as usize / BLOCK_BYTES..][..width / 8 / BLOCK_BYTES];
        if operation != Operation::Minus && value.is_all(operation == Operation::And, window) {
            value.overwrite_bits().apply_lines(cpu, None, lines);
        } else {
            value.make_bits(window).apply_lines(cpu, Some(operation), lines);
        }
        true
    }

    /// Sets `value` to its bits in a window. Those outside `mask` do not matter.
    pub(super) fn read(&mut self, mask: Option<&Value>, value: &mut Value, window: &mut Window) {
        let inside = |len: u64| len.saturating_sub(window.start).min(window.width.into()) as u32;
        match self {
            Self::Compressed(index, cursor) => cursor.read(index, mask, value, window),
            Self::Dense(dense) if inside(dense.len) > 0 => {
                let bitmap = value.overwrite_bits();
                get::copy_bits(dense, window.start, bitmap.bytes(window.width));
                // A damaged index may have ones past its end.
                bitmap.apply_edges(
                    window.cpu,
                    Operation::Minus,
                    &[inside(dense.len), window.width],
                );
            }
            Self::Ones(len) if inside(*len) > 0 => value.fill_first(inside(*len)),
            Self::Dense(_) | Self::Ones(_) => value.fill_first(0),
        }
    }
}
