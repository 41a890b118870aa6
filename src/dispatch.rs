//! The single queries, compiled for each kernel and form and chosen once, at open.

use std::marker::PhantomData;

use crate::arch::{Cpu, Job, Ops};
use crate::form::{Form, with_form};
use crate::inline::Inline;
use crate::sections::Sections;
use crate::{rank, select};

type Query<Answer> = unsafe fn(&Sections<'_>, u64) -> Answer;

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
    pub(crate) fn new(cpu: Cpu, sections: &Sections<'a>) -> Self {
        Self { functions: cpu.run(Choose(sections)), inline: Inline::new(cpu, sections) }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, sections: &Sections<'_>, position: u64) -> u64 {
        match self.inline.rank1(position) {
            Some(rank) => rank,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.rank1)(sections, position) },
        }
    }

    #[inline(always)]
    pub(crate) fn select(&self, sections: &Sections<'_>, bit: bool, rank: u64) -> Option<u64> {
        match self.inline.select(sections, bit, rank) {
            Some(answer) => answer,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.select[usize::from(bit)])(sections, rank) },
        }
    }
}

struct Choose<'s>(&'s Sections<'s>);

impl Job for Choose<'_> {
    type Output = Functions;

    fn run<K: Ops>(self, _proof: K) -> Functions {
        with_form!(self.0.form, F => Functions {
            rank1: enter_rank1::<K, F>,
            select: [choose_select::<K, F, false>(self.0), choose_select::<K, F, true>(self.0)],
        })
    }
}

fn choose_select<K: Ops, F: Form, const BIT: bool>(sections: &Sections<'_>) -> Query<Option<u64>> {
    match sections.samples(BIT).has_two_levels() {
        _ if sections.samples(BIT).is_complete() => select::look_up::<BIT>,
        true => enter_select::<K, F, BIT, true>,
        false => enter_select::<K, F, BIT, false>,
    }
}

/// # Safety
/// The CPU must have the features of `K`.
unsafe fn enter_rank1<K: Ops, F: Form>(sections: &Sections<'_>, position: u64) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Rank1::<F>(sections, position, PhantomData))
}

/// # Safety
/// The CPU must have the features of `K`.
unsafe fn enter_select<K: Ops, F: Form, const BIT: bool, const TWO_LEVELS: bool>(
    sections: &Sections<'_>,
    rank: u64,
) -> Option<u64> {
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Select::<F, BIT, TWO_LEVELS>(sections, rank, PhantomData))
}

struct Rank1<'s, F>(&'s Sections<'s>, u64, PhantomData<F>);

impl<F: Form> Job for Rank1<'_, F> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        rank::rank::<K, F, true>(ops, self.0, self.1)
    }
}

struct Select<'s, F, const BIT: bool, const TWO_LEVELS: bool>(
    &'s Sections<'s>,
    u64,
    PhantomData<F>,
);

impl<F: Form, const BIT: bool, const TWO_LEVELS: bool> Job for Select<'_, F, BIT, TWO_LEVELS> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        select::select::<K, F, BIT, TWO_LEVELS>(ops, self.0, self.1)
    }
}
