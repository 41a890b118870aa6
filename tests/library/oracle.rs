//! The naive answers, and the comparison of every query with them.

use std::ops::Range;

use fastrand::Rng;
use spider_index::IndexView;

use crate::variants::{Variant, all_variants, on_each_kernel};

/// Ranges up to this size are tried in full. Miri takes the fewest that still fill a pipeline.
const SAMPLE: u64 = if cfg!(miri) { 96 } else { 700 };

struct Oracle<'a> {
    bits: &'a [bool],
    /// The positions of the zeros, then of the ones.
    places: [Vec<u64>; 2],
}

/// Checks every query on `bits`, in every variant and on every kernel.
pub fn check_everywhere(bits: &[bool]) {
    check_in(&all_variants(), bits);
}

pub fn check_in(variants: &[Variant], bits: &[bool]) {
    let places = |bit| (0..).zip(bits).filter(|pair| *pair.1 == bit).map(|pair| pair.0).collect();
    let oracle = Oracle { bits, places: [places(false), places(true)] };
    let mut random = Rng::with_seed(bits.len() as u64);
    for variant in variants {
        let index = variant.build(bits);
        for (nth, view) in on_each_kernel(&index).enumerate() {
            println!("{variant:?} {view:?}");
            view.verify().unwrap();
            oracle.check_positions(&view, &mut random);
            for bit in [false, true] {
                oracle.check_select(&view, bit, &mut random);
            }
            oracle.check_iterators(
                &view,
                &mut random,
                nth == 0 && (variant.select0 || variant.levels == 0),
            );
        }
    }
}

/// Values below `limit`: the edges of blocks, superblocks and samples, and random ones.
fn sample(limit: u64, random: &mut Rng) -> Vec<u64> {
    if limit <= SAMPLE {
        return (0..limit).collect();
    }
    let edges = [0, 48, 496, 512, 992, 2048, 4096, 8192, 32_768, 63_488, 65_536, 126_976, limit];
    let near = edges.into_iter().flat_map(|edge| edge.saturating_sub(2)..edge + 2);
    near.filter(|&value| value < limit).chain((0..SAMPLE).map(|_| random.u64(..limit))).collect()
}

/// Past the end stays past the end on a 32-bit target.
fn index(position: u64) -> usize {
    position.try_into().unwrap_or(usize::MAX)
}

pub fn runs_of(ones: &[u64]) -> Vec<Range<u64>> {
    ones.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len() as u64).collect()
}

