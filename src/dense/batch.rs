//! Batches as software pipelines: each stage prefetches what a later stage will read.

use std::marker::PhantomData;

use super::guess::{predict, refine, try_block};
use super::packing::Packing;
use super::search::search;
use super::sections::Dense;
use super::select::look_up;
use super::{get, rank, superblock};
use crate::arch::{Hint, Job, Ops, Prefetch};

/// Queries between a prefetch and its use: enough to cover a miss to memory.
const AHEAD: usize = 64;

/// The same for each stage of select, whose queries take longer.
const STAGE: usize = 32;

/// Missed selects that wait while the block next to each is fetched.
const WAITING: usize = 4;

/// Queries of one kind, and the place for their answers.
pub(crate) struct Batch<'s, Query, Answer, P> {
    dense: &'s Dense<'s>,
    queries: &'s [u64],
    answers: &'s mut [Answer],
    query: Query,
    packing: PhantomData<P>,
}

pub(crate) struct Get;
pub(crate) struct Rank;
pub(crate) struct Select<const BIT: bool>;

/// The ones before a position, doubled, plus the bit there.
pub(crate) struct GetRank;

/// The nearest one at or after a position, or else at or before it, if the position's own word
/// has it. Otherwise [`FAR`] plus the ones before the position.
pub(crate) struct Near {
    pub forward: bool,
}

pub(crate) const FAR: u64 = 1 << 63;

impl<'s, Query, Answer, P> Batch<'s, Query, Answer, P> {
    pub(crate) fn new(
        query: Query,
        dense: &'s Dense<'s>,
        queries: &'s [u64],
        answers: &'s mut [Answer],
    ) -> Self {
        Self { dense, queries, answers, query, packing: PhantomData }
    }
}

/// Asks for what a rank reads.
#[inline(always)]
pub(crate) fn ask<P: Packing>(dense: &Dense<'_>, hint: &mut impl Hint, position: u64) {
    let block = P::block_of(position);
    dense.ask_bits::<P>(hint, block);
    dense.ask_ranks::<P>(hint, block);
}

/// Asks for what a select reads at one of three stages. Each reads what the one before asked for.
pub(crate) fn ask_select<P: Packing>(
    dense: &Dense<'_>,
    hint: &mut impl Hint,
    bit: bool,
    rank: u64,
    stage: u8,
) {
    let samples = dense.samples(bit);
    match stage {
        0 => samples.ask(hint, true, rank),
        1 => samples.ask_spans(hint, rank),
        _ if samples.is_complete() => {}
        _ => {
            let block = match samples.has_two_levels() {
                true => predict::<P, true>(dense, bit, rank, false),
                false => predict::<P, false>(dense, bit, rank, false),
            };
            dense.ask_bits::<P>(hint, block);
            dense.ask_ranks::<P>(hint, block);
        }
    }
}

impl<Query, Answer, P: Packing> Batch<'_, Query, Answer, P> {
    /// A pipeline of two stages, for queries that start from a position.
    #[inline(always)]
    fn each(self, ask: impl Fn(&Dense<'_>, u64), answer: impl Fn(&Dense<'_>, u64) -> Answer) {
        let Self { dense, queries, answers, .. } = self;
        // A copy cannot be changed by the stores of answers, so its fields stay in registers.
        let dense = &{ *dense };
        for &position in queries.iter().take(AHEAD) {
            ask(dense, position);
        }
        let later = queries.get(AHEAD..).unwrap_or_default();
        let (answers, last_answers) = answers.split_at_mut(later.len());
        for ((&position, &later), place) in queries.iter().zip(later).zip(answers) {
            ask(dense, later);
            *place = answer(dense, position);
        }
        for (&position, place) in queries[later.len()..].iter().zip(last_answers) {
            *place = answer(dense, position);
        }
    }

    #[inline(always)]
    fn each_with_rank<K: Ops>(self, answer: impl Fn(&Dense<'_>, u64) -> Answer) {
        let asks_for_ranks = P::PLAIN || size_of_val(self.dense.ranks()) > K::CACHED_BYTES;
        self.each(
            #[inline(always)]
            |dense, position| match asks_for_ranks {
                true => ask::<P>(dense, &mut Prefetch, position),
                false => dense.ask_bits::<P>(&mut Prefetch, P::block_of(position)),
            },
            answer,
        );
    }
}

impl<P: Packing> Batch<'_, Get, bool, P> {
    pub(crate) fn run(self) {
        self.each(
            |dense, position| dense.ask_bits::<P>(&mut Prefetch, P::block_of(position)),
            |dense, position| get::get::<P>(dense, position) == Some(true),
        );
    }
}

impl<P: Packing> Job for Batch<'_, Rank, u64, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        self.each_with_rank::<K>(
            #[inline(always)]
            |dense, position| rank::rank1::<K, P>(ops, dense, position),
        );
    }
}

