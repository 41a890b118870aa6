//! Rank, successor and select on sorted positions and on runs.

use roaring::RoaringBitmap;
use simple_sds::ops::{PredSucc, Rank, Select};
use simple_sds::rl_vector::{RLBuilder, RLVector};
use simple_sds::serialize::Serialize;
use sux::traits::{IndexedSeq, SuccUnchecked, TryIntoUnaligned};

use crate::calls::Op;
use crate::data::set::runs_of;
use crate::foreign::Library;
use crate::subject::{Peer, Recipe, Subject, queries};

const OPS: &[Op] = &[Op::Rank, Op::Next, Op::Select];

/// Elias-Fano stores every one, so it is no peer on runs.
pub fn all(sdsl: Library, are_runs: bool) -> Vec<Recipe<u64>> {
    macro_rules! sux {
        ($name:expr, $finish:expr) => {
            Recipe::new($name, OPS, |ones: &[u64]| {
                Peer::new(
                    $finish(super::arrays::builder(ones).build_with_seq_and_dict()),
                    queries! { |s, at|
                        Rank: unsafe { s.succ_unchecked::<false>(at as u64).0 };
                        Next: unsafe { s.succ_unchecked::<false>(at as u64).1 };
                        Select: unsafe { s.get_unchecked(at) };
                    },
                )
            })
        };
    }
    let elias_fano = [
        sux!("sux EliasFano", std::convert::identity),
        sux!("sux EliasFano, unaligned", |list| TryIntoUnaligned::try_into_unaligned(list)
            .unwrap()),
        Recipe::new("vers EliasFanoVec", OPS, vers),
        sdsl.recipe("sdsl sd_vector", "sd_vector", OPS),
    ];
    let others = [
        Recipe::new("simple-sds RLVector", OPS, move |numbers| rl_vector(numbers, are_runs)),
        roaring(are_runs),
    ];
    elias_fano.into_iter().filter(|_| !are_runs).chain(others).collect()
}

fn vers(ones: &[u64]) -> Box<dyn Subject + '_> {
    let peer = Peer::new(
        vers_vecs::EliasFanoVec::from_slice(ones),
        queries! { |s, at|
            Rank: s.rank(at as u64);
            Next: s.successor_unchecked(at as u64);
            Select: s.get_unchecked(at);
        },
    );
    peer.sized_by(|list| list.heap_size())
}

fn rl_vector(numbers: &[u64], are_runs: bool) -> Box<dyn Subject> {
    let mut builder = RLBuilder::new();
    for run in runs_of(numbers, are_runs) {
        builder.try_set(run.start as usize, (run.end - run.start) as usize).unwrap();
    }
    let peer = Peer::new(
        RLVector::from(builder),
        queries! { |s, at|
            Rank: s.rank(at);
            Next: s.successor(at).next().unwrap().1;
            Select: s.select(at).unwrap();
        },
    );
    peer.sized_by(|vector| vector.size_in_bytes())
}

pub fn roaring(are_runs: bool) -> Recipe<u64> {
    Recipe::new("Roaring", OPS, move |numbers| {
        let peer = Peer::new(
            Shards::new(numbers, are_runs),
            queries! { |s, at|
                Rank: s.rank(at);
                Next: s.next(at);
                Select: s.select(at as u64);
            },
        );
        peer.sized_by(|shards| shards.bitmaps.iter().map(RoaringBitmap::serialized_size).sum())
    })
}

/// Roaring over 64 bits. `RoaringTreemap` cannot optimise its runs, and it counts every container
/// below a position for each rank, so this keeps a bitmap and a count for each 2³² positions.
struct Shards {
    bitmaps: Vec<RoaringBitmap>,
    ones_before: Vec<u64>,
}

impl Shards {
    fn new(numbers: &[u64], are_runs: bool) -> Self {
        let mut bitmaps =
            vec![RoaringBitmap::new(); (numbers[numbers.len() - 1] >> 32) as usize + 1];
        for run in runs_of(numbers, are_runs) {
            for shard in run.start >> 32..=(run.end - 1) >> 32 {
                let bitmap = &mut bitmaps[shard as usize];
                let (first, last) =
                    (run.start.max(shard << 32), run.end.min((shard + 1) << 32) - 1);
                if first == last {
                    bitmap.try_push(first as u32).unwrap();
                } else {
                    bitmap.insert_range(first as u32..=last as u32);
                }
            }
        }
        let mut ones_before = vec![0];
        for (shard, bitmap) in bitmaps.iter_mut().enumerate() {
            bitmap.optimize();
            ones_before.push(ones_before[shard] + bitmap.len());
        }
        // A clone has no spare capacity, and its containers lie in order.
        Self { bitmaps: bitmaps.to_vec(), ones_before }
    }

    fn rank(&self, position: usize) -> u64 {
        let (shard, last) = (position >> 32, (position as u32).checked_sub(1));
        self.ones_before[shard] + last.map_or(0, |last| self.bitmaps[shard].rank(last))
    }

    fn next(&self, position: usize) -> usize {
        let shard = position >> 32;
        match self.bitmaps[shard].range(position as u32..).next() {
            Some(one) => shard << 32 | one as usize,
            None => self.next((shard + 1) << 32),
        }
    }

    fn select(&self, rank: u64) -> usize {
        let shard = self.ones_before.partition_point(|&ones| ones <= rank) - 1;
        let in_shard = (rank - self.ones_before[shard]) as u32;
        shard << 32 | self.bitmaps[shard].select(in_shard).unwrap() as usize
    }
}
