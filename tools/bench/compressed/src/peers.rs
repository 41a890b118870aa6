//! The peers, through their unchecked calls where they have them.

use std::ffi::c_void;

use libloading::{Library, Symbol};
use simple_sds::ops::{PredSucc, Rank, Select};
use simple_sds::rl_vector::{RLBuilder, RLVector};
use simple_sds::serialize::Serialize;
use sux::dict::EliasFanoBuilder;
use sux::traits::{IndexedSeq, SuccUnchecked, TryIntoUnaligned};
use vers_vecs::EliasFanoVec;

use crate::memory::live_bytes;
use crate::set::{Op, Set};
use crate::shards::Shards;
use crate::subject::{Run, Subject, looped, timed};

pub const VERS: &str = "vers";
pub const RL_VECTOR: &str = "RLVector";

/// Elias-Fano stores every one, so it is no peer on runs.
pub fn subjects(set: &Set, wrapper: &'static Library) -> Vec<Subject> {
    let mut all = Vec::new();
    if !set.has_runs() {
        all.extend(sux(set));
        all.extend([vers(set), sdsl(set, wrapper)]);
    }
    all.extend([rl_vector(set), roaring(set)]);
    all
}

#[allow(clippy::undocumented_unsafe_blocks, reason = "one reason: every query has an answer")]
fn sux(set: &Set) -> [Subject; 2] {
    let build = || {
        let mut builder = EliasFanoBuilder::<u64>::new(set.starts.len(), set.len() - 1);
        builder.extend(set.starts.iter().copied());
        builder.build_with_seq_and_dict()
    };
    macro_rules! subject {
        ($name:expr, $build:expr) => {{
            let before = live_bytes();
            let run: Run = looped! {
                $build;
                Rank1: |list, position| unsafe { list.succ_unchecked::<false>(position).0 as u64 },
                Next1: |list, position| unsafe { list.succ_unchecked::<false>(position).1 },
                Select1: |list, rank| unsafe { list.get_unchecked(rank as usize) },
            };
            Subject { name: $name, bytes: live_bytes() - before, run }
        }};
    }
    [subject!("sux", build()), subject!("sux unaligned", build().try_into_unaligned().unwrap())]
}

fn vers(set: &Set) -> Subject {
    let list = EliasFanoVec::from_slice(&set.starts);
    let bytes = list.heap_size() as u64;
    let run: Run = looped! {
        list;
        Rank1: |list, position| list.rank(position),
        Next1: |list, position| list.successor_unchecked(position),
        Select1: |list, rank| list.get_unchecked(rank as usize),
    };
    Subject { name: VERS, bytes, run }
}

fn rl_vector(set: &Set) -> Subject {
    let mut builder = RLBuilder::new();
    for run in set.runs() {
        builder.try_set(run.start as usize, (run.end - run.start) as usize).unwrap();
    }
    let vector = RLVector::from(builder);
    let bytes = vector.size_in_bytes() as u64;
    let run: Run = looped! {
        vector;
        Rank1: |vector, position| vector.rank(position as usize) as u64,
        Next1: |vector, position| vector.successor(position as usize).next().unwrap().1 as u64,
        Select1: |vector, rank| vector.select(rank as usize).unwrap() as u64,
    };
    Subject { name: RL_VECTOR, bytes, run }
}

fn roaring(set: &Set) -> Subject {
    let shards = Shards::new(set, set.len());
    let bytes = shards.bytes();
    let run: Run = looped! {
        (shards.counts(), shards);
        Rank1: |(counts, shards), position| shards.rank1(counts, position),
        Next1: |(_, shards), position| shards.next1(position),
        Select1: |(counts, shards), rank| shards.select1(counts, rank),
    };
    Subject { name: "Roaring", bytes, run }
}

type Handle = *mut c_void;

struct SdVector {
    handle: Handle,
    run: Symbol<'static, unsafe extern "C" fn(Handle, Op, *const u64, *mut u64, usize)>,
    free: Symbol<'static, unsafe extern "C" fn(Handle)>,
}

impl SdVector {
    fn time(&self, op: Op, queries: &[u64], answers: &mut [u64]) -> f64 {
        let count = queries.len().min(answers.len());
        // SAFETY: the handle is live, both slices hold `count` numbers, and the queries are in range.
        timed(|| unsafe {
            (self.run)(self.handle, op, queries.as_ptr(), answers.as_mut_ptr(), count)
        })
        .0
    }
}

impl Drop for SdVector {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.free)(self.handle) }
    }
}

fn sdsl(set: &Set, wrapper: &'static Library) -> Subject {
    type Build = unsafe extern "C" fn(*const u64, usize) -> Handle;
    type Bytes = unsafe extern "C" fn(Handle) -> u64;
    // SAFETY: these are the types in `sdsl.cpp`, and the positions rise and are at least one.
    let (vector, bytes) = unsafe {
        let build = wrapper.get::<Build>(b"sd_build").unwrap();
        let handle = build(set.starts.as_ptr(), set.starts.len());
        let (run, free) = (wrapper.get(b"sd_run").unwrap(), wrapper.get(b"sd_free").unwrap());
        (SdVector { handle, run, free }, wrapper.get::<Bytes>(b"sd_bytes").unwrap()(handle))
    };
    let run: Run = Box::new(move |op, queries, answers| vector.time(op, queries, answers));
    Subject { name: "sdsl", bytes, run }
}