impl<P: Packing> Job for Batch<'_, GetRank, u64, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        self.each_with_rank::<K>(
            #[inline(always)]
            |dense, position| {
                let bit = get::get::<P>(dense, position) == Some(true);
                rank::rank1::<K, P>(ops, dense, position) << 1 | u64::from(bit)
            },
        );
    }
}

impl<P: Packing> Job for Batch<'_, Near, u64, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let forward = self.query.forward;
        self.each_with_rank::<K>(
            #[inline(always)]
            |dense, position| {
                let word = get::word_in::<P>(dense, true, position);
                let near =
                    word.and_then(
                        |word| if forward { word.next(position) } else { word.prev(position) },
                    );
                near.unwrap_or_else(
                    #[inline(always)]
                    || FAR + rank::rank1::<K, P>(ops, dense, position),
                )
            },
        );
    }
}

/// Every rank must be in range.
impl<P: Packing, const BIT: bool> Job for Batch<'_, Select<BIT>, u64, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { dense, queries, answers, .. } = self;
        match dense.samples(BIT).has_two_levels() {
            _ if dense.samples(BIT).is_complete() => {
                for (&rank, answer) in queries.iter().zip(answers) {
                    *answer = look_up::<BIT>(dense, rank).unwrap_or(0);
                }
            }
            true => select_all::<K, P, BIT, true>(ops, dense, queries, answers),
            false => select_all::<K, P, BIT, false>(ops, dense, queries, answers),
        }
    }
}

/// Until a query is answered, its place in `answers` holds its predicted block.
#[inline(always)]
fn select_all<K: Ops, P: Packing, const BIT: bool, const TWO_LEVELS: bool>(
    ops: K,
    original: &Dense<'_>,
    queries: &[u64],
    answers: &mut [u64],
) {
    // As for rank. Calls get the original, so that the copy need not exist in memory.
    let dense = &{ *original };
    let (samples, hint) = (dense.samples(BIT), &mut Prefetch);
    let answers = &mut answers[..queries.len()];
    // A short batch has no steps in which every stage is idle.
    let stage = STAGE.min(queries.len());
    let last_stage = if P::PLAIN { 3 * stage } else { 2 * stage };
    let mut waiting = [None; WAITING];
    let mut misses = 0;

    for step in 0..queries.len() + last_stage {
        if let Some(&rank) = queries.get(step) {
            samples.ask(hint, TWO_LEVELS, rank);
            if !TWO_LEVELS && samples.high(rank).is_none() {
                hint.ask(dense.ranks(), superblock::reach(dense, BIT, rank as i64) as u64);
            }
        }
        if !TWO_LEVELS
            && samples.has_spans()
            && let Some(&rank) = queries.get(step.wrapping_sub(stage / 2))
        {
            samples.ask_spans(hint, rank);
        }
        let at = step.wrapping_sub(stage);
        if let Some(&rank) = queries.get(at) {
            answers[at] = predict::<P, TWO_LEVELS>(dense, BIT, rank, false);
            dense.ask_ranks::<P>(hint, answers[at]);
            if !P::PLAIN {
                dense.ask_bits::<P>(hint, answers[at]);
            }
        }
        let at = step.wrapping_sub(2 * stage);
        if P::PLAIN
            && let Some(&rank) = queries.get(at)
        {
            answers[at] = refine::<K, P>(ops, dense, BIT, rank, answers[at]);
            dense.ask_bits::<P>(hint, answers[at]);
        }
        let at = step.wrapping_sub(last_stage);
        let Some(&rank) = queries.get(at) else { continue };
        if let Some(position) = try_block::<K, P>(ops, dense, BIT, rank, answers[at]) {
            answers[at] = position;
            continue;
        }
        answers[at] = neighbour::<P>(dense, BIT, rank, answers[at]);
        if let Some(oldest) = waiting[misses % WAITING].replace(at) {
            answers[oldest] = retry::<K, P, BIT>(ops, original, queries[oldest], answers[oldest]);
        }
        misses += 1;
    }
    for at in waiting.into_iter().flatten() {
        answers[at] = retry::<K, P, BIT>(ops, original, queries[at], answers[at]);
    }
}

/// Prefetches and returns the block beside `missed` on the side of the answer.
#[inline(always)]
fn neighbour<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64, missed: u64) -> u64 {
    let Some(block) = dense.block::<P>(missed) else { return missed };
    let next = if block.rank(bit) <= rank { missed + 1 } else { missed.wrapping_sub(1) };
    dense.ask_bits::<P>(&mut Prefetch, next);
    next
}

#[inline(always)]
fn retry<K: Ops, P: Packing, const BIT: bool>(
    ops: K,
    dense: &Dense<'_>,
    rank: u64,
    block: u64,
) -> u64 {
    match try_block::<K, P>(ops, dense, BIT, rank, block) {
        Some(position) => position,
        // The rank is known to be in range, so there is an answer.
        None => search::<K, P, BIT>(ops, dense, rank, block).unwrap_or(0),
    }
}
