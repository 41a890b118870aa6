//! The sample arrays of the ones or of the zeros, and the unchecked reads of them.

use zerocopy::little_endian::{U16, U32, U64};

use super::packing::multiply;
use super::spans::Span;
use crate::arch::Prefetcher;
use crate::format::{Directory, Kind, SecondLevel, cast};

/// The ranks from one sample to the next: the paper's σ.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub log: u32,
    /// The interval less one.
    mask: u64,
    /// 2⁶⁴ over the interval, or 0 if that is 1.
    pub reciprocal: u64,
}

impl Interval {
    fn new(log: u32) -> Self {
        Self { log, mask: (1 << log) - 1, reciprocal: (u64::MAX >> log).wrapping_add(1) }
    }

    /// The share of `distance` that `rank` has gone from one sample to the next.
    #[inline(always)]
    pub(crate) fn share(self, distance: u64, rank: u64) -> u64 {
        distance.wrapping_mul(rank & self.mask) >> self.log
    }

    /// The ranks of the samples on either side of `rank`.
    #[inline(always)]
    pub(crate) fn around(self, rank: u64) -> [u64; 2] {
        [rank & !self.mask, (rank | self.mask) + 1]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Intervals {
    pub high: Interval,
    /// Of the low samples, or of the direct ones.
    pub low: Interval,
}

/// An array with an entry for every multiple of its interval below its limit, and a closing entry.
#[derive(Clone, Copy)]
pub(super) struct Array<'a, T> {
    /// It is zero if the array is absent.
    limit: u64,
    entries: &'a [T],
}

impl<'a, T> Array<'a, T> {
    /// Its address and its limit, for assembly.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn parts(&self) -> (usize, u64) {
        (self.entries.as_ptr().expose_provenance(), self.limit)
    }

    /// Parsing has checked the length. Repeating that here keeps the proof in one file.
    fn new(count: u64, interval: Interval, entries: &'a [T]) -> Self {
        let is_whole = count.div_ceil(1 << interval.log) < entries.len() as u64;
        Self { limit: if is_whole { count } else { 0 }, entries }
    }

    /// The entries on either side of `rank`.
    ///
    /// # Safety
    /// `index` must be `rank` over the interval that the array was made with.
    #[inline(always)]
    unsafe fn pair(&self, rank: u64, index: u64) -> Option<&'a [T; 2]> {
        (rank < self.limit).then(|| {
            debug_assert!(index + 1 < self.entries.len() as u64);
            // SAFETY: a rank below the limit has an entry, and another after it.
            unsafe { &*self.entries.as_ptr().add(index as usize).cast() }
        })
    }
}

/// At most one of the low, the direct and the span samples is there.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub(super) high: Array<'a, U64>,
    pub(super) low: Array<'a, U16>,
    pub(super) direct: Array<'a, U32>,
    pub(super) spans: &'a [u8],
    intervals: Intervals,
    /// The stored bits for which a direct sample counts one.
    pub(super) unit: u64,
}

impl<'a> Samples<'a> {
    /// Those of the bits equal to `bit`.
    pub(crate) fn new(directory: &Directory, bytes: &'a [u8], bit: bool) -> Self {
        let (shape, which) = (&directory.shape, usize::from(bit));
        let (count, kinds) = (shape.counts()[which], Kind::SAMPLES[which]);
        let section = |kind| directory.section(kind, bytes).unwrap_or_default();
        let (high, second) =
            shape.sampling[which].map_or((0, SecondLevel::None), |one| (one.high, one.second));
        let [high, low] = [high, second.log().unwrap_or(0)].map(Interval::new);
        Self {
            high: Array::new(count, high, cast(section(kinds.high))),
            low: Array::new(count, low, cast(section(kinds.low))),
            direct: Array::new(count, low, cast(section(kinds.direct))),
            spans: section(kinds.spans),
            intervals: Intervals { high, low },
            unit: 1 << shape.direct_shift(),
        }
    }

    /// Whether there are any.
    #[inline(always)]
    pub(crate) fn exist(&self) -> bool {
        self.high.limit > 0
    }

