//! Batches of the queries that start from a position. Each prefetches for a later one.

use std::marker::PhantomData;

use super::packing::{Packing, with_packing};
use super::sections::Dense;
use super::{get, rank};
use crate::arch::{IntoCache, Job, Ops, Prefetcher};

/// Queries between a prefetch and its use: enough to cover a miss to memory.
const AHEAD: usize = 64;

/// Queries that are prefetched side by side, and then answered.
const BURST: usize = 4;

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

/// Prefetches what a rank reads.
#[inline(always)]
pub(crate) fn prefetch_position(
    dense: &Dense<'_>,
    prefetcher: &mut impl Prefetcher,
    position: u64,
) {
    with_packing!(dense.packing, P => prefetch_block::<P>(dense, prefetcher, P::block_of(position)));
}

/// Prefetches the bits and the ranks of a block, which need not exist.
#[inline(always)]
pub(crate) fn prefetch_block<P: Packing>(
    dense: &Dense<'_>,
    prefetcher: &mut impl Prefetcher,
    block: u64,
) {
    dense.prefetch_bits::<P>(prefetcher, block);
    dense.prefetch_ranks::<P>(prefetcher, block);
}

impl<Query, Answer, P: Packing> Batch<'_, Query, Answer, P> {
    /// A pipeline of two stages, for queries that start from a position.
    #[inline(always)]
    fn each(self, prefetch: impl Fn(&Dense<'_>, u64), answer: impl Fn(&Dense<'_>, u64) -> Answer) {
        let Self { dense, queries, answers, .. } = self;
        // A copy cannot be changed by the stores of answers, so its fields stay in registers.
        let dense = &{ *dense };
        for &position in queries.iter().take(AHEAD) {
            prefetch(dense, position);
        }
        let later = queries.get(AHEAD..).unwrap_or_default().as_chunks::<BURST>().0;
        let (answers, last_answers) = answers.split_at_mut(later.len() * BURST);
        let bursts = queries.as_chunks::<BURST>().0.iter().zip(answers.as_chunks_mut::<BURST>().0);
        for ((burst, places), later) in bursts.zip(later) {
            for &position in later {
                prefetch(dense, position);
            }
            for (&position, place) in burst.iter().zip(places) {
                *place = answer(dense, position);
            }
        }
        for (&position, place) in queries[later.len() * BURST..].iter().zip(last_answers) {
            *place = answer(dense, position);
        }
    }

    #[inline(always)]
    fn each_with_rank<K: Ops>(self, answer: impl Fn(&Dense<'_>, u64) -> Answer) {
        let prefetches_ranks = P::PLAIN || size_of_val(self.dense.ranks()) > K::CACHED_BYTES;
        self.each(
            #[inline(always)]
            |dense, position| match prefetches_ranks {
                true => prefetch_block::<P>(dense, &mut IntoCache, P::block_of(position)),
                false => dense.prefetch_bits::<P>(&mut IntoCache, P::block_of(position)),
            },
            answer,
        );
    }
}

impl<P: Packing> Job for Batch<'_, Get, bool, P> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, _: K) {
        self.each(
            |dense, position| dense.prefetch_bits::<P>(&mut IntoCache, P::block_of(position)),
            |dense, position| get::get_in::<P>(dense, position) == Some(true),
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
                let bit = get::get_in::<P>(dense, position) == Some(true);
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
