//! The queries on the sparse and runs layouts.

use crate::arch::{IntoCache, Job, Ops, Prefetcher};
use crate::format::{Directory, Kind};
use crate::integers::{ANY_CPU, Gap, Scan, Sequence, count_while};

/// The answer where there is none.
pub(crate) const NONE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Rank,
    /// The ones before a position that is in range, doubled, plus the bit there.
    GetRank,
    Next,
    Prev,
    Select1,
    Select0,
}

/// The ones of an index, as *pieces*: single ones in the sparse layout, and else runs.
#[derive(Clone, Copy)]
pub(crate) struct Compressed<'a> {
    pub len: u64,
    pub ones: u64,
    /// Where each piece starts.
    pub starts: Sequence<'a>,
    /// In the runs layout, the ones before each.
    pub ranks: Option<Sequence<'a>>,
}

/// What the first half of a query on runs finds: the last run that starts at or before a position,
/// or for select a rank. The gap is after it, and the value is that start.
#[derive(Clone, Copy, Default)]
pub(super) struct Found(Gap, u64);

impl<'a> Compressed<'a> {
    pub(crate) fn sparse(directory: &Directory, bytes: &'a [u8]) -> Self {
        let (shape, starts) = (&directory.shape, sequence(directory, bytes, Kind::Positions));
        Self { len: shape.len, ones: shape.ones, starts, ranks: None }
    }

    pub(crate) fn runs(directory: &Directory, bytes: &'a [u8]) -> Self {
        let [starts, ranks] =
            [Kind::RunStarts, Kind::RunRanks].map(|kind| sequence(directory, bytes, kind));
        Self { len: directory.shape.len, ones: directory.shape.ones, starts, ranks: Some(ranks) }
    }

    pub(crate) fn has_runs(&self) -> bool {
        self.ranks.is_some()
    }

    pub(crate) fn pieces(&self) -> u64 {
        self.starts.count
    }

    /// Any argument is allowed. `has_runs` is this index's, which callers may know at compile time.
    #[inline(always)]
    pub(crate) fn answer<K: Ops>(
        &self,
        ops: K,
        has_runs: bool,
        question: Question,
        argument: u64,
    ) -> u64 {
        let ops = Scan::Walk(ops);
        let argument = match self.admit(question, argument) {
            Ok(argument) => argument,
            Err(answer) => return answer,
        };
        match self.ranks.as_ref().filter(|_| has_runs) {
            _ if question == Question::Select0 => self.select0(ops, argument),
            Some(ranks) => {
                self.prefetch_run(ranks, question, argument);
                let found = self.start(ops, ranks, question, argument);
                self.finish(ops, ranks, question, argument, found)
            }
            None if question == Question::Next => {
                self.starts.walk_to(ops, argument).unwrap_or_else(|| self.far(question, argument))
            }
            None if question == Question::Rank => {
                self.starts.walk_past(ops, argument).unwrap_or_else(|| self.far(question, argument))
            }
            None => self.on_sparse(ops, question, argument),
        }
    }

    /// Prefetches from the second sequence by an estimate, so that the two wait for memory together.
    #[inline(always)]
    pub(super) fn prefetch_run(&self, ranks: &Sequence<'a>, question: Question, argument: u64) {
        let [searched, looked_up] = self.order(ranks, question);
        let run = searched.estimate(argument);
        looked_up.prefetch_get(&mut IntoCache, run, 0);
        looked_up.prefetch_get(&mut IntoCache, run, 1);
    }

