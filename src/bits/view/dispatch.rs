//! The single queries, compiled for each kernel and layout and chosen once, at open.

use std::marker::PhantomData;

#[cfg(target_arch = "x86_64")]
use crate::arch::avx2::Avx2;
use crate::arch::{Cpu, Job, Ops};
use crate::bits::compressed::{Compressed, NONE, Question};
use crate::bits::dense::inline::Inline;
use crate::bits::dense::packing::{Packing, with_packing};
use crate::bits::dense::search::search_on;
use crate::bits::dense::sections::Dense;
use crate::bits::dense::{rank, select};

/// An index's sections. In a compressed layout `dense` has only the counts, so the dense queries
/// that are tried first find nothing, and pay for no test of the layout.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub dense: Dense<'a>,
    pub compressed: Option<Compressed<'a>>,
}

impl Parts<'_> {
    /// About whether it fits in the second-level cache.
    pub(super) fn fits_in_cache(&self) -> bool {
        self.compressed.map_or(self.dense.len, |compressed| 16 * compressed.pieces()) < 8 << 20
    }
}

/// It gives [`NONE`] where there is no answer.
type Function = unsafe fn(&Parts<'_>, u64) -> u64;

/// Code for a kernel that this CPU is known to run.
#[derive(Clone, Copy)]
pub(crate) struct Dispatch<'a> {
    functions: Functions,
    inline: Inline<'a>,
    cpu: Cpu,
    /// The ones of a sparse index, if this CPU has AVX2 with `pdep`, and otherwise 0. Its select is
    /// so short that a call would add a fifth.
    #[cfg(target_arch = "x86_64")]
    sparse_limit: u64,
}

#[derive(Clone, Copy)]
struct Functions {
    rank1: Function,
    /// For zeros, then for ones.
    select: [Function; 2],
    /// In a compressed layout.
    next1: Option<Function>,
}

pub(super) fn found(answer: u64) -> Option<u64> {
    (answer != NONE).then_some(answer)
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(cpu: Cpu, parts: &Parts<'a>) -> Self {
        Self {
            functions: cpu.run(Choose(parts)),
            inline: Inline::new(cpu, &parts.dense),
            cpu,
            #[cfg(target_arch = "x86_64")]
            sparse_limit: (parts.compressed.zip(cpu.fast_avx2()))
                .filter(|(index, _)| !index.has_runs())
                .map_or(0, |(index, _)| index.pieces()),
        }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, parts: &Parts<'_>, position: u64) -> u64 {
        match self.inline.rank1(&parts.dense, position) {
            Some(rank) => rank,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.rank1)(parts, position) },
        }
    }

    #[inline(always)]
    pub(crate) fn select(&self, parts: &Parts<'_>, bit: bool, rank: u64) -> Option<u64> {
        match self.inline.select(&parts.dense, bit, rank) {
            Ok(position) => Some(position),
            Err(Some(missed)) => search_on(self.cpu, &parts.dense, bit, rank, missed),
            #[cfg(target_arch = "x86_64")]
            Err(None) if bit && rank < self.sparse_limit => {
                // SAFETY: the invariant of the limit.
                let (ops, sparse) = unsafe {
                    (Avx2::<true>::assume(), parts.compressed.as_ref().unwrap_unchecked())
                };
                Some(sparse.position(ops, rank))
            }
            // SAFETY: as for rank.
            Err(None) => found(unsafe { (self.functions.select[usize::from(bit)])(parts, rank) }),
        }
    }

    /// `None` in a dense layout.
    #[inline(always)]
    pub(crate) fn next1(&self, parts: &Parts<'_>, position: u64) -> Option<Option<u64>> {
        // SAFETY: as for rank.
        Some(found(unsafe { self.functions.next1?(parts, position) }))
    }
}

struct Choose<'s>(&'s Parts<'s>);

