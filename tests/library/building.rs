//! The builder's promises: the same bytes however it is fed, a bound on space, and clear refusals.

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, ErrorKind, Layout, MAX_LEN, Output, SpiderIndex};

use crate::variants::{on_each_kernel, pack, variants};

fn in_memory() -> Builder {
    Builder::new(Output::memory(), BuildOptions::new()).unwrap()
}

/// Pushes `bits` in pieces of random sizes, each by a random method.
fn push_at_random(builder: &mut Builder, mut bits: &[bool], random: &mut Rng) {
    while !bits.is_empty() {
        let most = 1 << random.u32(1..21);
        let (piece, rest) = bits.split_at(random.usize(..most).min(bits.len()));
        let (end, bytes) = (builder.len() + piece.len() as u64, pack(piece));
        match random.u8(..5) {
            0 => builder.push_bytes(&bytes[..piece.len() / 8]).unwrap(),
            1 => {
                let words = bytes[..piece.len() / 8].as_chunks().0.iter();
                let words: Vec<u64> = words.map(|&word| u64::from_le_bytes(word)).collect();
                builder.push_words(&words).unwrap();
            }
            2 => (piece.chunk_by(|a, b| a == b))
                .for_each(|run| builder.push_run(run[0], run.len() as u64).unwrap()),
            3 => {
                let ones = (builder.len()..).zip(piece).filter(|pair| *pair.1);
                builder.push_positions(&ones.map(|pair| pair.0).collect::<Vec<_>>()).unwrap();
            }
            _ => builder.push_bits(&bytes, 0..piece.len() as u64).unwrap(),
        }
        let left = (end - builder.len()) as usize;
        piece[piece.len() - left..].iter().for_each(|&bit| builder.push(bit).unwrap());
        bits = rest;
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_feeding_or_the_kernel() {
    let (mut random, mut bits) = (Rng::with_seed(1), Vec::new());
    while bits.len() < 4_500_000 {
        let most = 1 << random.u32(1..14);
        bits.resize(bits.len() + random.usize(..most), random.bool());
    }
    for variant in
        variants().into_iter().filter(|variant| variant.sidecar.is_none() && variant.select0)
    {
        let index = variant.build(&bits);
        for view in on_each_kernel(&index) {
            let options = variant.options().kernel(view.kernel());
            let mut builder = Builder::new(Output::memory(), options).unwrap();
            push_at_random(&mut builder, &bits, &mut random);
            assert!(builder.finish().unwrap().into_bytes().unwrap().as_ref() == index.as_bytes());
        }
    }
}

#[test]
fn every_output_gets_the_same_bytes() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (path, copy) = (folder.path().join("built.spdr"), folder.path().join("saved.spdr"));
    let mut bytes = vec![0; 35_000_000];
    Rng::with_seed(2).fill(&mut bytes);
    for (layout, len) in
        [(Layout::Interleaved, 35_000_000), (Layout::Plain, 4_194_000), (Layout::Plain, 9)]
    {
        let build = |output| {
            let mut builder = Builder::new(output, BuildOptions::new().layout(layout)).unwrap();
            builder.push_bytes(&bytes[..len]).unwrap();
            builder.finish().unwrap()
        };
        let index = build(Output::memory()).into_index().unwrap();
        index.verify().unwrap();
        assert_eq!(index.as_bytes().as_ptr() as usize % 64, 0);
        assert_eq!(index.as_bits(), (layout == Layout::Plain).then_some(&bytes[..len]));
        index.save(&copy).unwrap();
        assert_eq!(*build(Output::file(&path).unwrap()).info(), index.info());
        let mut written = Vec::new();
        build(Output::spool().unwrap()).write_to(&mut written).unwrap();
        assert!(written == index.as_bytes());
        assert!(written == std::fs::read(&copy).unwrap());
        assert!(written == SpiderIndex::load(&path).unwrap().as_bytes());
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn space_is_within_the_bound_at_any_density() {
    // Samples are densest where an interval is about to double.
    let doublings = [4096.0 * 0.99, 63_488.0, 65_536.0, 16_384.0 * 0.995]
        .map(|span| [1024.0 / span, 1.0 / span]);
    let densities = [
        doublings.as_flattened(),
        &[0.0, 1.0 / 16_384.0, 1.0 - 1.0 / 16_384.0, 0.125, 0.505, 0.75, 1.0],
    ]
    .concat();
    for variant in variants().into_iter().filter(|variant| variant.sidecar.is_none()) {
        let share = match (variant.layout, variant.levels) {
            (Layout::Interleaved, 2) => 0.0383,
            (Layout::Plain, 1) => 0.0362,
            _ => 0.0372,
        } + if variant.select0 { 0.005 } else { 0.0 };
        for len in [0, 1, 497, 63_489, 65_537, 30_000_001] {
            for density in &densities {
                let mut builder = Builder::new(Output::memory(), variant.options()).unwrap();
                builder.push_run(true, (len as f64 * density) as u64).unwrap();
                builder.push_run(false, len - builder.len()).unwrap();
                let size = builder.finish().unwrap().info().file_bytes;
                let bound = len as f64 / 8.0 * (1.0 + share) + 1024.0;
                assert!(size as f64 <= bound, "{variant:?}, {len} bits at {density}: {size}");
                assert!(size <= variant.options().max_file_bytes(len));
            }
        }
    }
}

#[test]
fn wrong_arguments_are_refused_and_change_nothing() {
    let mut builder = in_memory();
    builder.push_positions(&[5]).unwrap();
    let error = builder.push_positions(&[5]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::NotAscending { expected: 6, found: 5, .. }));
    for result in [
        builder.push_positions(&[MAX_LEN]),
        builder.push_positions(&[u64::MAX]),
        builder.push_run(false, MAX_LEN - 5),
        builder.push_run(true, u64::MAX),
    ] {
        assert!(matches!(result.unwrap_err().kind(), ErrorKind::TooLong { .. }));
    }
    let interleaved = BuildOptions::new().layout(Layout::Interleaved);
    for error in [
        builder.push_bits(&[0], 0..9).unwrap_err(),
        SpiderIndex::from_words(&[0], 65).unwrap_err(),
        Builder::new(Output::memory(), BuildOptions::new().select_levels(3)).unwrap_err(),
        Builder::sidecar(&[0], 1..9, Output::memory(), BuildOptions::new()).unwrap_err(),
        Builder::sidecar(&[0], 0..8, Output::memory(), interleaved).unwrap_err(),
    ] {
        assert!(matches!(error.kind(), ErrorKind::InvalidArgument { .. }), "{error}");
    }
    assert!(builder.finish().unwrap().into_index().unwrap().iter_ones(..).eq([5]));
}