    /// Select in the sparse layout, for a `rank` in range.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn position<K: Ops>(&self, ops: K, rank: u64) -> u64 {
        self.starts.get(Scan::Walk(ops), rank)
    }

    /// Rank in the sparse layout. In cache, a wrong branch costs more than running ahead gains.
    #[inline(always)]
    pub(crate) fn rank_in_cache<K: Ops>(&self, ops: K, position: u64) -> u64 {
        match self.admit(Question::Rank, position) {
            Ok(position) => self.on_sparse(Scan::Walk(ops), Question::Rank, position),
            Err(answer) => answer,
        }
    }

    #[cold]
    #[inline(never)]
    fn far(&self, question: Question, position: u64) -> u64 {
        self.on_sparse(ANY_CPU, question, position)
    }

    /// An argument that is in range, or else the answer.
    #[inline(always)]
    pub(super) fn admit(&self, question: Question, argument: u64) -> Result<u64, u64> {
        let (limit, otherwise) = match question {
            Question::Rank => (self.len, self.ones),
            Question::GetRank | Question::Next => (self.len, NONE),
            Question::Prev => {
                return self.len.checked_sub(1).map(|last| last.min(argument)).ok_or(NONE);
            }
            Question::Select1 => (self.ones, NONE),
            Question::Select0 => (self.len - self.ones, NONE),
        };
        if argument < limit { Ok(argument) } else { Err(otherwise) }
    }

    /// Each answer is kept in range and on its side of the position, whatever the damage.
    #[inline(always)]
    pub(super) fn on_sparse<K: Ops>(&self, ops: Scan<K>, question: Question, argument: u64) -> u64 {
        let starts = &self.starts;
        if question == Question::Select1 {
            return starts.get(ops, argument);
        }
        let gap = starts.search(ops, argument + u64::from(question == Question::Prev));
        let rank = gap.index.min(argument);
        match question {
            Question::Rank => rank,
            Question::GetRank => {
                let is_here = starts.upper_bits(gap.upper) & 1 == 1;
                rank << 1 | u64::from(is_here & (starts.value(gap.index, gap.upper) == argument))
            }
            Question::Next if gap.index < starts.count => {
                starts.after(gap).max(argument).min(self.len - 1)
            }
            Question::Prev if gap.index > 0 => starts.before(gap).min(argument),
            _ => NONE,
        }
    }

    /// The sequence that a query on runs searches, and the one that it then looks up.
    #[inline(always)]
    fn order<'s>(&'s self, ranks: &'s Sequence<'a>, question: Question) -> [&'s Sequence<'a>; 2] {
        if question == Question::Select1 { [ranks, &self.starts] } else { [&self.starts, ranks] }
    }

    #[inline(always)]
    pub(super) fn start<K: Ops>(
        &self,
        ops: Scan<K>,
        ranks: &Sequence<'a>,
        question: Question,
        argument: u64,
    ) -> Found {
        let searched = self.order(ranks, question)[0];
        let gap = searched.search(ops, argument + 1);
        Found(gap, if gap.index > 0 { searched.before(gap).min(argument) } else { argument })
    }

    #[inline(always)]
    pub(super) fn finish<K: Ops>(
        &self,
        ops: Scan<K>,
        ranks: &Sequence<'a>,
        question: Question,
        argument: u64,
        Found(gap, start): Found,
    ) -> u64 {
        let (run, within) = (gap.index.saturating_sub(1), argument - start);
        if question == Question::Select1 {
            return self.starts.get(ops, run).wrapping_add(within).min(self.len - 1);
        }
        let (mut before, mut size) = (0, 0);
        if gap.index > 0 {
            let at = ranks.gap_at(ops, run);
            let next = Gap { index: gap.index, upper: at.upper.wrapping_add(1) };
            before = ranks.value(run, at.upper);
            size = if next.index < ranks.count { ranks.after(next) } else { self.ones }
                .wrapping_sub(before);
        }
        let rank = before.wrapping_add(within.min(size)).min(argument);
        match question {
            Question::Rank => rank,
            Question::GetRank => rank << 1 | u64::from(within < size),
            _ if within < size => argument,
            Question::Next if gap.index < ranks.count => {
                self.starts.after(gap).max(argument).min(self.len - 1)
            }
            Question::Prev if size > 0 => start + size - 1,
            _ => NONE,
        }
    }

    /// Bisects the pieces by the zeros before each.
    #[inline(always)]
    fn select0<K: Ops>(&self, ops: Scan<K>, rank: u64) -> u64 {
        let pieces = count_while(
            self.pieces(),
            #[inline(always)]
            |piece| self.starts.get(ops, piece).wrapping_sub(self.ones_before(ops, piece)) <= rank,
        );
        rank.wrapping_add(self.ones_before(ops, pieces)).min(self.len - 1)
    }

    #[inline(always)]
    fn ones_before<K: Ops>(&self, ops: Scan<K>, piece: u64) -> u64 {
        match &self.ranks {
            _ if piece == self.pieces() => self.ones,
            Some(ranks) => ranks.get(ops, piece),
            None => piece,
        }
    }

    /// Prefetches what a query reads first, at one of two stages.
    #[inline(always)]
    pub(crate) fn prefetch_start(
        &self,
        prefetcher: &mut impl Prefetcher,
        question: Question,
        argument: u64,
        stage: u8,
    ) {
        match (&self.ranks, question) {
            (None, Question::Select1) => self.starts.prefetch_get(prefetcher, argument, stage),
            (Some(ranks), Question::Select1) => ranks.prefetch_search(prefetcher, argument, stage),
            _ => self.starts.prefetch_search(prefetcher, argument, stage),
        }
    }

    /// Likewise for the second half of a query on runs.
    #[inline(always)]
    pub(super) fn prefetch_finish(
        &self,
        prefetcher: &mut impl Prefetcher,
        ranks: &Sequence<'a>,
        question: Question,
        found: Found,
        stage: u8,
    ) {
        self.order(ranks, question)[1].prefetch_get(
            prefetcher,
            found.0.index.saturating_sub(1),
            stage,
        );
    }
}

fn sequence<'a>(directory: &Directory, bytes: &'a [u8], kind: Kind) -> Sequence<'a> {
    let shape = directory.shape.sequence(kind).expect("the layout has this sequence");
    Sequence::new(shape, directory.section(kind, bytes).unwrap_or_default())
}

/// One query of any kind.
pub(crate) struct One<'s>(pub &'s Compressed<'s>, pub Question, pub u64);

impl Job for One<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        self.0.answer(ops, true, self.1, self.2)
    }
}
