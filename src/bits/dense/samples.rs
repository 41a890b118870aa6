//! The sample arrays of the ones or of the zeros, and the unchecked reads of them.

use zerocopy::little_endian::{U16, U64};

use super::predict::Intervals;
use super::spans::Span;
use crate::arch::Prefetcher;
use crate::format::Sampling;

/// An array has an entry for every multiple of its interval below its limit, and a closing
/// entry. The limit of an absent array is zero.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    high_limit: u64,
    low_limit: u64,
    high: &'a [U64],
    low: &'a [U16],
    /// The span samples, if there are any.
    spans: &'a [u8],
    intervals: Intervals,
}

impl<'a> Samples<'a> {
    /// `count` is the number of bits sampled.
    pub(crate) fn new(
        count: u64,
        sampling: Option<Sampling>,
        high: &'a [U64],
        low: &'a [U16],
        spans: &'a [u8],
    ) -> Self {
        let logs =
            [sampling.map(|sampling| sampling.high), sampling.and_then(|sampling| sampling.low)];
        // Parsing has checked these lengths. Repeating that here keeps the proof in one file.
        let limit = |log: Option<u32>, entries: usize| match log {
            Some(log) if count.div_ceil(1 << log) < entries as u64 => count,
            _ => 0,
        };
        let high_limit = limit(logs[0], high.len());
        let low_limit = limit(logs[1], low.len()).min(high_limit);
        let intervals = Intervals::new(logs.map(|log| log.unwrap_or(0)));
        Self { high_limit, low_limit, high, low, spans, intervals }
    }

    #[inline(always)]
    pub(crate) fn has_two_levels(&self) -> bool {
        self.low_limit > 0
    }

    #[inline(always)]
    pub(crate) fn has_spans(&self) -> bool {
        !self.spans.is_empty()
    }

    /// The span between two high samples, and all the span samples.
    #[inline(always)]
    pub(crate) fn span(&self, high: &[U64; 2]) -> (Span, &'a [u8]) {
        (Span::new(high.map(U64::get), self.intervals.logs[0]), self.spans)
    }

    /// Whether the high array lists every position, so that select needs nothing else.
    #[inline(always)]
    pub(crate) fn is_complete(&self) -> bool {
        self.high_limit > 0 && self.intervals.logs[0] == 0
    }

    #[inline(always)]
    pub(crate) fn intervals(&self) -> &Intervals {
        &self.intervals
    }

    /// The high, the low and the span samples.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn arrays(&self) -> (&'a [U64], &'a [U16], &'a [U16]) {
        (self.high, self.low, zerocopy::FromBytes::ref_from_bytes(self.spans).unwrap_or_default())
    }

    /// The high samples around `rank`.
    #[inline(always)]
    pub(crate) fn high(&self, rank: u64) -> Option<&'a [U64; 2]> {
        // SAFETY: the rank is below the array's limit.
        (rank < self.high_limit).then(|| unsafe { pair(self.high, rank >> self.intervals.logs[0]) })
    }

    /// The high and the low samples around `rank`.
    #[inline(always)]
    pub(crate) fn both(&self, rank: u64) -> Option<(&'a [U64; 2], &'a [U16; 2])> {
        let [high_log, low_log] = self.intervals.logs;
        // SAFETY: the rank is below the low array's limit, which is at most the high one's.
        (rank < self.low_limit).then(|| unsafe {
            (pair(self.high, rank >> high_log), pair(self.low, rank >> low_log))
        })
    }

    /// Prefetches the samples around `rank`, which need not exist.
    #[inline(always)]
    pub(crate) fn prefetch(&self, prefetcher: &mut impl Prefetcher, two_levels: bool, rank: u64) {
        prefetcher.prefetch(self.high, rank >> self.intervals.logs[0]);
        if two_levels {
            prefetcher.prefetch(self.low, rank >> self.intervals.logs[1]);
        }
    }

    /// Prefetches the span samples around `rank`. It reads the high ones.
    #[inline(always)]
    pub(crate) fn prefetch_spans(&self, prefetcher: &mut impl Prefetcher, rank: u64) {
        if let Some(high) = self.high(rank) {
            prefetcher.prefetch(self.spans, self.span(high).0.offset_near(rank));
        }
    }
}

/// # Safety
/// `index + 1` must be in bounds, as it is for a rank below the array's limit.
#[inline(always)]
unsafe fn pair<T>(samples: &[T], index: u64) -> &[T; 2] {
    debug_assert!(index + 1 < samples.len() as u64);
    // SAFETY: the caller's promise.
    unsafe { &*samples.as_ptr().add(index as usize).cast() }
}
