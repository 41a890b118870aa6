//! The iterator over the runs of ones.

use std::fmt;
use std::iter::{FusedIterator, Peekable};
use std::ops::{Range, RangeBounds};

use super::example::example;
use super::open::IndexView;
use super::sections::Sections;
use crate::bits::compressed::RunCursor;

/// The runs of ones of a range, in ascending order, from [`IndexView::iter_runs`].
#[derive(Clone)]
pub struct Runs<'a>(Walk<'a>);

#[derive(Clone)]
enum Walk<'a> {
    Dense(Box<IndexView<'a>>, Range<u64>),
    Compressed(Box<Peekable<RunCursor<'a>>>),
}

impl<'a> IndexView<'a> {
    /// The runs of ones in a range of positions, cut to that range. No two touch, and none is empty.
    ///
    /// ```
    #[doc = example!()]
    /// assert!(view.iter_runs(..).eq([0..2, 3..4, 9..10]));
    /// assert!(view.iter_runs(1..9).eq([1..2, 3..4]));
    /// ```
    pub fn iter_runs(&self, range: impl RangeBounds<u64>) -> Runs<'a> {
        let range = self.clip(range);
        Runs(match &self.sections {
            Sections::Compressed(compressed) => {
                Walk::Compressed(Box::new(compressed.cursor(range).peekable()))
            }
            Sections::Dense(_) => Walk::Dense(Box::new(*self), range),
        })
    }
}

impl Iterator for Runs<'_> {
    type Item = Range<u64>;

    #[inline]
    fn next(&mut self) -> Option<Range<u64>> {
        match &mut self.0 {
            Walk::Dense(view, left) => {
                let from = std::mem::replace(&mut left.start, u64::MAX);
                let start = view.next1(from).filter(|&start| start < left.end)?;
                let end = view.next0(start + 1).map_or(left.end, |end| end.min(left.end));
                left.start = end + 1;
                Some(start..end)
            }
            Walk::Compressed(pieces) => {
                let mut run = pieces.next()?;
                while let Some(piece) = pieces.next_if(|piece| piece.start == run.end) {
                    run.end = piece.end;
                }
                Some(run)
            }
        }
    }
}

impl FusedIterator for Runs<'_> {}

impl fmt::Debug for Runs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runs").finish_non_exhaustive()
    }
}
