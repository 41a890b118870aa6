//! Sound matrices.

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, Kernel, Layout, OpenOptions, Output, WaveletMatrix};

use crate::oracle::{check, refusal};
use crate::parts::{as_built, built, join};

/// Builds at both arities, and checks the answers. It returns the binary matrix.
fn build_and_check(values: &[u64]) -> WaveletMatrix {
    let [binary, four_way] = [2, 4].map(|arity| {
        let matrix = WaveletMatrix::from_bytes(built(values, arity, None)).unwrap();
        matrix.verify().unwrap();
        check(&matrix, values, 300);
        assert_eq!((matrix.arity(), matrix.name()), (arity, None));
        matrix
    });
    assert_eq!(
        (four_way.width(), four_way.levels().len()),
        (binary.width(), binary.levels().len() % 2)
    );
    binary
}

#[test]
fn the_smallest_and_the_widest_alphabets() {
    const MAX: u64 = u64::MAX;
    let cases: [(&[u64], usize); 10] = [
        (&[], 1),
        (&[0], 1),
        (&[MAX], 1),
        (&[42; 1000], 1),
        (&[MAX, 0], 1),
        (&[MAX, MAX - 1, MAX - 3, MAX - 2], 2),
        (&[0, 1 << 63, MAX], 2),
        (&[255, 256, 0, 257], 2),
        (&[1, 2, 3, 4], 2),
        (&[0, 1, 2, 3, 4], 3),
    ];
    for (values, levels) in cases {
        assert_eq!(build_and_check(values).levels().len(), levels, "{values:?}");
    }
}

#[test]
fn values_past_the_alphabet_and_in_its_gaps() {
    let matrix = build_and_check(&[2, 7, 1, 7, 6]);
    assert_eq!((matrix.count(0..5, 0..9), matrix.rank(9, 5), matrix.select(3, 0)), (5, 0, None));
}

#[test]
fn values_too_many_for_a_table_take_all_64_levels() {
    let mut random = Rng::with_seed(1);
    let values: Vec<u64> = (0..20_000).map(|_| random.u64(..)).chain([0, u64::MAX]).collect();
    assert_eq!(build_and_check(&values).levels().len(), 64);
}

#[test]
fn random_alphabets_lengths_and_orders() {
    let mut random = Rng::with_seed(2);
    // Around a word, a block of the build, and a superblock.
    let lengths = [2, 63, 64, 65, 497, 8191, 8192, 8193, 16_384, 24_577, 63_488, 70_001];
    for (round, len) in lengths.into_iter().cycle().take(48).enumerate() {
        let (size, widest) =
            ([2, 3, 4, 5, 96, 256, 257, 3000][random.usize(..8)], random.u32(..64));
        let first = random.u64(..u64::MAX - size) >> widest;
        let alphabet: Vec<u64> = match random.u8(..3) {
            0 => (0..size).collect(),
            1 => (first..first + size).collect(),
            _ => (0..size).map(|_| random.u64(..) >> widest).collect(),
        };
        let mut draw = |_| {
            let skew = if round / 12 == 1 { random.u32(..12) } else { 0 };
            alphabet[random.usize(..alphabet.len()) >> skew]
        };
        let mut values: Vec<u64> = (0..len).map(&mut draw).collect();
        match round / 12 {
            2 => values.sort_unstable(),
            3 => values[..len / 2].sort_unstable_by(|a, b| b.cmp(a)),
            _ => {}
        }
        build_and_check(&values);
    }
}

#[test]
fn real_text_on_every_kernel_and_from_several_threads() {
    let values = Vec::from_iter(include_bytes!("../../spec/FORMAT.md").map(u64::from));
    let kernels = Kernel::ALL.iter().filter(|kernel| kernel.is_available());
    for (&kernel, arity) in kernels.flat_map(|kernel| [(kernel, 2), (kernel, 4)]) {
        let file =
            OpenOptions::new().kernel(kernel).file_from_bytes(built(&values, arity, None), 0);
        let matrix = WaveletMatrix::from_file(&file.unwrap()).unwrap();
        assert!(matrix.levels().iter().all(|level| level.kernel() == kernel));
        std::thread::scope(|scope| {
            if !cfg!(target_family = "wasm") {
                scope.spawn(|| check(&matrix, &values, 500));
            }
            check(&matrix.clone(), &values, 500);
        });
    }
}

#[test]
fn levels_may_have_any_layout() {
    let mut random = Rng::with_seed(10);
    let values: Vec<u64> =
        (0..5000).map(|at| at / 700 * 2 + u64::from(random.u8(..20) == 0)).collect();
    let mut levels = as_built(&values);
    let layouts = [Layout::Runs, Layout::Plain, Layout::Interleaved, Layout::Sparse];
    for (level, layout) in levels.iter_mut().zip(layouts) {
        level.options = BuildOptions::new().layout(layout);
    }
    let matrix = WaveletMatrix::from_bytes(join(&levels)).unwrap();
    matrix.verify().unwrap();
    check(&matrix, &values, 300);
}

/// Prefetching is of no use unless they are near, and no answer would show it.
#[test]
fn the_estimates_of_even_bits_are_within_a_line() {
    let mut random = Rng::with_seed(11);
    let words: Vec<u64> = (0..10_000).map(|_| random.u64(..)).collect();
    for (layout, levels) in [(Layout::Interleaved, 2), (Layout::Plain, 2), (Layout::Plain, 1)] {
        let options = BuildOptions::new().layout(layout).select_levels(levels).select0(true);
        let mut builder = Builder::new(Output::memory(), options).unwrap();
        builder.push_words(&words).unwrap();
        let index = builder.finish().unwrap().into_index().unwrap();
        for position in (0..index.len()).step_by(997) {
            let (bit, ones) = index.get_rank1(position).unwrap();
            assert!(index.estimate_rank1(position).abs_diff(ones) < 496);
            let estimate = index.estimate_select(bit, if bit { ones } else { position - ones });
            assert!(estimate.unwrap().abs_diff(position) < 496);
        }
        assert_eq!(index.estimate_select(true, index.count_ones()), None);
    }
}

#[test]
fn a_batch_names_its_first_query_without_an_answer() {
    let matrix = WaveletMatrix::new(&[0, 1, 2, 3, 3]).unwrap();
    let (mut values, mut queries, mut answers) = ([3; 9000], [1; 9000], [0; 9000]);
    // The later one fails at the level that is reached first.
    (values[5000], queries[5000], queries[5001], queries[8000]) = (0, 1, 5, 7);
    assert_eq!(refusal(matrix.select_batch(&values, &queries, &mut answers)), (5000, 1, 1));
    assert_eq!(refusal(matrix.get_batch(&queries, &mut answers)), (5001, 5, 5));
}

#[test]
#[should_panic = "a value for each query"]
fn a_batch_refuses_slices_of_different_lengths() {
    WaveletMatrix::new(&[1]).unwrap().rank_batch(&[1], &[0, 1], &mut [0; 2]);
}
