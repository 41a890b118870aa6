//! The single queries, compiled for each kernel and form and chosen once, at open.

use std::marker::PhantomData;

use crate::arch::{Cpu, Job, Ops};
use crate::form::{Form, FormId, with_form};
use crate::sections::Sections;
use crate::{rank, select};

type Query<Answer> = unsafe fn(&Sections<'_>, u64) -> Answer;

/// Functions for a kernel that this CPU is known to run.
#[derive(Clone, Copy)]
pub(crate) struct Dispatch {
    rank1: Query<u64>,
    /// For zeros, then for ones.
    select: [Query<Option<u64>>; 2],
}

impl Dispatch {
    pub(crate) fn new(cpu: Cpu, form: FormId) -> Self {
        cpu.run(Choose(form))
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, sections: &Sections<'_>, position: u64) -> u64 {
        // A call would halve the queries that a caller's loop has in flight.
        #[cfg(target_arch = "x86_64")]
        {
            use crate::form::{Interleaved, Plain};
            if let Some((ops, block, offset)) = sections.locate_avx512::<Interleaved>(position) {
                return rank::rank1_in(ops, block, offset, position);
            }
            if let Some((ops, block, offset)) = sections.locate_avx512::<Plain>(position) {
                return rank::rank1_in(ops, block, offset, position);
            }
        }
        // SAFETY: `Choose` made the function while it held proof of the function's kernel.
        unsafe { (self.rank1)(sections, position) }
    }

    #[inline(always)]
    pub(crate) fn select(&self, sections: &Sections<'_>, bit: bool, rank: u64) -> Option<u64> {
        // SAFETY: `Choose` made the function while it held proof of the function's kernel.
        unsafe { (self.select[usize::from(bit)])(sections, rank) }
    }
}

struct Choose(FormId);

impl Job for Choose {
    type Output = Dispatch;

    fn run<K: Ops>(self, _proof: K) -> Dispatch {
        with_form!(self.0, F => Dispatch {
            rank1: enter_rank1::<K, F>,
            select: [enter_select::<K, F, false>, enter_select::<K, F, true>],
        })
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
unsafe fn enter_select<K: Ops, F: Form, const BIT: bool>(
    sections: &Sections<'_>,
    rank: u64,
) -> Option<u64> {
    // SAFETY: the caller's promise.
    unsafe { K::assume() }.run(Select::<F, BIT>(sections, rank, PhantomData))
}

struct Rank1<'s, F>(&'s Sections<'s>, u64, PhantomData<F>);

impl<F: Form> Job for Rank1<'_, F> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        rank::rank1::<K, F>(ops, self.0, self.1)
    }
}

struct Select<'s, F, const BIT: bool>(&'s Sections<'s>, u64, PhantomData<F>);

impl<F: Form, const BIT: bool> Job for Select<'_, F, BIT> {
    type Output = Option<u64>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Option<u64> {
        select::select::<K, F, BIT>(ops, self.0, self.1)
    }
}