impl Oracle<'_> {
    fn len(&self) -> u64 {
        self.bits.len() as u64
    }

    fn rank(&self, bit: usize, position: u64) -> usize {
        self.places[bit].partition_point(|&place| place < position)
    }

    fn check_positions(&self, view: &IndexView<'_>, random: &mut Rng) {
        let counts = self.places.each_ref().map(|places| places.len() as u64);
        assert_eq!((view.len(), [view.count_zeros(), view.count_ones()]), (self.len(), counts));
        let inside = sample(self.len(), random);
        let all = [&inside[..], &[self.len(), self.len() + 1, 1 << 48, u64::MAX]].concat();
        let mut batches = [vec![7; all.len()], vec![7; all.len()]];
        view.rank0_batch(&all, &mut batches[0]);
        view.rank1_batch(&all, &mut batches[1]);
        let (mut nexts, mut prevs) = (vec![Some(7); all.len()], vec![Some(7); all.len()]);
        view.next1_batch(&all, &mut nexts);
        view.prev1_batch(&all, &mut prevs);

        for (nth, &at) in all.iter().enumerate() {
            let ranks = [0, 1].map(|bit| self.rank(bit, at) as u64);
            let bit = self.bits.get(index(at)).copied();
            view.prefetch(at);
            assert_eq!([view.rank0(at), view.rank1(at)], ranks, "rank {at}");
            assert_eq!([batches[0][nth], batches[1][nth]], ranks, "batch rank {at}");
            assert_eq!((view.get(at), view.get_rank1(at)), (bit, bit.map(|bit| (bit, ranks[1]))));
            let next = [0, 1].map(|bit| self.places[bit].get(ranks[bit] as usize).copied());
            assert_eq!([view.next0(at), view.next1(at)], next, "next {at}");
            let upto = |bit: usize| &self.places[bit][..self.rank(bit, at.saturating_add(1))];
            let prev = [0, 1].map(|bit| upto(bit).last().copied());
            assert_eq!([view.prev0(at), view.prev1(at)], prev, "prev {at}");
            assert_eq!([nexts[nth], prevs[nth]], [next[1], prev[1]], "batch next, prev {at}");

            let width = random.u32(..=65);
            let field = self.bits.get(index(at)..index(at).saturating_add(width as usize));
            let value =
                |bits: &[bool]| bits.iter().rev().fold(0, |sum, &bit| sum << 1 | u64::from(bit));
            assert_eq!(view.get_bits(at, width), field.filter(|_| width <= 64).map(value));
            let end = random.u64(..self.len() + 9);
            assert_eq!(
                view.count_ones_in(at..end),
                (self.rank(1, end) as u64).saturating_sub(ranks[1])
            );
        }

        let mut bits = vec![false; all.len()];
        view.get_batch(&inside, &mut bits[..inside.len()]).unwrap();
        assert!(inside.iter().zip(&bits).all(|(&at, &bit)| self.bits[at as usize] == bit));
        assert!(view.get_batch(&all, &mut bits).is_err());
        assert!(view.get_rank1_batch(&all, &mut bits, &mut batches[0]).is_err());
        // Every size that takes a path of its own.
        for size in [0, 1, 7, 8, 33, 65, 99, inside.len()].map(|size| size.min(inside.len())) {
            let (part, mut bits, mut ranks) = (&inside[..size], vec![true; size], vec![7; size]);
            view.get_rank1_batch(part, &mut bits, &mut ranks).unwrap();
            assert!(part.iter().map(|&at| self.bits[at as usize]).eq(bits));
            assert_eq!(ranks, batches[1][..size]);
            view.rank1_batch(part, &mut ranks);
            assert_eq!(ranks, batches[1][..size]);
        }
    }

    fn check_select(&self, view: &IndexView<'_>, bit: bool, random: &mut Rng) {
        let places = &self.places[usize::from(bit)];
        let select = |rank| if bit { view.select1(rank) } else { view.select0(rank) };
        let batch = if bit { IndexView::select1_batch } else { IndexView::select0_batch };
        let ranks = sample(places.len() as u64, random);
        let mut answers = vec![7; ranks.len()];
        batch(view, &ranks, &mut answers).unwrap();
        for size in [0, 1, 6, 7, 11, 33, 97].map(|size| size.min(ranks.len())) {
            let mut few = vec![7; size];
            batch(view, &ranks[..size], &mut few).unwrap();
            assert_eq!(few, answers[..size]);
        }
        for (&rank, answer) in ranks.iter().zip(answers) {
            let right = places[rank as usize];
            assert_eq!((select(rank), answer), (Some(right), right), "select {bit} {rank}");
        }
        for rank in [places.len() as u64, places.len() as u64 + 1, 1 << 48, u64::MAX] {
            assert_eq!(select(rank), None);
            assert!(batch(view, &[rank], &mut [0]).is_err());
        }
    }

    fn check_iterators(&self, view: &IndexView<'_>, random: &mut Rng, whole: bool) {
        if whole {
            assert!(view.iter_bits(..).eq(self.bits.iter().copied()));
            assert!(view.iter_ones(..).eq(self.places[1].iter().copied()));
            assert!(view.iter_zeros(..).rev().eq(self.places[0].iter().rev().copied()));
        }
        for _ in 0..4 {
            let start = random.u64(..=self.len());
            let reach = 1 << random.u32(..20);
            let end = start + random.u64(..reach);
            let places = |bit: usize| &self.places[bit][self.rank(bit, start)..self.rank(bit, end)];
            walk(view.iter_zeros(start..end), places(0), random);
            walk(view.iter_ones(start..end), places(1), random);
            assert!(view.iter_runs(start..end).eq(runs_of(places(1))), "runs {start}..{end}");
            let bits = &self.bits[start as usize..end.min(self.len()) as usize];
            walk(view.iter_bits(start..end), bits, random);
        }
    }
}

/// Takes the same random steps, from both ends, through an iterator and through the truth.
fn walk<T: Copy + PartialEq + std::fmt::Debug>(
    mut ours: impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone,
    truth: &[T],
    random: &mut Rng,
) {
    let mut truth = truth.iter().copied();
    for _ in 0..if cfg!(miri) { 8 } else { 150 } {
        assert_eq!((ours.clone().count(), ours.len()), (truth.len(), truth.len()));
        let skip = random.usize(..truth.len() / 8 + 2);
        match random.u8(..24) {
            0 => assert_eq!(ours.nth(skip), truth.nth(skip)),
            1 => assert_eq!(ours.nth_back(skip), truth.nth_back(skip)),
            2 => assert_eq!(ours.clone().last(), truth.clone().next_back()),
            3..14 => assert_eq!(ours.next(), truth.next()),
            _ => assert_eq!(ours.next_back(), truth.next_back()),
        }
    }
    if truth.len() < 3000 {
        let push = |mut all: Vec<T>, item| {
            all.push(item);
            all
        };
        assert_eq!(ours.clone().fold(Vec::new(), push), truth.collect::<Vec<T>>());
    }
    assert_eq!((ours.nth(usize::MAX), ours.next(), ours.next_back()), (None, None, None));
}
