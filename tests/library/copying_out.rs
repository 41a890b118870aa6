//! Packed bits, equality, and the queries that are made of two others, against the bits themselves.

use fastrand::Rng;

use crate::variants::{Variant, all_variants};

/// One variant for each way of holding bits.
fn packings() -> impl Iterator<Item = Variant> {
    all_variants().into_iter().filter(|variant| variant.levels != 2 && !variant.select0)
}

/// Stretches of noise, of zeros and of ones.
fn patchwork(len: usize, random: &mut Rng) -> Vec<bool> {
    let mut bits = Vec::new();
    while bits.len() < len {
        let share = [0, 3, 128, 256][random.usize(..4)];
        bits.extend((0..random.usize(1..900)).map(|_| random.u32(..256) < share));
    }
    bits[..len].into()
}

const LENGTHS: [usize; 5] = [0, 1, 496, 1001, if cfg!(miri) { 1100 } else { 20_003 }];

#[test]
fn a_range_reads_the_same_from_every_layout() {
    let mut random = Rng::with_seed(1);
    for (len, variant) in LENGTHS.into_iter().flat_map(|len| packings().map(move |v| (len, v))) {
        let bits = patchwork(len, &mut random);
        let index = variant.build(&bits);
        let edges = [0, 8, 496, len as u64, 1 << 48, u64::MAX - 3];
        for start in edges.into_iter().chain([(); 9].map(|()| random.u64(..=len as u64))) {
            let bit = |at: usize| bits.get(start.min(1 << 30) as usize + at) == Some(&true);
            let count = random.usize(..len + 80);
            let (mut bytes, mut bools) = (vec![0xa5; count / 8], vec![true; count]);
            index.read_bits(start, &mut bytes);
            index.read_bools(start, &mut bools);
            let packed = |at: usize| bytes[at / 8] >> (at % 8) & 1 == 1;
            assert!((0..count / 8 * 8).all(|at| packed(at) == bit(at)), "{variant:?} {start}");
            assert!((0..count).all(|at| bools[at] == bit(at)), "{variant:?} {start}");
        }
    }
}

#[test]
fn indexes_are_equal_if_their_bits_are() {
    let bits = [patchwork(LENGTHS[4], &mut Rng::with_seed(2)), vec![true, false]].concat();
    let mut moved = bits.clone();
    moved.swap(LENGTHS[4], LENGTHS[4] + 1);
    let longer = [&bits[..], &[false]].concat();
    for (ours, theirs) in packings().flat_map(|ours| packings().map(move |other| (ours, other))) {
        let index = ours.build(&bits);
        assert_eq!(index, theirs.build(&bits));
        assert_ne!(index, theirs.build(&moved));
        assert_ne!(index, theirs.build(&longer));
    }
}

#[test]
fn nearest_and_counts_agree_with_a_scan() {
    let mut random = Rng::with_seed(3);
    for len in LENGTHS {
        let bits = patchwork(len, &mut random);
        let ones: Vec<u64> = (0..len as u64).filter(|&at| bits[at as usize]).collect();
        let some = (0..if cfg!(miri) { 20 } else { 1100 }).map(|_| random.u64(..len as u64 + 9));
        let starts: Vec<u64> = some.chain([u64::MAX]).collect();
        let ends: Vec<u64> = starts.iter().rev().copied().collect();
        let nearest = |&at: &u64| ones.iter().copied().min_by_key(|one| one.abs_diff(at));
        let count = |(&start, &end)| ones.iter().filter(|&one| (start..end).contains(one)).count();
        let nearest: Vec<_> = starts.iter().map(nearest).collect();
        let counts: Vec<_> = starts.iter().zip(&ends).map(|range| count(range) as u64).collect();
        for index in packings().map(|variant| variant.build(&bits)) {
            let (mut found, mut counted) = (vec![Some(7); starts.len()], vec![7; starts.len()]);
            index.nearest1_batch(&starts, &mut found);
            index.count_ones_in_batch(&starts, &ends, &mut counted);
            assert!(found == nearest && counted == counts, "{index:?}");
            assert!(starts.iter().map(|&at| index.nearest1(at)).eq(found));
        }
    }
}

#[test]
fn no_index_is_smaller_than_its_lower_bound() {
    for step in [1, 2, 3, 64, 1000] {
        let bits: Vec<bool> = (0..10 * LENGTHS[4]).map(|at| at % step == 0).collect();
        for variant in packings().filter(|variant| variant.sidecar.is_none()) {
            let info = variant.build(&bits).info();
            let least = variant.options().min_file_bytes(info.len, info.ones);
            assert!(least <= info.file_bytes, "{variant:?} {step}");
        }
    }
}

#[test]
#[cfg(unix)]
fn what_was_built_opens_though_another_build_took_its_path() {
    use spider_index::{BuildOptions, Builder, OpenOptions, Output, SpiderIndex};

    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("out.spdr");
    let mut builder = Builder::new(Output::file(&path).unwrap(), BuildOptions::new()).unwrap();
    builder.push_positions(&[7]).unwrap();
    let built = builder.finish().unwrap();
    SpiderIndex::from_words(&[1], 1).unwrap().save(&path).unwrap();
    // SAFETY: the file was replaced, and not changed in place.
    let file = unsafe { OpenOptions::new().open_built(built) }.unwrap();
    assert!(file.index(0).unwrap().iter_ones(..).eq([7]));
}
