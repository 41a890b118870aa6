//! Set operations across every pair of layouts.

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, Layout, MAX_LEN, Operation, Output, SpiderIndex};

use crate::compressed::from_runs;
use crate::variants::{COMPRESSED, Variant, pack, variants};

type Rule = fn(bool, bool) -> bool;

const OPERATIONS: [(Operation, Rule); 4] = [
    (Operation::And, |a, b| a && b),
    (Operation::Or, |a, b| a || b),
    (Operation::Xor, |a, b| a != b),
    (Operation::Minus, |a, b| a && !b),
];

fn auto() -> BuildOptions {
    BuildOptions::new().auto_layout()
}

fn direct(bits: &[bool]) -> SpiderIndex {
    let mut builder = Builder::new(Output::memory(), auto()).unwrap();
    builder.push_bits(&pack(bits), 0..bits.len() as u64).unwrap();
    builder.finish().unwrap().into_index().unwrap()
}

#[test]
fn the_result_is_the_index_of_the_naive_bits() {
    let mut random = Rng::with_seed(1);
    let mut make = |len: usize, flips: [u32; 2]| {
        let mut bit = false;
        Vec::from_iter((0..len).map(|_| {
            bit ^= random.u32(..flips[usize::from(bit)]) == 0;
            bit
        }))
    };
    let inputs = [
        make(0, [1, 1]),
        make(130_003, [2, 2]),
        make(260_001, [20_000, 3]),
        make(140_000, [300, 500]),
        vec![true; 999],
    ];
    let dense = variants();
    let layouts: [Variant; 5] = [dense[2], dense[4], dense[12], COMPRESSED[0], COMPRESSED[1]];
    let indexes = inputs.each_ref().map(|bits| layouts.map(|variant| variant.build(bits)));
    for (a, a_indexes) in inputs.iter().zip(&indexes) {
        let right = direct(&Vec::from_iter(a.iter().map(|&bit| !bit)));
        for index in a_indexes {
            let built = Builder::complement(index.view(), Output::memory(), auto()).unwrap();
            assert!(built.into_bytes().unwrap().as_ref() == right.as_bytes(), "not {index:?}");
        }
        for ((b, b_indexes), (operation, rule)) in
            inputs.iter().zip(&indexes).flat_map(|b| OPERATIONS.map(|one| (b, one)))
        {
            let bit = |bits: &[bool], at: usize| bits.get(at) == Some(&true);
            let right = direct(&Vec::from_iter(
                (0..a.len().max(b.len())).map(|at| rule(bit(a, at), bit(b, at))),
            ));
            // Each layout on each side, and each kind of pair.
            for (left, other) in [(0, 0), (1, 2), (2, 3), (3, 1), (4, 0), (0, 4), (3, 4), (4, 3)] {
                let (a, b) = (a_indexes[left].view(), b_indexes[other].view());
                let built = Builder::combine(operation, a, b, Output::memory(), auto()).unwrap();
                assert!(
                    built.into_bytes().unwrap().as_ref() == right.as_bytes(),
                    "{operation:?} {left} {a:?} {other} {b:?}"
                );
            }
        }
    }
}

#[test]
#[allow(clippy::single_range_in_vec_init)]
fn the_longest_indexes_combine_in_the_time_of_their_runs() {
    let half = MAX_LEN / 2;
    let long = from_runs(&[2..half], MAX_LEN, BuildOptions::new().layout(Layout::Runs));
    let dense = SpiderIndex::from_words(&[0b1001], 4).unwrap();
    let runs = |built: spider_index::Result<spider_index::Built>| {
        let index = built.unwrap().into_index().unwrap();
        assert_eq!(index.len(), MAX_LEN);
        Vec::from_iter(index.iter_runs(..))
    };
    let with_dense = |operation| {
        runs(Builder::combine(operation, long.view(), dense.view(), Output::memory(), auto()))
    };
    assert_eq!(with_dense(Operation::Xor), [0..1, 2..3, 4..half]);
    assert_eq!(with_dense(Operation::And), [3..4]);
    assert_eq!(
        runs(Builder::complement(long.view(), Output::memory(), auto())),
        [0..2, half..MAX_LEN]
    );
}

/// Dense inputs of several chunks are built densely on a guess from the first, which may be wrong.
#[test]
fn a_dense_start_does_not_settle_the_layout() {
    let (folder, mut random) =
        (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), Rng::with_seed(2));
    for (dense_words, layout) in [(32_000, Layout::Sparse), (600_000, Layout::Interleaved)] {
        let mut make = || {
            Vec::from_iter((0..600_000).map(|at| if at < dense_words { random.u64(..) } else { 0 }))
        };
        let (a, b, len) = (make(), make(), 64 * 600_000 - 5);
        let mut right = Builder::new(Output::memory(), auto()).unwrap();
        let bytes = Vec::from_iter(a.iter().zip(&b).flat_map(|(a, b)| (a & b).to_le_bytes()));
        right.push_bits(&bytes, 0..len).unwrap();
        let right = right.finish().unwrap().into_bytes().unwrap();
        let [a, b] = [a, b].map(|words| SpiderIndex::from_words(&words, len).unwrap());
        for output in [Output::memory(), Output::file(folder.path().join("out")).unwrap()] {
            let built =
                Builder::combine(Operation::And, a.view(), b.view(), output, BuildOptions::new())
                    .unwrap();
            assert_eq!(built.info().layout, layout);
            assert!(built.into_bytes().unwrap().as_ref() == right.as_ref());
        }
    }
}
