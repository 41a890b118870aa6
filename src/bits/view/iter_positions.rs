//! The iterator over the positions of the ones or the zeros.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::open::IndexView;
use super::sections::Sections;
use crate::bits::compressed::CompressedWalk;
use crate::bits::dense::walk::DenseWalk;

/// The positions of the ones or of the zeros of a range, in ascending order, from
/// [`IndexView::iter_ones`] and [`IndexView::iter_zeros`].
#[derive(Clone)]
pub struct Positions<'a>(Walk<'a>);

/// `new` and `next` pass no pointer to this to any call. So a caller's loop keeps it in registers,
/// which doubles the speed of a long walk.
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a box would cost a short walk more than its work")]
enum Walk<'a> {
    Dense(DenseWalk<'a>),
    Compressed(CompressedWalk<'a>),
}

impl<'a> Positions<'a> {
    /// `range` must be inside the index. Select accepts the walk's ranks even after damage.
    #[inline(always)]
    pub(super) fn new(view: &IndexView<'a>, bit: bool, range: Range<u64>) -> Self {
        let all = view.count(bit);
        let end = if range.end < view.len { view.rank(bit, range.end).min(all) } else { all };
        Self(match &view.sections {
            Sections::Dense(dense) => {
                let ranks = view.rank(bit, range.start).min(end)..end;
                Walk::Dense(DenseWalk::new(dense, view.cpu, bit, ranks))
            }
            Sections::Compressed(index) => {
                Walk::Compressed(CompressedWalk::new(index, view.cpu, bit, range.start, end))
            }
        })
    }
}

impl Iterator for Positions<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        match &mut self.0 {
            Walk::Dense(walk) => walk.next(),
            Walk::Compressed(walk) => walk.next(),
        }
    }

    fn nth(&mut self, skipped: usize) -> Option<u64> {
        match &mut self.0 {
            Walk::Dense(walk) => walk.skip(skipped),
            Walk::Compressed(walk) => walk.skip(skipped as u64),
        }
        self.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.0 {
            Walk::Dense(walk) => (0..walk.left()).size_hint(),
            Walk::Compressed(walk) => walk.ranks.size_hint(),
        }
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<u64> {
        self.next_back()
    }
}

impl DoubleEndedIterator for Positions<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u64> {
        match &mut self.0 {
            Walk::Dense(walk) => walk.next_back(),
            Walk::Compressed(walk) => walk.next_back(),
        }
    }

    fn nth_back(&mut self, skipped: usize) -> Option<u64> {
        match &mut self.0 {
            Walk::Dense(walk) => walk.skip_back(skipped),
            Walk::Compressed(walk) => walk.skip_back(skipped as u64),
        }
        self.next_back()
    }
}

impl ExactSizeIterator for Positions<'_> {
    /// On a 32-bit target this stops at `usize::MAX`.
    fn len(&self) -> usize {
        self.size_hint().0
    }
}

impl FusedIterator for Positions<'_> {}

impl fmt::Debug for Positions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Positions").field("left", &self.size_hint().0).finish_non_exhaustive()
    }
}
