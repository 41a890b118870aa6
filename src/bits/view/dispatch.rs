//! Rank, select and `next1`, by code that is chosen once, at open, for the kernel and the layout.
//!
//! A query first tries the fast path, which inlines into the caller. What that leaves goes to a
//! function that was compiled with the kernel's CPU features.

use super::sections::Sections;
#[cfg(target_arch = "x86_64")]
use crate::arch::avx2::Avx2;
use crate::arch::{Cpu, Job, Ops};
use crate::bits::compressed::{NONE, Question};
use crate::bits::dense::packing::with_packing;
use crate::bits::dense::search::search_on;
use crate::bits::dense::{inline, rank, select::select};

/// It gives [`NONE`] where there is no answer. The CPU must run the kernel that it was compiled for.
type Function = unsafe fn(&Sections<'_>, u64) -> u64;

/// Code for a kernel that this CPU is known to run.
#[derive(Clone, Copy)]
pub(crate) struct Dispatch<'a> {
    functions: Functions,
    /// The fast paths. Their defaults answer nothing.
    rank: inline::Rank<'a>,
    select: inline::Select<'a>,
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
    /// `None` where the position's own word is the place to look first.
    next1: Option<Function>,
}

#[inline(always)]
pub(super) fn found(answer: u64) -> Option<u64> {
    (answer != NONE).then_some(answer)
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(cpu: Cpu, sections: &Sections<'a>) -> Self {
        let dense = sections.dense();
        Self {
            functions: cpu.run(Choose(sections)),
            rank: dense.map_or_else(Default::default, |dense| inline::Rank::new(cpu, dense)),
            select: dense.map_or_else(Default::default, |dense| inline::Select::new(cpu, dense)),
            cpu,
            #[cfg(target_arch = "x86_64")]
            sparse_limit: match (sections, cpu.fast_avx2()) {
                (Sections::Compressed(index), Some(_)) if !index.has_runs() => index.pieces(),
                (Sections::Compressed(_) | Sections::Dense(_), _) => 0,
            },
        }
    }

    #[inline(always)]
    pub(crate) fn rank1(&self, sections: &Sections<'_>, position: u64) -> u64 {
        match self.rank.rank1(sections.dense(), position) {
            Some(rank) => rank,
            // SAFETY: `Choose` made the function while it held proof of the function's kernel.
            None => unsafe { (self.functions.rank1)(sections, position) },
        }
    }

    #[inline(always)]
    pub(crate) fn select(&self, sections: &Sections<'_>, bit: bool, rank: u64) -> Option<u64> {
        match sections {
            Sections::Dense(dense) => match self.select.select(dense, bit, rank) {
                Some(Ok(position)) => return Some(position),
                Some(Err(missed)) => return found(search_on(self.cpu, dense, bit, rank, missed)),
                None => {}
            },
            #[cfg(target_arch = "x86_64")]
            Sections::Compressed(sparse) if bit && rank < self.sparse_limit => {
                // SAFETY: the invariant of the limit.
                return Some(sparse.position(unsafe { Avx2::<true>::assume() }, rank));
            }
            Sections::Compressed(_) => {}
        }
        // SAFETY: as for rank.
        found(unsafe { (self.functions.select[usize::from(bit)])(sections, rank) })
    }

    /// `None` in a layout that has no function for it.
    #[inline(always)]
    pub(crate) fn next1(&self, sections: &Sections<'_>, position: u64) -> Option<Option<u64>> {
        // SAFETY: as for rank.
        Some(found(unsafe { self.functions.next1?(sections, position) }))
    }
}

/// The [`Function`] that works out `$answer` with kernel `K`, on the `$variant` of the sections.
macro_rules! compiled {
    ($variant:ident, |$ops:ident, $index:ident, $argument:ident| $answer:expr) => {
        |sections, $argument| {
            // SAFETY: it becomes a `Function`, whose caller promises that.
            let $ops = unsafe { K::assume() };
            $ops.run(Call(
                #[inline(always)]
                move || {
                    let Sections::$variant($index) = sections else { return NONE };
                    $answer
                },
            ))
        }
    };
}

/// As `FnOnce`, the closure would be called through a shim that is compiled without the features.
struct Call<F>(F);

impl<F: Fn() -> u64> Job for Call<F> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> u64 {
        self.0()
    }
}

struct Choose<'s>(&'s Sections<'s>);

impl Job for Choose<'_> {
    type Output = Functions;

    fn run<K: Ops>(self, _proof: K) -> Functions {
        match self.0 {
            Sections::Dense(dense) => with_packing!(dense.packing, P => Functions {
                rank1: compiled!(Dense, |ops, dense, at| rank::rank1::<K, P>(ops, dense, at)),
                select: [
                    compiled!(Dense, |ops, dense, rank| select::<K, P, false>(ops, dense, rank).unwrap_or(NONE)),
                    compiled!(Dense, |ops, dense, rank| select::<K, P, true>(ops, dense, rank).unwrap_or(NONE)),
                ],
                next1: None,
            }),
            Sections::Compressed(index) if index.has_runs() => compressed::<K, true>(),
            Sections::Compressed(_) if self.0.fit_in_cache() => Functions {
                rank1: compiled!(Compressed, |ops, sparse, at| sparse.rank_in_cache(ops, at)),
                ..compressed::<K, false>()
            },
            Sections::Compressed(_) => compressed::<K, false>(),
        }
    }
}

fn compressed<K: Ops, const RUNS: bool>() -> Functions {
    macro_rules! answering {
        ($question:ident) => {
            compiled!(Compressed, |ops, index, at| index.answer(ops, RUNS, Question::$question, at))
        };
    }
    Functions {
        rank1: answering!(Rank),
        select: [answering!(Select0), answering!(Select1)],
        next1: Some(answering!(Next)),
    }
}
