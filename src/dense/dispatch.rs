//! The single queries, compiled for each kernel and packing and chosen once, at open.

use std::marker::PhantomData;

use super::inline::Inline;
use super::packing::{Packing, with_packing};
use super::sections::Dense;
use super::{rank, select};
use crate::arch::{Cpu, Job, Ops};

type Query<Answer> = unsafe fn(&Dense<'_>, u64) -> Answer;

/// Code for a kernel that this CPU is known to run.
#[derive(Clone, Copy)]
pub(crate) struct Dispatch<'a> {
    functions: Functions,
    inline: Inline<'a>,
}

#[derive(Clone, Copy)]
struct Functions {
    rank1: Query<u64>,
    /// For zeros, then for ones.
    select: [Query<Option<u64>>; 2],
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(cpu: Cpu, dense: &Dense<'a>) -> Self {
        Self { functions: cpu.run(Choose(dense)), inline: Inline::new(cpu, dense) }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, dense: &Dense<'_>, position: u64) -> u64 {
        match self.inline.rank1(dense, position) {
            Some(rank) => rank,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.rank1)(dense, position) },
        }
    }

    #[inline(always)]
    pub(crate) fn select(&self, dense: &Dense<'_>, bit: bool, rank: u64) -> Option<u64> {
        match self.inline.select(dense, bit, rank) {
            Some(answer) => answer,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.select[usize::from(bit)])(dense, rank) },
        }
    }
}

struct Choose<'s>(&'s Dense<'s>);

impl Job for Choose<'_> {
    type Output = Functions;

    fn run<K: Ops>(self, _proof: K) -> Functions {
        with_packing!(self.0.packing, P => Functions {
            rank1: enter_rank1::<K, P>,
            select: [choose_select::<K, P, false>(self.0), choose_select::<K, P, true>(self.0)],
        })
    }
}

fn choose_select<K: Ops, P: Packing, const BIT: bool>(dense: &Dense<'_>) -> Query<Option<u64>> {
    match dense.samples(BIT).has_two_levels() {
        _ if dense.samples(BIT).is_complete() => select::look_up::<BIT>,
        true => enter_select::<K, P, BIT, true>,
        false => enter_select::<K, P, BIT, false>,
    }
}

/// # Safety
/// The CPU must have the features of `K`.
unsafe fn enter_rank1<K: Ops, P: Packing>(dense: &Dense<'_>, position: u64) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Rank1::<P>(dense, position, PhantomData))
}

/// # Safety
/// The CPU must have the features of `K`.
unsafe fn enter_select<K: Ops, P: Packing, const BIT: bool, const TWO_LEVELS: bool>(
    dense: &Dense<'_>,
    rank: u64,
) -> Option<u64> {
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Select::<P, BIT, TWO_LEVELS>(dense, rank, PhantomData))
}

struct Rank1<'s, P>(&'s Dense<'s>, u64, PhantomData<P>);

impl<P: Packing> Job for Rank1<'_, P> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        rank::rank1::<K, P>(ops, self.0, self.1)
    }
}

struct Select<'s, P, const BIT: bool, const TWO_LEVELS: bool>(&'s Dense<'s>, u64, PhantomData<P>);

impl<P: Packing, const BIT: bool, const TWO_LEVELS: bool> Job for Select<'_, P, BIT, TWO_LEVELS> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        select::select::<K, P, BIT, TWO_LEVELS>(ops, self.0, self.1)
    }
}
