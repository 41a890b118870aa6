//! Many patterns at once: on several threads, on both strands, and with their hits in order.

use std::sync::Mutex;
use std::thread;

use super::index::TextIndex;
use super::search::Hit;
use super::strands::Strand;
use crate::error::{Error, Result, message};
use crate::storage;

/// The patterns whose first hits are held at once.
const WINDOW: usize = 16_384;

/// The hits of a pattern that are sought before it is known how many it has.
const FEW: u64 = 32;

/// The hits that are held at once, unless a single pattern has more.
const HELD: u64 = 1 << 20;

/// A search for many patterns, as the command and Python run it.
///
/// Unlike the batches of a [`TextIndex`], it can use several threads and both strands of DNA, and
/// gives the hits in order. Its answers do not depend on the number of threads.
///
/// ```
/// # #[cfg(feature = "text")] {
/// use spider_index::{Error, Output, Strand, TextBuilder, TextIndex, TextOptions};
///
/// let mut builder = TextBuilder::new(Output::memory(), TextOptions::new().dna(true))?;
/// builder.push("chr1", "GATTACAATC")?;
/// let genome = TextIndex::from_bytes(builder.finish()?.into_bytes()?)?;
///
/// let search = genome.search().threads(2).both_strands(true).limit(10);
/// assert_eq!(search.count(&["GAT", "GGG"])?, [2, 0]);
/// let mut found = Vec::new();
/// search.locate(&["GAT"], |_, hits| {
///     found.extend(hits.iter().map(|&(hit, strand)| (hit.offset, strand)));
///     Ok::<(), Error>(())
/// })?;
/// assert_eq!(found, [(0, Strand::Forward), (7, Strand::Reverse)]);
/// # }
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextSearch<'a> {
    text: &'a TextIndex,
    threads: usize,
    both_strands: bool,
    limit: u64,
}

type Found = Vec<(Hit, Strand)>;

impl TextIndex {
    /// A search on one thread and one strand, with no limit. [`TextSearch`] has an example.
    pub fn search(&self) -> TextSearch<'_> {
        TextSearch { text: self, threads: 1, both_strands: false, limit: u64::MAX }
    }
}

impl TextSearch<'_> {
    /// Shares the patterns among at most so many threads, of which the caller's is one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, 1024), ..self }
    }

    /// Seeks each pattern's reverse complement too. The index must be [of DNA](TextIndex::is_dna).
    ///
    /// A pattern that is its own reverse complement counts on both strands. On either, a hit's offset
    /// is that of the match's first base in the text. The limit is for both together.
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Locates at most so many hits of each pattern. They need not be its first.
    pub fn limit(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    /// How often each pattern occurs.
    pub fn count(&self, patterns: &[impl AsRef<[u8]> + Sync]) -> Result<Vec<u64>> {
        self.check()?;
        self.share(patterns, 64, |patterns, counts| {
            match self.both_strands {
                true => self.text.count_both_strands(patterns, counts),
                false => self.text.count_batch(patterns, counts),
            }
            Ok(())
        })
    }

    /// Gives `take` the number of each pattern in turn, with its sorted hits. An error of `take`
    /// ends the search. All the hits of one pattern are held at once, at 24 bytes each.
    pub fn locate<E: From<Error>>(
        &self,
        patterns: &[impl AsRef<[u8]> + Sync],
        mut take: impl FnMut(usize, &[(Hit, Strand)]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.check()?;
        for (window, first) in patterns.chunks(WINDOW).zip((0..).step_by(WINDOW)) {
            // Most patterns have few hits, and are done after this. The others are counted, so that
            // they can be located in groups that fit in memory.
            let mut found = self.hits(window, self.limit.min(FEW), 64)?;
            let has_more = |hits: &Found| self.limit > FEW && hits.len() as u64 >= FEW;
            let frequent = Vec::from_iter((0..window.len()).filter(|&nth| has_more(&found[nth])));
            let again = Vec::from_iter(frequent.iter().map(|&nth| window[nth].as_ref()));
            let (counts, mut done) = (self.count(&again)?, 0);
            for nth in 0..window.len() {
                if frequent.get(done) == Some(&nth) {
                    let mut held = 0u64;
                    let fits = |count: &&u64| {
                        held = held.saturating_add(self.limit.min(**count));
                        held <= HELD
                    };
                    let group = counts[done..].iter().take_while(fits).count().max(1);
                    for hits in self.hits(&again[done..][..group], self.limit, 1)? {
                        (found[frequent[done]], done) = (hits, done + 1);
                    }
                }
                take(first + nth, &std::mem::take(&mut found[nth]))?;
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        if self.both_strands { self.text.require_dna() } else { Ok(()) }
    }

    /// Up to `limit` hits of each pattern, sorted. A thread takes at `least` so many patterns.
    fn hits(
        &self,
        patterns: &[impl AsRef<[u8]> + Sync],
        limit: u64,
        least: usize,
    ) -> Result<Vec<Found>> {
        self.share(patterns, least, |patterns, found: &mut [Found]| {
            let mut fits = true;
            let mut keep = |nth: usize, hit, strand| {
                fits = fits && storage::reserve(&mut found[nth], 1).is_ok();
                found[nth].extend(fits.then_some((hit, strand)));
            };
            match self.both_strands {
                true => self.text.locate_both_strands(patterns, limit, keep),
                false => self
                    .text
                    .locate_batch(patterns, limit, |nth, hit| keep(nth, hit, Strand::Forward)),
            }
            if !fits {
                let advice = message!("out of memory for the hits of a pattern; add " {limit "N"});
                return Err(Error::from(storage::out_of_memory()).reworded(|_| advice));
            }
            found.iter_mut().for_each(|hits| hits.sort_unstable());
            Ok(())
        })
    }

    /// An answer for each pattern. Each thread takes the next part whenever it is free.
    fn share<P: Sync, A: Clone + Default + Send>(
        &self,
        patterns: &[P],
        least: usize,
        answer: impl Fn(&[P], &mut [A]) -> Result<()> + Sync,
    ) -> Result<Vec<A>> {
        let mut answers = storage::with_capacity(patterns.len())?;
        answers.resize(patterns.len(), A::default());
        let size = patterns.len().div_ceil(8 * self.threads).clamp(least, 1024);
        let parts = Mutex::new(patterns.chunks(size).zip(answers.chunks_mut(size)));
        let next = || parts.lock().ok()?.next();
        let work =
            || std::iter::from_fn(next).try_for_each(|(part, answers)| answer(part, answers));
        thread::scope(|scope| {
            // If the system has no thread to spare, the others do its share.
            let helpers = (1..self.threads.min(patterns.len().div_ceil(size)))
                .flat_map(|_| thread::Builder::new().spawn_scoped(scope, work));
            let helpers = Vec::from_iter(helpers);
            helpers.into_iter().fold(work(), |all, helper| {
                all.and(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })?;
        Ok(answers)
    }
}
