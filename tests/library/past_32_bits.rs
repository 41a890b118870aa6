//! Positions and counts that overflow narrower types. The ignored tests need 2 GB and a release
//! build: `cargo test --release -- --ignored`.

use std::ops::Range;

use crate::variants::{on_each_kernel, variants};

/// Checks an index of `len` bits whose ones are exactly the range `ones`.
fn check_one_run(len: u64, ones: Range<u64>) {
    let mut random = fastrand::Rng::with_seed(len);
    let edges = [1 << 24, 1 << 31, 1 << 32, ones.start, ones.end, len];
    let near = edges.into_iter().flat_map(|edge| edge.saturating_sub(70)..edge + 70);
    let probes: Vec<u64> = near.chain((0..2000).map(|_| random.u64(..len))).collect();
    let count = ones.end - ones.start;

    for variant in variants()
        .into_iter()
        .filter(|variant| variant.select0 == (variant.levels == 2) || variant.sidecar.is_none())
    {
        let offset = variant.sidecar.unwrap_or(0);
        let mut bytes = vec![0; (offset + len).div_ceil(8) as usize];
        let (start, end) = (offset + ones.start, offset + ones.end);
        if start.div_ceil(8) < end / 8 {
            bytes[start.div_ceil(8) as usize..(end / 8) as usize].fill(0xff);
        }
        for at in (start..end).take(8).chain((start..end).rev().take(8)) {
            bytes[(at / 8) as usize] |= 1 << (at % 8);
        }
        let index = variant.build_packed(spider_index::Output::memory(), bytes, offset, len);
        index.verify().unwrap();
        // A poor prediction still gives the right answer, so only this sees a wrong unit of a sample.
        assert!(index.wrong_blocks(count - count / 1000 - 1) <= Some(1), "{variant:?}");
        for view in on_each_kernel(&index) {
            for &at in &probes {
                assert_eq!(view.rank1(at), at.clamp(ones.start, ones.end) - ones.start);
                assert_eq!(view.select1(at), (at < count).then_some(ones.start + at));
                let zero = if at < ones.start { at } else { at + count };
                assert_eq!(view.select0(at), (zero < len).then_some(zero), "{variant:?}");
                assert_eq!(view.next1(at), (at < ones.end).then_some(at.max(ones.start)));
            }
            let mut last = [0];
            view.select1_batch(&[count - 1], &mut last).unwrap();
            assert_eq!(
                (last[0], view.iter_ones(..).next_back()),
                (ones.end - 1, Some(ones.end - 1))
            );
        }
    }
}

#[test]
fn more_ones_than_a_float_counts() {
    check_one_run((1 << 24) + 1, 0..(1 << 24) + 1);
}

#[test]
#[ignore = "large"]
fn a_lone_one_far_out() {
    check_one_run((1 << 31) + 1, 1 << 31..(1 << 31) + 1);
    check_one_run((1 << 32) + 100, (1 << 32) + 5..(1 << 32) + 6);
}

#[test]
#[ignore = "large"]
fn over_four_billion_ones() {
    check_one_run((1 << 32) + 200_000, 3..(1 << 32) + 100_000);
}
