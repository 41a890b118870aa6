//! Roaring over 64 bits. `RoaringTreemap` cannot optimise its runs, and it counts every container
//! below a position for each rank, so this keeps a bitmap and a count for each 2³² positions.

use roaring::RoaringBitmap;

use crate::set::Set;

#[derive(PartialEq)]
pub struct Shards(Vec<RoaringBitmap>);

fn split(position: u64) -> (usize, u32) {
    ((position >> 32) as usize, position as u32)
}

fn join(shard: usize, low: u32) -> u64 {
    (shard as u64) << 32 | u64::from(low)
}

/// The runs of a set, cut where a shard ends: the shard, and the first and last one in it.
fn cut(set: &Set) -> impl Iterator<Item = (usize, u32, u32)> {
    set.runs().flat_map(|run| {
        let ((first, start), (last, end)) = (split(run.start), split(run.end - 1));
        (first..=last).map(move |shard| {
            (shard, if shard == first { start } else { 0 }, if shard == last { end } else { !0 })
        })
    })
}

impl Shards {
    /// `len` is at least the set's.
    pub fn new(set: &Set, len: u64) -> Self {
        let mut bitmaps = vec![RoaringBitmap::new(); split(len - 1).0 + 1];
        for (shard, first, last) in cut(set) {
            if first == last {
                bitmaps[shard].try_push(first).unwrap();
            } else {
                bitmaps[shard].insert_range(first..=last);
            }
        }
        // A clone has no spare capacity, and its containers lie in order.
        let optimised = |mut bitmap: RoaringBitmap| {
            bitmap.optimize();
            bitmap.clone()
        };
        Self(bitmaps.into_iter().map(optimised).collect())
    }

    /// In the portable format.
    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|bitmap| bitmap.serialized_size() as u64).sum()
    }

    /// The ones before each shard, and then all of them.
    pub fn counts(&self) -> Vec<u64> {
        let mut counts = vec![0];
        for bitmap in &self.0 {
            counts.push(counts[counts.len() - 1] + bitmap.len());
        }
        counts
    }

    pub fn holds_just(&self, set: &Set) -> bool {
        self.counts().pop() == Some(set.ones())
            && cut(set).all(|(shard, first, last)| self.0[shard].contains_range(first..=last))
    }

    pub fn rank1(&self, counts: &[u64], position: u64) -> u64 {
        let (shard, low) = split(position);
        counts[shard] + low.checked_sub(1).map_or(0, |last| self.0[shard].rank(last))
    }

    pub fn next1(&self, position: u64) -> u64 {
        let (shard, low) = split(position);
        match self.0[shard].range(low..).next() {
            Some(one) => join(shard, one),
            None => self.next1(join(shard + 1, 0)),
        }
    }

    pub fn select1(&self, counts: &[u64], rank: u64) -> u64 {
        let shard = counts.partition_point(|&count| count <= rank) - 1;
        join(shard, self.0[shard].select((rank - counts[shard]) as u32).unwrap())
    }

    /// Both were made with the same length.
    pub fn combine(
        &self,
        other: &Self,
        operation: fn(&RoaringBitmap, &RoaringBitmap) -> RoaringBitmap,
    ) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| operation(a, b)).collect())
    }
}
