//! Batches as software pipelines: each stage prefetches what a later stage will read.

use std::marker::PhantomData;

use super::guess::{predict, refine, try_block};
use super::packing::Packing;
use super::search::search;
use super::sections::Dense;
use super::select::look_up;
use super::{get, rank};
use crate::arch::{Job, Ops};
use crate::error::{Error, ErrorKind, Result};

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
    kind: PhantomData<(Query, P)>,
}

pub(crate) struct Get;
pub(crate) struct Rank<const BIT: bool>;
pub(crate) struct Select<const BIT: bool>;

impl<'s, Query, Answer, P> Batch<'s, Query, Answer, P> {
    #[track_caller]
    pub(crate) fn new(dense: &'s Dense<'s>, queries: &'s [u64], answers: &'s mut [Answer]) -> Self {
        assert_eq!(queries.len(), answers.len(), "a batch needs as many answers as queries");
        Self { dense, queries, answers, kind: PhantomData }
    }
}

#[cold]
fn out_of_range(at: usize, found: u64, limit: u64) -> Error {
    ErrorKind::OutOfRange { at, found, limit }.into()
}

#[inline(always)]
pub(crate) fn prefetch<P: Packing>(dense: &Dense<'_>, position: u64) {
    let block = P::block_of(position);
    dense.prefetch_bits::<P>(block);
    dense.prefetch_ranks::<P>(block);
}

impl<P: Packing> Batch<'_, Get, bool, P> {
    pub(crate) fn run(self) -> Result<()> {
        let Self { dense, queries, answers, .. } = self;
        for (at, (&position, answer)) in queries.iter().zip(answers).enumerate() {
            if let Some(&later) = queries.get(at + AHEAD) {
                dense.prefetch_bits::<P>(P::block_of(later));
            }
            *answer = get::get::<P>(dense, position)
                .ok_or_else(|| out_of_range(at, position, dense.len))?;
        }
        Ok(())
    }
}

impl<P: Packing, const BIT: bool> Job for Batch<'_, Rank<BIT>, u64, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { dense, queries, answers, .. } = self;
        // A copy cannot be changed by the stores of answers, so its fields stay in registers.
        let dense = &{ *dense };
        for &position in queries.iter().take(AHEAD) {
            prefetch::<P>(dense, position);
        }
        let later = queries.get(AHEAD..).unwrap_or_default();
        for ((&position, &later), answer) in queries.iter().zip(later).zip(&mut *answers) {
            prefetch::<P>(dense, later);
            *answer = rank::rank::<K, P, BIT>(ops, dense, position);
        }
        for (&position, answer) in queries.iter().zip(answers).skip(later.len()) {
            *answer = rank::rank::<K, P, BIT>(ops, dense, position);
        }
    }
}

impl<P: Packing, const BIT: bool> Job for Batch<'_, Select<BIT>, u64, P> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Result<()> {
        let Self { dense, queries, answers, .. } = self;
        match dense.samples(BIT).has_two_levels() {
            _ if dense.samples(BIT).is_complete() => look_up_all::<BIT>(dense, queries, answers),
            true => select_all::<K, P, BIT, true>(ops, dense, queries, answers),
            false => select_all::<K, P, BIT, false>(ops, dense, queries, answers),
        }
    }
}

fn look_up_all<const BIT: bool>(
    dense: &Dense<'_>,
    queries: &[u64],
    answers: &mut [u64],
) -> Result<()> {
    for (at, (&rank, answer)) in queries.iter().zip(answers).enumerate() {
        *answer =
            look_up::<BIT>(dense, rank).ok_or_else(|| out_of_range(at, rank, dense.count(BIT)))?;
    }
    Ok(())
}

/// Until a query is answered, its place in `answers` holds its predicted block.
#[inline(always)]
fn select_all<K: Ops, P: Packing, const BIT: bool, const TWO_LEVELS: bool>(
    ops: K,
    original: &Dense<'_>,
    queries: &[u64],
    answers: &mut [u64],
) -> Result<()> {
    // As for rank. Calls get the original, so that the copy need not exist in memory.
    let dense = &{ *original };
    let (limit, samples) = (dense.count(BIT), dense.samples(BIT));
    let answers = &mut answers[..queries.len()];
    let last_stage = if P::PLAIN { 3 * STAGE } else { 2 * STAGE };
    let mut waiting = [None; WAITING];
    let mut misses = 0;

    for step in 0..queries.len() + last_stage {
        if let Some(&rank) = queries.get(step) {
            if rank >= limit {
                return Err(out_of_range(step, rank, limit));
            }
            samples.prefetch::<TWO_LEVELS>(rank);
        }
        let at = step.wrapping_sub(STAGE);
        if let Some(&rank) = queries.get(at) {
            answers[at] = predict::<P, TWO_LEVELS>(dense, BIT, rank, false);
            dense.prefetch_ranks::<P>(answers[at]);
            if !P::PLAIN {
                dense.prefetch_bits::<P>(answers[at]);
            }
        }
        let at = step.wrapping_sub(2 * STAGE);
        if P::PLAIN
            && let Some(&rank) = queries.get(at)
        {
            answers[at] = refine::<K, P>(ops, dense, BIT, rank, answers[at]);
            dense.prefetch_bits::<P>(answers[at]);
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
    Ok(())
}

/// Prefetches and returns the block beside `missed` on the side of the answer.
#[inline(always)]
fn neighbour<P: Packing>(dense: &Dense<'_>, bit: bool, rank: u64, missed: u64) -> u64 {
    let Some(block) = dense.block::<P>(missed) else { return missed };
    let next = if block.rank(bit) <= rank { missed + 1 } else { missed.wrapping_sub(1) };
    dense.prefetch_bits::<P>(next);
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
