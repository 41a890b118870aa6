//! Batches as software pipelines: each stage prefetches what a later stage will read.

use std::marker::PhantomData;

use crate::arch::{Job, Ops};
use crate::error::{Error, ErrorKind, Result};
use crate::form::Form;
use crate::sections::Sections;
use crate::select::{look_up, predict, refine, search, try_block};
use crate::{rank, words};

/// Queries between a prefetch and its use: enough to cover a miss to memory.
const AHEAD: usize = 64;

/// The same for each stage of select, whose queries take longer.
const STAGE: usize = 32;

/// Missed selects that wait while the block next to each is fetched.
const WAITING: usize = 4;

/// Queries of one kind, and the place for their answers.
pub(crate) struct Batch<'s, Query, Answer, F> {
    sections: &'s Sections<'s>,
    queries: &'s [u64],
    answers: &'s mut [Answer],
    kind: PhantomData<(Query, F)>,
}

pub(crate) struct Get;
pub(crate) struct Rank<const BIT: bool>;
pub(crate) struct Select<const BIT: bool>;

impl<'s, Query, Answer, F> Batch<'s, Query, Answer, F> {
    #[track_caller]
    pub(crate) fn new(
        sections: &'s Sections<'s>,
        queries: &'s [u64],
        answers: &'s mut [Answer],
    ) -> Self {
        assert_eq!(queries.len(), answers.len(), "a batch needs as many answers as queries");
        Self { sections, queries, answers, kind: PhantomData }
    }
}

#[cold]
fn out_of_range(at: usize, found: u64, limit: u64) -> Error {
    ErrorKind::OutOfRange { at, found, limit }.into()
}

#[inline(always)]
pub(crate) fn prefetch<F: Form>(sections: &Sections<'_>, position: u64) {
    let block = F::block_of(position);
    sections.prefetch_bits::<F>(block);
    sections.prefetch_ranks::<F>(block);
}

impl<F: Form> Batch<'_, Get, bool, F> {
    pub(crate) fn run(self) -> Result<()> {
        let Self { sections, queries, answers, .. } = self;
        for (at, (&position, answer)) in queries.iter().zip(answers).enumerate() {
            if let Some(&later) = queries.get(at + AHEAD) {
                sections.prefetch_bits::<F>(F::block_of(later));
            }
            *answer = words::get::<F>(sections, position)
                .ok_or_else(|| out_of_range(at, position, sections.len))?;
        }
        Ok(())
    }
}

impl<F: Form, const BIT: bool> Job for Batch<'_, Rank<BIT>, u64, F> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { sections, queries, answers, .. } = self;
        // A copy cannot be changed by the stores of answers, so its fields stay in registers.
        let sections = &{ *sections };
        for &position in queries.iter().take(AHEAD) {
            prefetch::<F>(sections, position);
        }
        let later = queries.get(AHEAD..).unwrap_or_default();
        for ((&position, &later), answer) in queries.iter().zip(later).zip(&mut *answers) {
            prefetch::<F>(sections, later);
            *answer = rank::rank::<K, F, BIT>(ops, sections, position);
        }
        for (&position, answer) in queries.iter().zip(answers).skip(later.len()) {
            *answer = rank::rank::<K, F, BIT>(ops, sections, position);
        }
    }
}

impl<F: Form, const BIT: bool> Job for Batch<'_, Select<BIT>, u64, F> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Result<()> {
        let Self { sections, queries, answers, .. } = self;
        match sections.samples(BIT).has_two_levels() {
            _ if sections.samples(BIT).is_complete() => {
                look_up_all::<BIT>(sections, queries, answers)
            }
            true => select_all::<K, F, BIT, true>(ops, sections, queries, answers),
            false => select_all::<K, F, BIT, false>(ops, sections, queries, answers),
        }
    }
}

fn look_up_all<const BIT: bool>(
    sections: &Sections<'_>,
    queries: &[u64],
    answers: &mut [u64],
) -> Result<()> {
    for (at, (&rank, answer)) in queries.iter().zip(answers).enumerate() {
        *answer = look_up::<BIT>(sections, rank)
            .ok_or_else(|| out_of_range(at, rank, sections.count(BIT)))?;
    }
    Ok(())
}

/// Until a query is answered, its place in `answers` holds its predicted block.
#[inline(always)]
fn select_all<K: Ops, F: Form, const BIT: bool, const TWO_LEVELS: bool>(
    ops: K,
    original: &Sections<'_>,
    queries: &[u64],
    answers: &mut [u64],
) -> Result<()> {
    // As for rank. Calls get the original, so that the copy need not exist in memory.
    let sections = &{ *original };
    let (limit, samples) = (sections.count(BIT), sections.samples(BIT));
    let answers = &mut answers[..queries.len()];
    let last_stage = if F::PLAIN { 3 * STAGE } else { 2 * STAGE };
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
            answers[at] = predict::<F, TWO_LEVELS>(sections, BIT, rank, false);
            sections.prefetch_ranks::<F>(answers[at]);
            if !F::PLAIN {
                sections.prefetch_bits::<F>(answers[at]);
            }
        }
        let at = step.wrapping_sub(2 * STAGE);
        if F::PLAIN
            && let Some(&rank) = queries.get(at)
        {
            answers[at] = refine::<K, F>(ops, sections, BIT, rank, answers[at]);
            sections.prefetch_bits::<F>(answers[at]);
        }
        let at = step.wrapping_sub(last_stage);
        let Some(&rank) = queries.get(at) else { continue };
        if let Some(position) = try_block::<K, F>(ops, sections, BIT, rank, answers[at]) {
            answers[at] = position;
            continue;
        }
        answers[at] = neighbour::<F>(sections, BIT, rank, answers[at]);
        if let Some(oldest) = waiting[misses % WAITING].replace(at) {
            answers[oldest] = retry::<K, F, BIT>(ops, original, queries[oldest], answers[oldest]);
        }
        misses += 1;
    }
    for at in waiting.into_iter().flatten() {
        answers[at] = retry::<K, F, BIT>(ops, original, queries[at], answers[at]);
    }
    Ok(())
}

/// Prefetches and returns the block beside `missed` on the side of the answer.
#[inline(always)]
fn neighbour<F: Form>(sections: &Sections<'_>, bit: bool, rank: u64, missed: u64) -> u64 {
    let Some(block) = sections.block::<F>(missed) else { return missed };
    let next = if block.rank(bit) <= rank { missed + 1 } else { missed.wrapping_sub(1) };
    sections.prefetch_bits::<F>(next);
    next
}

#[inline(always)]
fn retry<K: Ops, F: Form, const BIT: bool>(
    ops: K,
    sections: &Sections<'_>,
    rank: u64,
    block: u64,
) -> u64 {
    match try_block::<K, F>(ops, sections, BIT, rank, block) {
        Some(position) => position,
        // The rank is known to be in range, so there is an answer.
        None => search::<K, F, BIT>(ops, sections, rank, block).unwrap_or(0),
    }
}
