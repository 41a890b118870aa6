//! A sequence that never falls, in the manner of Elias and Fano: each value's low bits as they are, and its
//! bucket, which is the rest, in unary among the upper bits.
//!
//! A sample says where every 64th one and every 128th zero of the upper bits is. That costs 0.7
//! bits a value, and leaves four words to search. Every read is tested and all arithmetic on what
//! is read wraps, so damage gives wrong values and nothing worse.

use std::hint::select_unpredictable;
use std::num::NonZeroU64;

use super::packed::{Packed, bytes_at, read};
use crate::arch::portable::Portable;
use crate::arch::{IntoCache, Ops, Prefetcher};
use crate::format::{SAMPLE_LOGS, SequenceShape};

/// The bits that one read is sure to give, from any place in a byte.
pub(crate) const READ_BITS: u64 = 56;

/// The most words of the upper bits that a search walks over.
const WALKED_WORDS: u64 = 24;

/// A kernel, and how to search the few words after a sample with it.
#[derive(Clone, Copy)]
pub(crate) enum Scan<K> {
    /// Word by word, for a single query. A branch that is guessed leaves little waiting on the
    /// cache miss, so a caller's loop runs on to its next ones: a third faster out of cache.
    Walk(K),
    /// Without a branch, for words that have been prefetched.
    Halve(K),
}

/// For work that is too rare to be compiled for each kernel.
pub(crate) const ANY_CPU: Scan<Portable> = Scan::Walk(Portable);

/// A place between two values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gap {
    /// The values before it.
    pub index: u64,
    /// A place in the upper bits that has just their ones before it.
    pub upper: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Sequence<'a> {
    pub count: u64,
    /// For the zeros and for the ones of the upper bits: the others before each that is sampled.
    samples: [Packed<'a>; 2],
    pub(super) upper: &'a [u8],
    pub(super) low: Packed<'a>,
    pub(super) zeros: u64,
    /// The greatest value allowed.
    pub last: u64,
}

impl<'a> Sequence<'a> {
    /// `bytes` must have the length that `shape` gives.
    pub(crate) fn new(shape: SequenceShape, mut bytes: &'a [u8]) -> Self {
        let part = |len| bytes.split_off(..len as usize).unwrap_or_default();
        let ([zeros, ones, upper, low], widths) =
            (shape.part_bytes().map(part), shape.sample_widths());
        Self {
            count: shape.count,
            samples: [Packed::new(zeros, widths[0]), Packed::new(ones, widths[1])],
            upper,
            low: Packed::new(low, shape.low_width()),
            zeros: shape.upper_counts()[0],
            last: shape.limit.saturating_sub(1),
        }
    }

    /// [`READ_BITS`] upper bits.
    #[inline(always)]
    pub(crate) fn upper_bits(&self, at: u64) -> u64 {
        read(self.upper, at) & ((1 << READ_BITS) - 1)
    }

    /// The value of this index, whose one is at `upper`.
    #[inline(always)]
    pub(crate) fn value(&self, index: u64, upper: u64) -> u64 {
        upper.wrapping_sub(index).wrapping_sub(1) << self.low.width | self.low.get_narrow(index)
    }

    /// The gap just before a value.
    #[inline(always)]
    pub(crate) fn gap_at<K: Ops>(&self, ops: Scan<K>, index: u64) -> Gap {
        Gap { index, upper: self.find(ops, true, index) }
    }

    /// It is below the limit, whatever the damage.
    #[inline(always)]
    pub(crate) fn get<K: Ops>(&self, ops: Scan<K>, index: u64) -> u64 {
        // The low bits come first, so that their cache miss does not wait for a branch.
        let low = self.low.get_narrow(index);
        let (start, left) = self.sample(true, index);
        let high = self.scan(ops, true, start, left).map(|upper| upper.wrapping_sub(index + 1));
        match high.map(|high| high << self.low.width | low) {
            Some(value) if value <= self.last => value,
            // With nothing left to do after this call, the common path saves no registers.
            _ => self.get_far(ops, index),
        }
    }

