//! Kinds of input that have broken other rank/select libraries. Each runs inverted too.

use spider_index::SpiderIndex;

use crate::oracle::check_everywhere;

fn check(len: usize, is_one: impl Fn(usize) -> bool) -> SpiderIndex {
    let bits: Vec<bool> = (0..len).map(is_one).collect();
    check_everywhere(&bits);
    check_everywhere(&bits.iter().map(|bit| !bit).collect::<Vec<_>>());
    bits.into_iter().collect()
}

#[test]
fn equal_bits_that_end_at_the_edge_of_a_block_or_superblock() {
    for edge in [1, 496, 512, 992, 63_488, 65_536, 126_976] {
        for len in edge - 1..=edge + 1 {
            assert_eq!(check(len, |_| true).rank1(len as u64), len as u64);
        }
    }
}

#[test]
fn ones_past_the_length_do_not_count() {
    for len in [1, 497] {
        let index = SpiderIndex::from_words(&[u64::MAX; 8], len).unwrap();
        assert_eq!((index.count_ones(), index.select0(0)), (len, None));
    }
}

#[test]
fn select_in_a_nearly_full_word() {
    for (lead, answer) in [(0, 60), (432, 492)] {
        let is_one = |at| at >= lead && ![12, 26, 33, 43, 53, 59].contains(&(at - lead));
        assert_eq!(check(lead + 65, is_one).select1(54), Some(answer));
    }
}

#[test]
fn the_last_one_is_itself_a_sample() {
    assert_eq!(check(8194, |at| at % 2 == 1).select1(4096), Some(8193));
}

#[test]
fn empty_superblocks_between_ones() {
    let index = check(400_000, |at| at == 0 || at == 317_440);
    assert_eq!((index.select1(1), index.select1(2)), (Some(317_440), None));
}

#[test]
fn lone_and_evenly_spaced_ones() {
    assert_eq!(check(200_000, |at| at == 199_999).select1(0), Some(199_999));
    for gap in [31_744, 50_000, 63_488, 65_536] {
        assert_eq!(check(600_000, |at| at % gap == 0).select1(9), Some(9 * gap as u64));
    }
}

#[test]
fn iteration_from_both_ends_over_a_long_tail_of_zeros() {
    let index = check(63_489, |at| at < 118);
    assert!(index.iter_ones(..).rev().eq((0..118).rev()));
    assert_eq!(index.iter_zeros(..).rev().fold(0, |count, _| count + 1), 63_371);
}

#[test]
fn clusters_that_throw_the_prediction_far_off() {
    check(100_000, |at| at < 100 || (60_000..65_000).contains(&at));
    // Only at the first density do the high samples list every one.
    for gap in [50_000, 12_000, 5000] {
        check(2_000_000, |at| fastrand::Rng::with_seed(at as u64).u32(..gap) == 0);
    }
}

#[test]
fn several_samples_in_one_word() {
    let index = check(100_000, |at| (70_001..70_129).contains(&at));
    assert!((0..128).all(|rank| index.select1(rank) == Some(70_001 + rank)));
}
