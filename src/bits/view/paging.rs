//! Batches on a file that may not be cached. A prefetch does not reach the disk, so each query
//! would wait for its own read.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::open::IndexView;
use crate::arch::Prefetcher;
use crate::storage::PageRequests;

/// Queries that run unaided, to show whether they wait for the disk. Asking for pages that are
/// there would cost many times what the queries do. The clock tells where `mincore` does not,
/// which is for any file that the process may not write.
const TRIAL: usize = 4;

/// More than a few queries take on cached pages, even ones that are not mapped yet.
const DISK: Duration = Duration::from_micros(40);

/// Queries that follow a trial that was quick, and one that was not.
const STRETCH: [usize; 2] = [512, 4096];

impl Prefetcher for PageRequests {
    fn prefetch<T>(&mut self, slice: &[T], index: u64) {
        if let Some(item) = usize::try_from(index).ok().and_then(|index| slice.get(index)) {
            self.want(item);
        }
    }
}

impl IndexView<'_> {
    /// Runs `answer` over all of `queries`, a stretch at a time. Where they wait for the disk,
    /// `prefetch` is first called for each query of the stretch, at each of so many `stages`.
    pub(super) fn in_stretches(
        &self,
        queries: &[u64],
        stages: u8,
        prefetch: impl Fn(&mut PageRequests, u64, u8),
        mut answer: impl FnMut(Range<usize>),
    ) {
        if !self.prefetches_pages {
            return answer(0..queries.len());
        }
        let (mut pages, mut done) = (PageRequests::default(), 0);
        let mut take = |count: usize| {
            let start = done;
            done = queries.len().min(start + count);
            start..done
        };
        while let Some(trial) = Some(take(TRIAL)).filter(|trial| !trial.is_empty()) {
            let start = Instant::now();
            answer(trial);
            let is_slow = start.elapsed() > DISK;
            let stretch = take(STRETCH[usize::from(is_slow)]);
            for stage in (0..stages).filter(|_| is_slow) {
                queries[stretch.clone()]
                    .iter()
                    .for_each(|&query| prefetch(&mut pages, query, stage));
                pages.request();
            }
            answer(stretch);
        }
    }
}