    #[cold]
    #[inline(never)]
    fn get_far<K: Ops>(&self, ops: Scan<K>, index: u64) -> u64 {
        self.value(index, self.find_further(ops, true, index)).min(self.last)
    }

    /// The first upper bit of a bucket's values and the index of the first, if the sample is near.
    #[inline(always)]
    fn near_bucket<K: Ops>(&self, ops: Scan<K>, bucket: u64) -> Option<(u64, u64)> {
        let (start, left) = self.sample(false, bucket);
        let start = self.scan(ops, false, start, left)? + 1;
        Some((start, start.wrapping_sub(bucket + 1)))
    }

    /// The first value that is at least `value`, which is below the limit, if a
    /// short walk from the start of its bucket finds it.
    #[inline(always)]
    pub(crate) fn walk_to<K: Ops>(&self, ops: Scan<K>, value: u64) -> Option<u64> {
        let (start, first) = self.near_bucket(ops, value >> self.low.width)?;
        self.walk(start, first, value, 4).map(|(_, found)| found)
    }

    /// Likewise with its index, for values that repeat: they crowd a bucket and its samples.
    #[inline(always)]
    pub(crate) fn walk_further_to<K: Ops>(&self, ops: Scan<K>, value: u64) -> Option<(u64, u64)> {
        let bucket = value >> self.low.width;
        let start = self.find(ops, false, bucket).wrapping_add(1);
        self.walk(start, start.wrapping_sub(bucket + 1), value, READ_BITS)
    }

    /// Walks so many `steps` towards `value`, from the upper bit `start` and the index `first`.
    #[inline(always)]
    fn walk(&self, start: u64, first: u64, value: u64, steps: u64) -> Option<(u64, u64)> {
        let mut bits = self.upper_bits(start);
        for index in first..first.wrapping_add(steps) {
            let upper = start + u64::from(NonZeroU64::new(bits)?.trailing_zeros());
            let found = self.value(index, upper);
            if found >= value {
                return (found <= self.last).then_some((index, found));
            }
            bits &= bits - 1;
        }
        None
    }

    /// The index of [`search`](Self::search), likewise. It is at most `value` and the count.
    #[inline(always)]
    pub(crate) fn walk_past<K: Ops>(&self, ops: Scan<K>, value: u64) -> Option<u64> {
        let (start, first) = self.near_bucket(ops, value >> self.low.width)?;
        let (mut bits, mut index, low) =
            (read(self.upper, start) & 0xff, first, value & self.low.mask);
        while bits & 1 == 1 && self.low.get_narrow(index) < low {
            (bits, index) = (bits >> 1, index.wrapping_add(1));
        }
        (index.wrapping_sub(first) < 8 && index <= value && index <= self.count).then_some(index)
    }

    /// The gap after all the values that are below `value`, which is at most the limit.
    #[inline(always)]
    pub(crate) fn search<K: Ops>(&self, ops: Scan<K>, value: u64) -> Gap {
        let (bucket, low) = (value >> self.low.width, value & self.low.mask);
        if matches!(ops, Scan::Walk(_)) {
            // This spares a second cache miss after that of the upper bits.
            self.low.prefetch(&mut IntoCache, self.estimate(value));
        }
        let start = self.find(ops, false, bucket).wrapping_add(1);
        let first = start.wrapping_sub(bucket + 1);
        let size = u64::from(self.upper_bits(start).trailing_ones());
        // Nearly every search ends within two values, and is spared a branch on them.
        let is_below = |nth: u64| {
            u64::from((nth < size) & (self.low.get_narrow(first.wrapping_add(nth)) < low))
        };
        let mut passed = is_below(0) + is_below(1);
        if passed + size.min(3) == 5 {
            passed = self.search_bucket(bucket, first, size, low);
        }
        Gap { index: first.wrapping_add(passed).min(self.count), upper: start.wrapping_add(passed) }
    }

