//! Select as a software pipeline: each stage prefetches what a later stage will read.
//!
//! Queries whose prediction missed are set aside, and settled together.

use std::marker::PhantomData;

use super::batch::prefetch_block;
use super::block::{onward, refine, select_in};
use super::packing::Packing;
use super::predict::{self, Aim, NO_BLOCK, Prediction};
use super::search::{TOGETHER, search_together};
use super::sections::Dense;
use super::superblock;
use crate::arch::{IntoCache, Job, Ops, Prefetcher, rarely};

/// Queries that take each stage together. A prefetch holds its place in the CPU's window until its
/// page is found, and only prefetches that stand side by side find theirs at the same time.
const BURST: usize = 6;

/// Bursts between two stages: enough to cover a miss to memory.
const STAGE: usize = 4;

/// Further blocks that a miss tries before it is searched for.
const RETRIES: usize = 2;

/// Marks, in place of a block, an answer that the span samples list.
const LISTED: u64 = 1 << 63;

/// Ranks, all in range, and the place for their answers. Until a query is answered, its place
/// holds the block to try.
pub(crate) struct Selects<'s, P, const BIT: bool> {
    dense: &'s Dense<'s>,
    ranks: &'s [u64],
    answers: &'s mut [u64],
    packing: PhantomData<P>,
}

/// Prefetches what a select reads at one of three stages. Each reads what the one before prefetched.
pub(crate) fn prefetch<P: Packing>(
    dense: &Dense<'_>,
    prefetcher: &mut impl Prefetcher,
    bit: bool,
    rank: u64,
    stage: u8,
) {
    let samples = dense.samples(bit);
    match stage {
        0 => samples.prefetch(prefetcher, samples.has_direct(), rank),
        1 => samples.prefetch_spans(prefetcher, rank),
        _ if samples.is_complete() => {}
        _ => prefetch_block::<P>(
            dense,
            prefetcher,
            predict::block::<P>(dense, bit, rank, Aim::Holder),
        ),
    }
}

impl<P: Packing, const BIT: bool> Job for Selects<'_, P, BIT> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let samples = self.dense.samples(BIT);
        match samples.has_direct() {
            _ if samples.is_complete() => {
                for (&rank, answer) in self.ranks.iter().zip(self.answers) {
                    *answer =
                        samples.high(rank).map_or(0, |high| high[0].get().min(self.dense.len - 1));
                }
            }
            true => self.pipeline::<K, true>(ops),
            false => self.pipeline::<K, false>(ops),
        }
    }
}

impl<'s, P: Packing, const BIT: bool> Selects<'s, P, BIT> {
    pub(crate) fn new(dense: &'s Dense<'s>, ranks: &'s [u64], answers: &'s mut [u64]) -> Self {
        Self { dense, ranks, answers, packing: PhantomData }
    }

