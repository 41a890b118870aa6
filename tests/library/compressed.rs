//! The sparse and runs layouts, on bits that no dense layout could hold, and `auto`.

use std::ops::Range;

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, Layout, MAX_LEN, Output, SpiderIndex};

use crate::oracle::check_in;
use crate::variants::{COMPRESSED, on_each_kernel, pack};

pub fn from_runs(runs: &[Range<u64>], len: u64, options: BuildOptions) -> SpiderIndex {
    let mut builder = Builder::new(Output::memory(), options).unwrap();
    for run in runs {
        builder.push_run(false, run.start - builder.len()).unwrap();
        builder.push_run(true, run.end - run.start).unwrap();
    }
    builder.push_run(false, len - builder.len()).unwrap();
    builder.finish().unwrap().into_index().unwrap()
}

/// Checks every query near the edges of `runs`, which do not touch, against a scan of them.
fn check_runs(runs: &[Range<u64>], len: u64, layout: Layout) -> SpiderIndex {
    let index = from_runs(runs, len, BuildOptions::new().layout(layout));
    let mut random = Rng::with_seed(len);
    let edges = runs.iter().flat_map(|run| [run.start, run.end, random.u64(run.clone())]);
    let near = edges.chain([0, len]).flat_map(|edge| edge.saturating_sub(1)..edge + 2);
    let positions: Vec<u64> = near.step_by(1 + runs.len() / 200).collect();
    for view in on_each_kernel(&index) {
        view.verify().unwrap();
        assert!(view.iter_runs(..).eq(runs.iter().cloned()));
        let (mut ranks, mut nexts) = (vec![0; positions.len()], vec![None; positions.len()]);
        view.rank1_batch(&positions, &mut ranks);
        view.next1_batch(&positions, &mut nexts);
        for (nth, &at) in positions.iter().enumerate() {
            let rank: u64 = runs.iter().map(|run| at.clamp(run.start, run.end) - run.start).sum();
            let next = runs.iter().find(|run| run.end > at).map(|run| run.start.max(at));
            let prev = runs.iter().rfind(|run| run.start <= at).map(|run| at.min(run.end - 1));
            assert_eq!((view.rank1(at), ranks[nth]), (rank, rank), "rank {at}");
            assert_eq!((view.next1(at), nexts[nth], view.prev1(at)), (next, next, prev), "at {at}");
            assert_eq!((view.select1(rank), view.iter_ones(at..).next()), (next, next));
            assert_eq!(view.get(at), (at < len).then_some(next == Some(at)));
            if view.get(at) == Some(false) {
                assert_eq!(view.select0(at - rank), Some(at));
            }
        }
    }
    index
}

#[test]
#[allow(clippy::single_range_in_vec_init)]
fn bits_that_broke_other_libraries() {
    for layout in [Layout::Sparse, Layout::Runs] {
        let crowded = check_runs(&[5..6, 900..901, 4096..4104, 60_000..60_001], 60_001, layout);
        assert_eq!(crowded.rank1(4103), 9);
        let block = 1 << 39;
        let million = [5..6, 900..901, block..block + 1_000_000, (1 << 40) - 1..1 << 40];
        assert_eq!(check_runs(&million, 1 << 40, layout).rank1(block + 777_777), 777_779);
        let two = check_runs(&[3..4, 20..21], 1000, layout);
        assert_eq!((two.rank1(999), two.next1(21)), (2, None));
        for runs in [&[0..3, 997..1000][..], &[0..1000], &[]] {
            check_runs(runs, 1000, layout);
        }
        check_runs(&[], MAX_LEN, layout);
    }
    check_runs(&[0..MAX_LEN], MAX_LEN, Layout::Runs);
}

#[test]
fn a_thousand_positions_in_the_longest_index_take_little_room() {
    let mut random = Rng::with_seed(1);
    let mut ones: Vec<u64> = (0..1000).map(|_| random.u64(..MAX_LEN)).collect();
    ones.sort_unstable();
    let runs: Vec<_> = ones.iter().map(|&one| one..one + 1).collect();
    for layout in [Layout::Sparse, Layout::Runs] {
        let index = check_runs(&runs, MAX_LEN, layout);
        assert!(
            index.as_bytes().len() < 16_000
                && index.iter_ones(..).rev().eq(ones.iter().rev().copied())
        );
    }
}