    /// The values of a crowded bucket whose low bits are below `low`.
    #[cold]
    fn search_bucket(&self, bucket: u64, first: u64, mut size: u64, low: u64) -> u64 {
        if size == READ_BITS {
            size =
                self.find(ANY_CPU, false, bucket + 1).wrapping_sub(bucket + 1).wrapping_sub(first);
        }
        count_while(size, |nth| self.low.get_narrow(first.wrapping_add(nth)) < low)
    }

    /// The value after a gap that is not the last.
    #[inline(always)]
    pub(crate) fn after(&self, gap: Gap) -> u64 {
        match self.upper_bits(gap.upper) {
            0 => self.value(gap.index, self.find_far(true, gap.index)),
            bits => self.value(gap.index, gap.upper.wrapping_add(bits.trailing_zeros().into())),
        }
    }

    /// The value before a gap that is not the first.
    #[inline(always)]
    pub(crate) fn before(&self, gap: Gap) -> u64 {
        let (index, from) = (gap.index - 1, gap.upper.wrapping_sub(READ_BITS));
        match self.upper_bits(from).checked_ilog2() {
            None => self.value(index, self.find_far(true, index)),
            Some(last) => self.value(index, from.wrapping_add(last.into())),
        }
    }

    /// The place of the upper bit equal to `bit` that has `rank` such bits before it.
    #[inline(always)]
    fn find<K: Ops>(&self, ops: Scan<K>, bit: bool, rank: u64) -> u64 {
        let (start, left) = self.sample(bit, rank);
        self.scan(ops, bit, start, left).unwrap_or_else(|| self.find_further(ops, bit, rank))
    }

    /// The place of the last sample up to `rank`, and the ranks that remain.
    #[inline(always)]
    fn sample(&self, bit: bool, rank: u64) -> (u64, u64) {
        let (samples, log) = (&self.samples[usize::from(bit)], SAMPLE_LOGS[usize::from(bit)]);
        let left = rank % (1 << log);
        ((rank - left).wrapping_add(samples.get_narrow(rank >> log)), left)
    }

    /// [`find`](Self::find), counted from `start`, if the answer is within four words.
    #[inline(always)]
    fn scan<K: Ops>(&self, ops: Scan<K>, bit: bool, start: u64, rank: u64) -> Option<u64> {
        let words = bytes_at::<32>(self.upper, start)?.as_chunks().0;
        let word = |at: usize| u64::from_le_bytes(words[at % 4]) ^ if bit { 0 } else { u64::MAX };
        let ones = |word: u64| u64::from(word.count_ones());
        let ops = match ops {
            Scan::Halve(ops) => ops,
            Scan::Walk(ops) => {
                let (mut at, mut rank, mut bits) = (0, rank, word(0) & u64::MAX << (start % 8));
                while let Some(left) = rank.checked_sub(ops.count_word(bits)) {
                    (at, rank) = (at + 1, left);
                    bits = (at < 4).then(|| word(at))?;
                }
                return Some(start / 8 * 8 + 64 * at as u64 + ops.select_in_word(bits, rank));
            }
        };
        let rank = rank.wrapping_add(ones(word(0) & ((1 << (start % 8)) - 1)));
        let half = ones(word(0)) + ones(word(1));
        let (at, rank) =
            select_unpredictable(rank >= half, (2, rank.wrapping_sub(half)), (0, rank));
        let quarter = ones(word(at));
        let (at, rank) =
            select_unpredictable(rank >= quarter, (at + 1, rank.wrapping_sub(quarter)), (at, rank));
        if rank >= ones(word(at)) {
            return None;
        }
        Some(start / 8 * 8 + 64 * at as u64 + ops.select_in_word(word(at), rank))
    }

    /// [`find`](Self::find) past the first four words. If the next sample is only a few more away,
    /// as it often is among uneven values, walking on beats bisection.
    #[cold]
    #[inline(never)]
    fn find_further<K: Ops>(&self, ops: Scan<K>, bit: bool, rank: u64) -> u64 {
        let (Scan::Walk(ops) | Scan::Halve(ops)) = ops;
        let (start, mut left) = self.sample(bit, rank);
        let next = self.sample(bit, rank + (1 << SAMPLE_LOGS[usize::from(bit)])).0;
        if next.wrapping_sub(start) < 64 * WALKED_WORDS {
            let mut wanted = u64::MAX << (start % 8);
            for at in (0..=WALKED_WORDS).map(|word| start / 8 * 8 + 64 * word) {
                let word = (read(self.upper, at) ^ if bit { 0 } else { u64::MAX }) & wanted;
                match left.checked_sub(ops.count_word(word)) {
                    Some(rest) => (left, wanted) = (rest, u64::MAX),
                    None => return at + ops.select_in_word(word, left),
                }
            }
        }
        self.find_far(bit, rank)
    }