impl Job for Choose<'_> {
    type Output = Functions;

    fn run<K: Ops>(self, _proof: K) -> Functions {
        let dense = &self.0.dense;
        match self.0.compressed.map(|compressed| compressed.has_runs()) {
            Some(false) if self.0.fits_in_cache() => {
                Functions { rank1: enter::<K, CachedRank>, ..compressed::<K, false>() }
            }
            Some(false) => compressed::<K, false>(),
            Some(true) => compressed::<K, true>(),
            None => with_packing!(dense.packing, P => Functions {
                rank1: enter::<K, Rank1<P>>,
                select: [dense_select::<K, P, false>(dense), dense_select::<K, P, true>(dense)],
                next1: None,
            }),
        }
    }
}

fn compressed<K: Ops, const RUNS: bool>() -> Functions {
    Functions {
        rank1: enter::<K, Ask<RUNS, 0>>,
        select: [enter::<K, Ask<true, 1>>, enter::<K, Ask<RUNS, 2>>],
        next1: Some(enter::<K, Ask<RUNS, 3>>),
    }
}

fn dense_select<K: Ops, P: Packing, const BIT: bool>(dense: &Dense<'_>) -> Function {
    match dense.samples(BIT).has_two_levels() {
        _ if dense.samples(BIT).is_complete() => {
            |parts, rank| select::look_up::<BIT>(&parts.dense, rank).unwrap_or(NONE)
        }
        true => enter::<K, Select<P, BIT, true>>,
        false => enter::<K, Select<P, BIT, false>>,
    }
}

trait Query {
    fn answer<K: Ops>(ops: K, parts: &Parts<'_>, argument: u64) -> u64;
}

/// # Safety
/// The CPU must have the features of `K`.
unsafe fn enter<K: Ops, Q: Query>(parts: &Parts<'_>, argument: u64) -> u64 {
    struct Call<'s, Q>(&'s Parts<'s>, u64, PhantomData<Q>);

    impl<Q: Query> Job for Call<'_, Q> {
        type Output = u64;

        #[inline(always)]
        fn run<K: Ops>(self, ops: K) -> u64 {
            Q::answer(ops, self.0, self.1)
        }
    }
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Call::<Q>(parts, argument, PhantomData))
}

struct Rank1<P>(PhantomData<P>);

impl<P: Packing> Query for Rank1<P> {
    #[inline(always)]
    fn answer<K: Ops>(ops: K, parts: &Parts<'_>, position: u64) -> u64 {
        rank::rank1::<K, P>(ops, &parts.dense, position)
    }
}

struct Select<P, const BIT: bool, const TWO_LEVELS: bool>(PhantomData<P>);

impl<P: Packing, const BIT: bool, const TWO_LEVELS: bool> Query for Select<P, BIT, TWO_LEVELS> {
    #[inline(always)]
    fn answer<K: Ops>(ops: K, parts: &Parts<'_>, rank: u64) -> u64 {
        select::select::<K, P, BIT, TWO_LEVELS>(ops, &parts.dense, rank).unwrap_or(NONE)
    }
}

/// One of four questions, on a compressed layout.
struct Ask<const RUNS: bool, const WHICH: usize>;

impl<const RUNS: bool, const WHICH: usize> Query for Ask<RUNS, WHICH> {
    #[inline(always)]
    fn answer<K: Ops>(ops: K, parts: &Parts<'_>, argument: u64) -> u64 {
        let question =
            [Question::Rank, Question::Select0, Question::Select1, Question::Next][WHICH];
        let Some(compressed) = &parts.compressed else { return NONE };
        compressed.answer(ops, RUNS, question, argument)
    }
}

struct CachedRank;

impl Query for CachedRank {
    #[inline(always)]
    fn answer<K: Ops>(ops: K, parts: &Parts<'_>, position: u64) -> u64 {
        let Some(sparse) = &parts.compressed else { return NONE };
        sparse.rank_in_cache(ops, position)
    }
}
