//! Batches as software pipelines: each stage prefetches what a later stage will read.

use super::query::{Compressed, Found, Question};
use crate::arch::{IntoCache, Job, Ops, Prefetcher};
use crate::integers::{ANY_CPU, Scan};

/// Queries between two stages.
const STAGE: usize = 32;

/// Queries of one kind other than `Select0`, which bisects, and the place for their answers.
pub(crate) struct Many<'s>(pub &'s Compressed<'s>, pub Question, pub &'s [u64], pub &'s mut [u64]);

impl Job for Many<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let (Self(index, question, queries, answers), ops) = (self, Scan::Halve(ops));
        // The commonest get loops of their own.
        match (index.has_runs(), question) {
            (false, Question::Rank) => index.pipeline(ops, false, Question::Rank, queries, answers),
            (false, Question::Select1) => {
                index.pipeline(ops, false, Question::Select1, queries, answers)
            }
            (false, Question::Next) => index.pipeline(ops, false, Question::Next, queries, answers),
            (true, Question::Rank) => index.pipeline(ops, true, Question::Rank, queries, answers),
            _ => index.pipeline(ops, true, question, queries, answers),
        }
    }
}

impl Compressed<'_> {
    /// The stages of [`prefetch`](Self::prefetch).
    pub(crate) const STAGES: u8 = 4;

    #[inline(always)]
    fn pipeline<K: Ops>(
        &self,
        ops: Scan<K>,
        has_runs: bool,
        question: Question,
        queries: &[u64],
        answers: &mut [u64],
    ) {
        let (ranks, prefetcher) = (self.ranks.as_ref().filter(|_| has_runs), &mut IntoCache);
        let (answers, stage) = (&mut answers[..queries.len()], STAGE.min(queries.len()));
        let mut under_way = [Found::default(); 4 * STAGE];
        for step in 0..queries.len() + if ranks.is_some() { 4 * stage } else { 2 * stage } {
            let at = |stages: usize| {
                let at = step.wrapping_sub(stages * stage);
                Some((at, *queries.get(at)?))
            };
            if let Some((_, argument)) = at(0) {
                self.prefetch_start(prefetcher, question, argument, 0);
            }
            if let Some((_, argument)) = at(1) {
                self.prefetch_start(prefetcher, question, argument, 1);
            }
            if let Some((at, argument)) = at(2) {
                match (self.admit(question, argument), ranks) {
                    (Err(answer), _) => answers[at] = answer,
                    (Ok(argument), None) => answers[at] = self.on_sparse(ops, question, argument),
                    (Ok(argument), Some(ranks)) => {
                        let found = self.start(ops, ranks, question, argument);
                        self.prefetch_finish(prefetcher, ranks, question, found, 0);
                        under_way[at % (4 * STAGE)] = found;
                    }
                }
            }
            let Some(ranks) = ranks else { continue };
            if let Some((at, _)) = at(3) {
                self.prefetch_finish(prefetcher, ranks, question, under_way[at % (4 * STAGE)], 1);
            }
            if let Some((at, argument)) = at(4)
                && let Ok(argument) = self.admit(question, argument)
            {
                answers[at] =
                    self.finish(ops, ranks, question, argument, under_way[at % (4 * STAGE)]);
            }
        }
    }

    /// Prefetches what a query reads at one stage. Each reads what those before it prefetched.
    pub(crate) fn prefetch(
        &self,
        prefetcher: &mut impl Prefetcher,
        question: Question,
        argument: u64,
        stage: u8,
    ) {
        match (self.admit(question, argument), &self.ranks) {
            (Ok(argument), _) if stage < 2 => {
                self.prefetch_start(prefetcher, question, argument, stage)
            }
            (Ok(argument), Some(ranks)) => {
                let found = self.start(ANY_CPU, ranks, question, argument);
                self.prefetch_finish(prefetcher, ranks, question, found, stage - 2);
            }
            _ => {}
        }
    }
}