    /// [`find`](Self::find) across many of the other bits. Their samples are bisected, and from
    /// the later of two samples the answer is less than both intervals away.
    #[cold]
    #[inline(never)]
    pub(crate) fn find_far(&self, bit: bool, rank: u64) -> u64 {
        let (start, left) = self.sample(bit, rank);
        let (others, log) = (&self.samples[usize::from(!bit)], SAMPLE_LOGS[usize::from(!bit)]);
        let all = if bit { self.zeros } else { self.count }.div_ceil(1 << log);
        let first = (start.wrapping_sub(rank - left) >> log).min(all);
        // Galloping keeps the common case, which is a sample or two on, short.
        let mut reach = 2;
        while first + reach < all && others.get_narrow(first + reach) <= rank {
            reach *= 4;
        }
        let passed =
            count_while(reach.min(all - first), |nth| others.get_narrow(first + nth) <= rank);
        let nearer = (first + passed)
            .checked_sub(1)
            .map(|last| ((last << log) + others.get_narrow(last), others.get_narrow(last)));
        let (start, left) = match nearer {
            Some((place, before)) if place > start => (place, rank.wrapping_sub(before)),
            _ => (start, left),
        };
        self.scan(ANY_CPU, bit, start, left).unwrap_or(start)
    }

    /// Prefetches what [`get`](Self::get) reads, at one of two stages.
    #[inline(always)]
    pub(crate) fn prefetch_get(&self, prefetcher: &mut impl Prefetcher, index: u64, stage: u8) {
        if stage == 0 {
            self.samples[1].prefetch(prefetcher, index >> SAMPLE_LOGS[1]);
            self.low.prefetch(prefetcher, index);
        } else {
            self.prefetch_upper(prefetcher, true, index);
        }
    }

    /// Prefetches what [`search`](Self::search) reads, at one of two stages.
    #[inline(always)]
    pub(crate) fn prefetch_search(&self, prefetcher: &mut impl Prefetcher, value: u64, stage: u8) {
        let bucket = value >> self.low.width;
        if stage == 0 {
            self.samples[0].prefetch(prefetcher, bucket >> SAMPLE_LOGS[0]);
        } else {
            self.prefetch_upper(prefetcher, false, bucket);
            self.low.prefetch(prefetcher, self.estimate(value));
        }
    }

    #[inline(always)]
    fn prefetch_upper(&self, prefetcher: &mut impl Prefetcher, bit: bool, rank: u64) {
        let start = self.sample(bit, rank).0 / 8;
        prefetcher.prefetch(self.upper, start);
        prefetcher.prefetch(self.upper, start + 23);
    }

    /// About how many values are below `value`: as far between two samples as its bucket is.
    #[inline(always)]
    pub(crate) fn estimate(&self, value: u64) -> u64 {
        let (bucket, log) = (value >> self.low.width, SAMPLE_LOGS[0]);
        let [before, after] = [0, 1].map(|next| self.samples[0].get_narrow((bucket >> log) + next));
        before.wrapping_add(after.wrapping_sub(before).wrapping_mul(bucket % (1 << log)) >> log)
    }
}

/// How many of `0..len` pass a test that no later one passes once one has failed.
#[inline(always)]
pub(crate) fn count_while(mut len: u64, passes: impl Fn(u64) -> bool) -> u64 {
    let mut passed = 0;
    while len > 0 {
        let half = len / 2;
        passed = select_unpredictable(passes(passed + half), passed + (len - half), passed);
        len = half;
    }
    passed
}
