//! Count and locate, over all shards and the cuts between them.

use std::fmt;
use std::iter::FusedIterator;

use super::index::{Placed, TextIndex};
use super::shard::Rows;

/// The patterns that are searched together, and the rows that are located together.
pub(super) const PATTERNS: usize = 4096;
const ROWS: usize = 8192;

/// A place where a pattern occurs. Hits sort by document, and then by offset.
///
/// [`TextIndex`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hit {
    /// The number of the document, from 0.
    pub document: u64,
    /// The offset of the match's first byte in it.
    pub offset: u64,
}

impl TextIndex {
    /// How often `pattern` occurs. Matches may overlap, and none runs from one document into the
    /// next. An empty pattern has none.
    pub fn count(&self, pattern: &[u8]) -> u64 {
        self.will_search(&[pattern]);
        let mut count = 0;
        for (number, shard) in self.shards.iter().enumerate() {
            let [start, end] = shard.view().rows(pattern);
            count += u64::from(end - start);
            self.cut_before(number).inspect(|cut| cut.matches(pattern, &mut |_| count += 1));
        }
        count
    }

    /// [`count`](Self::count) for each pattern, several times as fast on a large index.
    ///
    /// # Panics
    /// If the two slices differ in length.
    pub fn count_batch(&self, patterns: &[impl AsRef<[u8]>], counts: &mut [u64]) {
        assert_eq!(patterns.len(), counts.len(), "a count for each pattern");
        for (patterns, counts) in patterns.chunks(PATTERNS).zip(counts.chunks_mut(PATTERNS)) {
            counts.fill(0);
            self.add_counts(&Vec::from_iter(patterns.iter().map(AsRef::as_ref)), counts);
        }
    }

    /// Where `pattern` occurs, in no order. The hits are found as they are asked for.
    pub fn locate(&self, pattern: &[u8]) -> Hits<'_> {
        self.will_search(&[pattern]);
        let mut hits = Hits { index: self, rows: Vec::new(), ready: Vec::new(), ahead: 32 };
        for (number, shard) in self.shards.iter().enumerate().rev() {
            hits.rows.push((shard, shard.view().rows(pattern)));
            let mut keep = |offset| hits.ready.push(Hit { document: shard.document, offset });
            self.cut_before(number).inspect(|cut| cut.matches(pattern, &mut keep));
        }
        hits
    }

    /// Calls `found` with the number of a pattern and a hit, for up to `limit` hits of each pattern.
    ///
    /// The calls come in no order, and those of different patterns are mixed. Which hits a limit keeps
    /// is not specified. The memory that it takes does not grow with the hits.
    pub fn locate_batch(
        &self,
        patterns: &[impl AsRef<[u8]>],
        limit: u64,
        mut found: impl FnMut(usize, Hit),
    ) {
        for (first, patterns) in (0..).step_by(PATTERNS).zip(patterns.chunks(PATTERNS)) {
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            let limits = &mut vec![limit; patterns.len()];
            self.locate_up_to(&patterns, limits, &mut |nth, hit| found(first + nth, hit));
        }
    }

    pub(super) fn add_counts(&self, patterns: &[&[u8]], counts: &mut [u64]) {
        self.will_search(patterns);
        let mut rows = vec![[0; 2]; patterns.len()];
        for (number, shard) in self.shards.iter().enumerate() {
            shard.view().rows_batch(patterns, &mut rows);
            let cut = self.cut_before(number);
            for ((count, [start, end]), pattern) in counts.iter_mut().zip(&rows).zip(patterns) {
                *count += u64::from(end - start);
                cut.as_ref().inspect(|cut| cut.matches(pattern, &mut |_| *count += 1));
            }
        }
    }

    /// Takes each hit off its pattern's limit.
    pub(super) fn locate_up_to(
        &self,
        patterns: &[&[u8]],
        limits: &mut [u64],
        found: &mut dyn FnMut(usize, Hit),
    ) {
        self.will_search(patterns);
        let (mut ranges, mut rows, mut owners) = (vec![[0; 2]; patterns.len()], vec![], vec![]);
        for (number, shard) in self.shards.iter().enumerate() {
            if let Some(cut) = self.cut_before(number) {
                for (nth, (pattern, limit)) in patterns.iter().zip(&mut *limits).enumerate() {
                    cut.matches(pattern, &mut |offset| {
                        if *limit > 0 {
                            *limit -= 1;
                            found(nth, Hit { document: shard.document, offset });
                        }
                    });
                }
            }
            shard.view().rows_batch(patterns, &mut ranges);
            let mut flush = |rows: &mut Vec<u32>, owners: &mut Vec<usize>| {
                owners.drain(..).zip(self.hits(shard, rows)).for_each(|(nth, hit)| found(nth, hit));
                rows.clear();
            };
            for (nth, (&[start, end], limit)) in ranges.iter().zip(&mut *limits).enumerate() {
                let count = u64::from(end - start).min(*limit);
                *limit -= count;
                for row in start..start + count as u32 {
                    rows.push(row);
                    owners.push(nth);
                    if rows.len() == ROWS {
                        flush(&mut rows, &mut owners);
                    }
                }
            }
            flush(&mut rows, &mut owners);
        }
    }

    /// The hits at some rows of a shard, which are overwritten.
    fn hits<'a>(&self, shard: &'a Placed, rows: &'a mut [u32]) -> impl Iterator<Item = Hit> + 'a {
        self.will_step(rows.len() as u64 * shard.view().shape.sample / 2);
        shard.view().positions(rows);
        rows.iter().map(|&position| {
            let (piece, offset) = shard.view().piece_at(position.into());
            Hit { document: shard.document + piece, offset: shard.before_piece(piece).0 + offset }
        })
    }

    #[inline]
    fn will_search(&self, patterns: &[&[u8]]) {
        let bytes: u64 = patterns.iter().map(|pattern| pattern.len() as u64).sum();
        self.will_step(bytes.saturating_mul(self.shards.len() as u64));
    }
}

/// The hits of a pattern, from [`TextIndex::locate`]. [`TextIndex`] has an example.
#[derive(Clone)]
#[must_use]
pub struct Hits<'a> {
    index: &'a TextIndex,
    /// What is still to be located, with the next shard last.
    rows: Vec<(&'a Placed, Rows)>,
    ready: Vec<Hit>,
    /// The rows to locate next time. It starts small, for a caller who wants only a few.
    ahead: u32,
}

impl Iterator for Hits<'_> {
    type Item = Hit;

    fn next(&mut self) -> Option<Hit> {
        while self.ready.is_empty() {
            let (shard, [start, end]) = self.rows.pop()?;
            let middle = end.min(start + self.ahead);
            self.ready.extend(self.index.hits(shard, &mut Vec::from_iter((start..middle).rev())));
            if middle < end {
                self.rows.push((shard, [middle, end]));
                self.ahead = (4 * self.ahead).min(ROWS as u32);
            }
        }
        self.ready.pop()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let rows: u64 = self.rows.iter().map(|(_, [start, end])| u64::from(end - start)).sum();
        let len = usize::try_from(rows + self.ready.len() as u64).ok();
        (len.unwrap_or(usize::MAX), len)
    }
}

impl FusedIterator for Hits<'_> {}

impl fmt::Debug for Hits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").field("left", &self.size_hint().0).finish_non_exhaustive()
    }
}
