//! The public type and its queries.

use super::batches::{NONE, Rank, Ranks};
use super::lines::QuadLines;
use super::select::Selector;
use super::view::View;
use crate::arch::rarely;
use crate::bits::view::{check_lengths, out_of_range};
use crate::error::Result;
use crate::file::{Member, Parsed, Structure, member_methods};
use crate::format::structures::quads::{LINES, RANKS, SAMPLES};
use crate::format::{Layout, cast};

/// A sequence of the symbols 0 to 3, such as DNA, with get, rank and select.
///
/// A rank reads one cache line of the symbols. A select reads the two that its samples point to, and
/// searches if they are wrong. It takes 16% more than two bits a symbol, or 14.5% without the samples.
///
/// It is a member of a file like an index. It clones cheaply, and threads can share it. Positions and
/// ranks count from 0. A symbol over 3 is one that never occurs.
///
/// ```
/// use spider_index::Quads;
///
/// let quads = Quads::new(&[0, 3, 1, 3])?;
/// assert_eq!((quads.len(), quads.get(1), quads.get(4)), (4, Some(3), None));
/// assert_eq!((quads.rank(3, 3), quads.ranks(3)), (1, [1, 1, 0, 1]));
/// assert_eq!((quads.select(3, 1), quads.select(2, 0)), (Some(3), None));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone)]
pub struct Quads(Member<Self>);

impl Quads {
    #[inline(always)]
    pub(crate) fn view(&self) -> &View<'_> {
        self.0.view()
    }

    /// How often each symbol occurs: from the header, if there are samples.
    pub(crate) fn counts(&self) -> [u64; 4] {
        match self.0.directory().entry(SAMPLES[0]) {
            Some(_) => SAMPLES.map(|kind| self.0.parsed().parameter(kind)),
            None => self.ranks(self.len()),
        }
    }

    /// The number of symbols.
    #[inline]
    pub fn len(&self) -> u64 {
        self.view().lines().len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The symbol at `position`, or `None` past the end.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u8> {
        (position < self.len()).then(|| self.view().lines().get(position))
    }

    /// How often `symbol` occurs before `position`. Past the end, that is how often it occurs.
    #[inline(always)]
    pub fn rank(&self, symbol: u8, position: u64) -> u64 {
        if symbol < 4 {
            self.view().rank(symbol, position)
        } else {
            rarely();
            0
        }
    }

    /// [`rank`](Self::rank) for each of the four symbols, for little more than the cost of one.
    #[inline(always)]
    pub fn ranks(&self, position: u64) -> [u64; 4] {
        self.view().ranks(position)
    }

    /// The position of the `symbol` that has `rank` others like it before it, if there are so many.
    #[inline(always)]
    pub fn select(&self, symbol: u8, rank: u64) -> Option<u64> {
        if symbol < 4 { self.view().select(symbol, rank) } else { None }
    }
}

/// # Batches
///
/// On a large sequence a batch is several times as fast as a loop. Each panics if its slices differ
/// in length.
///
/// ```
/// let quads = spider_index::Quads::new(&[0, 3, 1, 3])?;
/// let (mut answers, mut all) = ([0; 2], [[0; 4]; 1]);
/// quads.rank_batch(&[3, 0], &[4, 0], &mut answers);
/// quads.ranks_batch(&[2], &mut all);
/// assert_eq!((answers, all), ([2, 0], [[1, 0, 0, 1]]));
///
/// quads.select_batch(&[3, 1], &[1, 0], &mut answers)?;
/// assert_eq!(answers, [3, 2]);
/// assert!(quads.select_batch(&[3, 1], &[1, 1], &mut answers).is_err());
/// # Ok::<(), spider_index::Error>(())
/// ```
impl Quads {
    /// [`rank`](Self::rank) for each symbol and position.
    #[track_caller]
    pub fn rank_batch(&self, symbols: &[u8], positions: &[u64], answers: &mut [u64]) {
        same_lengths(symbols, positions, answers);
        self.view().at_positions(positions, Rank(symbols, answers));
    }

    /// [`ranks`](Self::ranks) for each position.
    #[track_caller]
    pub fn ranks_batch(&self, positions: &[u64], answers: &mut [[u64; 4]]) {
        check_lengths(positions, answers);
        self.view().at_positions(positions, Ranks(answers));
    }

    /// [`select`](Self::select) for each symbol and rank. An error names the first query that has no
    /// answer, and leaves `answers` unspecified.
    #[track_caller]
    pub fn select_batch(&self, symbols: &[u8], ranks: &[u64], answers: &mut [u64]) -> Result<()> {
        same_lengths(symbols, ranks, answers);
        self.view().select_all(symbols, ranks, answers);
        let mut answers = symbols.iter().zip(answers);
        match answers.position(|(&symbol, &mut answer)| symbol > 3 || answer == NONE) {
            Some(at) => Err(out_of_range(at, ranks[at], self.rank(symbols[at], self.len()))),
            None => Ok(()),
        }
    }
}

#[track_caller]
fn same_lengths(symbols: &[u8], queries: &[u64], answers: &[u64]) {
    assert!(symbols.len() == queries.len(), "a batch needs a symbol for each query");
    check_lengths(queries, answers);
}

member_methods!(Quads);

impl Structure for Quads {
    const LAYOUT: Layout = Layout::Quads;
    type View<'a> = View<'a>;

    fn view<'a>(parsed: &Parsed<'a>) -> Result<View<'a>> {
        let len = parsed.directory.shape.len;
        let lines = QuadLines::new(len, parsed.section(LINES), parsed.section(RANKS))
            .expect("the parser checked the lengths");
        let samples = SAMPLES.map(|kind| cast(parsed.section(kind)));
        Ok(View::new(Selector { lines, samples }, parsed.cpu))
    }

    #[inline(always)]
    fn shorten<'a>(view: &'a View<'static>) -> &'a View<'a> {
        view
    }

    fn verify(view: &View<'_>, parsed: &Parsed<'_>) -> Result<()> {
        let counts = view.lines().verify([LINES.name, RANKS.name])?;
        if parsed.directory.entry(SAMPLES[0]).is_none() {
            return Ok(());
        }
        view.selector.verify(counts, SAMPLES.map(|kind| parsed.parameter(kind)))
    }
}