    #[inline(always)]
    fn pipeline<K: Ops, const DIRECT: bool>(self, ops: K) {
        let Self { dense: original, ranks, answers, .. } = self;
        // A copy cannot be changed by the stores of answers, so its fields stay in registers. Calls
        // get the original, so that the copy need not exist in memory.
        let dense = &{ *original };
        let (samples, prefetcher) = (dense.samples(BIT), &mut IntoCache);
        let bursts = ranks.as_chunks::<BURST>().0;
        // A short batch has no steps in which every stage is idle.
        let stage = STAGE.min(bursts.len());
        let last_stage = if P::PLAIN { 3 * stage } else { 2 * stage };
        let (mut missed, mut misses) = ([0; TOGETHER], 0);
        let settle = |answers: &mut [u64], missed: &mut [usize]| {
            ops.run(Settle(Selects::<P, BIT>::new(original, ranks, answers), missed));
        };
        // The queries after the last whole burst start as misses.
        for at in bursts.len() * BURST..ranks.len() {
            answers[at] = predict::<P, DIRECT>(dense, BIT, ranks[at]);
            prefetch_block::<P>(dense, prefetcher, answers[at]);
            (missed[misses], misses) = (at, misses + 1);
        }

        for step in 0..bursts.len() + last_stage {
            let places = &mut answers.as_chunks_mut::<BURST>().0[..bursts.len()];
            let behind = |steps: usize| {
                let at = step.wrapping_sub(steps);
                Some((at, bursts.get(at)?))
            };
            if let Some((at, burst)) = behind(stage) {
                for (&rank, place) in burst.iter().zip(&mut places[at]) {
                    *place = predict::<P, DIRECT>(dense, BIT, rank);
                }
                if !P::PLAIN {
                    places[at]
                        .iter()
                        .for_each(|&block| dense.prefetch_bits::<P>(prefetcher, block));
                }
                places[at].iter().for_each(|&block| dense.prefetch_ranks::<P>(prefetcher, block));
            }
            if let Some((_, burst)) = behind(0) {
                for &rank in burst {
                    samples.prefetch(prefetcher, DIRECT, rank);
                    if !DIRECT && !samples.exist() {
                        prefetcher.prefetch(
                            dense.ranks(),
                            superblock::reach(dense, BIT, rank as i64) as u64,
                        );
                    }
                }
            }
            if !DIRECT
                && samples.has_spans()
                && let Some((_, burst)) = behind(stage / 2)
            {
                burst.iter().for_each(|&rank| samples.prefetch_spans(prefetcher, rank));
            }
            if P::PLAIN
                && let Some((at, burst)) = behind(2 * stage)
            {
                for (&rank, place) in burst.iter().zip(&mut places[at]) {
                    *place = refine::<K, P>(ops, dense, BIT, rank, *place);
                }
                places[at].iter().for_each(|&block| dense.prefetch_bits::<P>(prefetcher, block));
            }
            let Some((at, burst)) = behind(last_stage) else { continue };
            for (nth, (&rank, place)) in burst.iter().zip(&mut places[at]).enumerate() {
                if !attempt::<K, P>(ops, dense, BIT, rank, place) {
                    (missed[misses % TOGETHER], misses) = (at * BURST + nth, misses + 1);
                }
            }
            if misses + BURST > TOGETHER {
                settle(answers, &mut missed[..std::mem::take(&mut misses)]);
            }
        }
        if misses > 0 {
            settle(answers, &mut missed[..misses]);
        }
    }
}

/// `DIRECT` says whether there are direct samples, which get a pipeline of their own.
#[inline(always)]
fn predict<P: Packing, const DIRECT: bool>(dense: &Dense<'_>, bit: bool, rank: u64) -> u64 {
    match DIRECT {
        true => predict::by_direct_samples::<P>(dense, bit, rank, Aim::Holder).unwrap_or(NO_BLOCK),
        false if !P::PLAIN && dense.samples(bit).has_spans() => {
            match predict::by_other_samples::<P>(dense, bit, rank, Aim::Holder) {
                Some(Prediction::Block(block)) => block,
                Some(Prediction::Answer(position)) => LISTED | position,
                None => NO_BLOCK,
            }
        }
        false => predict::block::<P>(dense, bit, rank, Aim::Holder),
    }
}

/// Tries the block in `place`, and says whether it has left the answer there. If not, it leaves
/// and prefetches the next block to try.
#[inline(always)]
fn attempt<K: Ops, P: Packing>(
    ops: K,
    dense: &Dense<'_>,
    bit: bool,
    rank: u64,
    place: &mut u64,
) -> bool {
    let Some(block) = dense.block::<P>(*place) else {
        let is_listed = (*place ^ LISTED) < dense.len;
        *place ^= if is_listed { LISTED } else { 0 };
        return is_listed;
    };
    if let Some(position) = select_in(ops, dense, bit, rank, block) {
        *place = position;
        return true;
    }
    rarely();
    *place = onward(block, bit, rank);
    dense.prefetch_bits::<P>(&mut IntoCache, *place);
    false
}

/// A batch, and those of its queries that have missed.
struct Settle<'s, P, const BIT: bool>(Selects<'s, P, BIT>, &'s mut [usize]);

impl<P: Packing, const BIT: bool> Job for Settle<'_, P, BIT> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self(Selects { dense, ranks, answers, .. }, mut missed) = self;
        for _ in 0..RETRIES {
            let mut misses = 0;
            for nth in 0..missed.len() {
                let at = missed[nth];
                if !attempt::<K, P>(ops, dense, BIT, ranks[at], &mut answers[at]) {
                    (missed[misses], misses) = (at, misses + 1);
                }
            }
            missed = &mut missed[..misses];
        }
        if !missed.is_empty() {
            search_together::<K, P, BIT>(ops, dense, ranks, answers, missed);
        }
    }
}