/// Gaps and runs of every scale make crowded buckets, and long stretches of empty ones.
#[test]
fn clusters_of_every_scale() {
    for seed in 0..12 {
        let (mut random, mut runs, mut end) = (Rng::with_seed(seed), Vec::new(), 0);
        for _ in 0..random.usize(1..40) {
            let ([gap, size], far) =
                ([0; 2].map(|_| 1 << random.u32(..6)), 1 << random.u32(..3 * seed as u32 + 5));
            end += random.u64(..far);
            for _ in 0..random.usize(1..150) {
                let start = end + random.u64(1..=gap);
                end = start + random.u64(1..=size);
                runs.push(start..end);
            }
        }
        for layout in [Layout::Sparse, Layout::Runs] {
            check_runs(&runs, end + seed % 2, layout);
        }
    }
}

#[test]
fn the_bytes_do_not_depend_on_how_the_bits_come() {
    let mut random = Rng::with_seed(3);
    // Dense stretches are spooled as they are, and the others as runs.
    let odds = [2, 3000, 1, 2, 50_000];
    let bits: Vec<bool> = odds
        .into_iter()
        .flat_map(|odds| vec![odds; 150_001])
        .map(|odds| random.u32(..odds) == 0)
        .collect();
    check_in(&COMPRESSED, &bits);
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    for options in
        [COMPRESSED[0].options(), COMPRESSED[1].options(), BuildOptions::new().auto_layout()]
    {
        let mut single = Builder::new(Output::memory(), options).unwrap();
        bits.iter().try_for_each(|&bit| single.push(bit)).unwrap();
        let mut pieces =
            Builder::new(Output::file(folder.path().join("out")).unwrap(), options).unwrap();
        let packed = pack(&bits);
        while pieces.len() < bits.len() as u64 {
            let most = 1 << random.u32(..19);
            let end = (pieces.len() + random.u64(..most)).min(bits.len() as u64);
            pieces.push_bits(&packed, pieces.len()..end).unwrap();
        }
        let [single, pieces] =
            [single, pieces].map(|all| all.finish().unwrap().into_index().unwrap());
        assert!(
            single.as_bytes() == pieces.as_bytes() && single.iter_bits(..).eq(bits.iter().copied())
        );
    }
}

#[test]
fn auto_takes_the_smaller_compressed_layout_if_it_halves_the_size() {
    let mut seen = Vec::new();
    for (period, size) in
        [(2, 1), (10, 1), (14, 1), (16, 1), (5000, 1), (20, 10), (40, 20), (900, 2)]
    {
        let runs: Vec<_> = (0..400_000).step_by(period).map(|at| at..at + size).collect();
        let build = |options| from_runs(&runs, 401_000, options);
        let [dense, sparse, runs] = [Layout::Interleaved, Layout::Sparse, Layout::Runs]
            .map(|layout| build(BuildOptions::new().layout(layout)));
        let size = |index: &&SpiderIndex| index.as_bytes().len();
        let small = [&sparse, &runs].into_iter().min_by_key(size).unwrap();
        let right = if 2 * size(&small) <= size(&&dense) { small } else { &dense };
        assert!(
            build(BuildOptions::new().auto_layout()).as_bytes() == right.as_bytes(),
            "{period}"
        );
        let bound = BuildOptions::new().layout(Layout::Runs).max_file_bytes(401_000);
        assert!(size(&&sparse).max(size(&&runs)) as u64 <= bound);
        seen.push(right.info().layout);
    }
    assert!(
        [Layout::Interleaved, Layout::Sparse, Layout::Runs]
            .iter()
            .all(|layout| seen.contains(layout))
    );
}

#[test]
fn a_dense_build_knows_about_what_auto_would_take() {
    let mut random = Rng::with_seed(4);
    for size in [1, 300] {
        let [dense, auto] =
            [BuildOptions::new(), BuildOptions::new().auto_layout()].map(|options| {
                let mut builder = Builder::new(Output::memory(), options).unwrap();
                random.seed(size);
                for _ in 0..5000 {
                    builder.push_run(false, random.u64(1..2000)).unwrap();
                    builder.push_run(true, size).unwrap();
                }
                builder.finish().unwrap()
            });
        assert_eq!(auto.auto_bytes(), auto.info().file_bytes);
        assert!(dense.auto_bytes().abs_diff(auto.auto_bytes()) < auto.auto_bytes() / 4);
    }
}

#[test]
fn options_that_mean_nothing_there_are_refused_by_name() {
    let sparse = BuildOptions::new().layout(Layout::Sparse);
    for (options, name) in
        [(sparse.select0(true), "select0"), (sparse.select_levels(1), "select_levels")]
    {
        assert!(Builder::new(Output::memory(), options).unwrap_err().to_string().contains(name));
    }
    for options in [sparse, sparse.auto_layout()] {
        let error = Builder::sidecar(&[1], 0..8, Output::memory(), options).unwrap_err();
        assert!(error.to_string().contains("sidecar"));
    }
}