    /// Whether there are only high samples, and they do not list every position.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn has_one_level(&self) -> bool {
        self.exist()
            && !self.is_complete()
            && self.low.limit == 0
            && !self.has_direct()
            && !self.has_spans()
    }

    #[inline(always)]
    pub(crate) fn has_direct(&self) -> bool {
        self.direct.limit > 0
    }

    #[inline(always)]
    pub(crate) fn has_spans(&self) -> bool {
        !self.spans.is_empty()
    }

    /// The span between two high samples, and all the span samples.
    #[inline(always)]
    pub(crate) fn span(&self, high: &[U64; 2]) -> (Span, &'a [u8]) {
        (Span::new(high.map(U64::get), self.intervals.high.log.into()), self.spans)
    }

    /// Whether the high array lists every position, so that select needs nothing else.
    #[inline(always)]
    pub(crate) fn is_complete(&self) -> bool {
        self.exist() && self.intervals.high.log == 0
    }

    #[inline(always)]
    pub(crate) fn intervals(&self) -> &Intervals {
        &self.intervals
    }

    /// The high samples around `rank`.
    #[inline(always)]
    pub(crate) fn high(&self, rank: u64) -> Option<&'a [U64; 2]> {
        // SAFETY: that is the array's interval.
        unsafe { self.high.pair(rank, rank >> self.intervals.high.log) }
    }

    /// The low samples around `rank`.
    #[inline(always)]
    pub(crate) fn low(&self, rank: u64) -> Option<&'a [U16; 2]> {
        // SAFETY: that is the array's interval.
        unsafe { self.low.pair(rank, rank >> self.intervals.low.log) }
    }

    /// The direct samples around `rank`, and how far it is from one to the other, out of 2⁶⁴.
    #[inline(always)]
    fn direct(&self, rank: u64) -> Option<(&'a [U32; 2], u64)> {
        // One multiplication gives both. Shifts by a variable are slow in a caller without BMI2.
        let (index, gone) = multiply(rank, self.intervals.low.reciprocal);
        // SAFETY: that is the rank over the array's interval. An interval of 1, which parsing
        // refuses, would give 0 and so read only the first entries.
        Some((unsafe { self.direct.pair(rank, index) }?, gone))
    }

    /// The stored bit that the direct samples predict for `rank`, plus `bias`. It is below 2⁵¹.
    #[inline(always)]
    pub(crate) fn interpolate_direct(&self, rank: u64, bias: u64) -> Option<u64> {
        let ([before, after], gone) = self.direct(rank)?;
        let share = multiply(after.get().wrapping_sub(before.get()).into(), gone).0;
        // The samples and the share were each rounded down, by half a unit on average.
        Some((u64::from(before.get()) + share) * self.unit + (self.unit + bias))
    }

    /// A stored bit at or before the direct sample before `rank`, and one at or after the next.
    #[inline(always)]
    pub(crate) fn direct_bounds(&self, rank: u64) -> Option<[u64; 2]> {
        let [before, after] = self.direct(rank)?.0.map(|sample| u64::from(sample.get()));
        Some([before * self.unit, (after + 1) * self.unit - 1])
    }

    /// Prefetches the first samples that a prediction for `rank` reads. They need not exist.
    #[inline(always)]
    pub(crate) fn prefetch(&self, prefetcher: &mut impl Prefetcher, has_direct: bool, rank: u64) {
        if has_direct {
            return prefetcher.prefetch(self.direct.entries, rank >> self.intervals.low.log);
        }
        prefetcher.prefetch(self.high.entries, rank >> self.intervals.high.log);
        if self.low.limit > 0 {
            prefetcher.prefetch(self.low.entries, rank >> self.intervals.low.log);
        }
    }

    /// Prefetches the span samples around `rank`. It reads the high ones.
    #[inline(always)]
    pub(crate) fn prefetch_spans(&self, prefetcher: &mut impl Prefetcher, rank: u64) {
        if let Some(high) = self.high(rank).filter(|_| self.has_spans()) {
            prefetcher.prefetch(self.spans, self.span(high).0.offset_near(rank));
        }
    }
}
