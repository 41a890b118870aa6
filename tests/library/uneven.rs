//! Bits whose density changes, which get span samples; and what only a large index does.

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, OpenOptions, Output, SpiderIndex};

use crate::oracle::check_in;
use crate::variants::{COMPRESSED, variants};

/// Stretches of a little more than the 4,096 blocks that the builder judges together.
fn stretches(odds: &[u32]) -> Vec<bool> {
    let mut random = Rng::with_seed(odds.len() as u64);
    odds.iter()
        .flat_map(|&odds| vec![odds; 2_200_000])
        .map(|odds| random.u32(..odds) == 0)
        .collect()
}

fn has_spans(index: &SpiderIndex) -> bool {
    index.info().sections.iter().any(|section| section.name == "select1-spans")
}

#[test]
fn thin_stretches_get_span_samples_in_the_same_space() {
    let two_levels: Vec<_> = variants().into_iter().filter(|variant| variant.levels == 2).collect();
    let ones_thin = stretches(&[2, 300, 8192, 8192, 60_000, 60_000]);
    let zeros_thin: Vec<bool> = stretches(&[9000, 3, 1]).into_iter().map(|bit| !bit).collect();
    for (bits, variants) in
        [(ones_thin, &two_levels[..2]), (zeros_thin, &[two_levels[1], two_levels[7]][..])]
    {
        check_in(variants, &bits);
        for variant in variants {
            let index = variant.build(&bits);
            assert!(has_spans(&index) && index.info().select_levels == 2);
            assert!(index.as_bytes().len() as u64 <= variant.options().max_file_bytes(index.len()));
        }
    }
    assert!(!has_spans(&two_levels[1].build(&stretches(&[2, 3, 5]))));
}

#[test]
fn rare_or_clustered_bits_keep_the_closer_samples() {
    let mut random = Rng::with_seed(1);
    let mut draw = |odds, run| {
        let runs = (0..3_000_000 / run).flat_map(|_| vec![random.u32(..odds) == 0; run]);
        Vec::from_iter(runs)
    };
    let rare_zeros = Vec::from_iter(draw(500, 1).into_iter().map(|bit| !bit));
    for (bits, select0, second) in [
        (draw(2, 1), true, "select1-direct"),
        (draw(10, 1), false, "select1-direct"),
        (draw(500, 1), false, "select1-low"),
        (draw(2, 1000), false, "select1-low"),
        (rare_zeros.clone(), false, "select1-direct"),
        (rare_zeros, true, "select1-low"),
    ] {
        let options = BuildOptions::new().select0(select0);
        let mut builder = Builder::new(Output::memory(), options).unwrap();
        bits.iter().for_each(|&bit| builder.push(bit).unwrap());
        let sections = builder.finish().unwrap().info().sections.clone();
        assert!(sections.iter().any(|section| section.name == second), "{second}: {sections:?}");
    }
}

#[test]
fn span_samples_predict_the_block_of_a_lone_one() {
    let mut random = Rng::with_seed(3);
    let mut builder = Builder::new(Output::memory(), BuildOptions::new()).unwrap();
    builder.push_run(true, 2_200_000).unwrap();
    let mut ones = Vec::from_iter(2_199_000..2_200_000);
    for _ in 0..20_000 {
        ones.push(builder.len() + random.u64(..20_000));
        builder.push_positions(&ones[ones.len() - 1..]).unwrap();
    }
    let index = builder.finish().unwrap().into_index().unwrap();
    let thin = 2_202_000..index.count_ones() - 2000;
    let wrong: u64 = thin.map(|rank| index.wrong_blocks(rank).unwrap()).sum();
    assert_eq!(wrong, 0);

    // There the samples list the answers, and a batch takes them from there.
    let (ranks, mut found) = (Vec::from_iter(2_199_000..index.count_ones()), vec![0; 21_000]);
    index.select1_batch(&ranks, &mut found).unwrap();
    assert_eq!(found, ones);
}

#[test]
fn batches_that_ask_for_their_pages_give_the_same_answers() {
    let (folder, bits) = (
        tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
        stretches(&[3, 5000, 5000, 40]),
    );
    let mut random = Rng::with_seed(2);
    for variant in [variants()[2], variants()[4], COMPRESSED[0], COMPRESSED[1]] {
        let (index, path) = (variant.build(&bits), folder.path().join("index"));
        index.save(&path).unwrap();
        for size in [6, 31, 700, 5000] {
            #[cfg(target_os = "linux")]
            {
                use std::os::fd::AsRawFd;
                let file = std::fs::File::open(&path).unwrap();
                // SAFETY: the descriptor is open, and advice changes no contents.
                unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
            }
            // SAFETY: the test's own file.
            let mapped = unsafe { OpenOptions::new().random_access(true).open(&path) }.unwrap();
            let ranks: Vec<u64> = (0..size).map(|_| random.u64(..index.count_ones())).collect();
            let (mut ones, mut back, mut next) = (vec![0; size], vec![0; size], vec![None; size]);
            if size == 700 {
                mapped.rank1_batch(&ranks, &mut back);
                assert!(ranks.iter().map(|&at| index.rank1(at)).eq(back.iter().copied()));
            }
            mapped.select1_batch(&ranks, &mut ones).unwrap();
            assert!(
                ranks.iter().map(|&rank| index.select1(rank).unwrap()).eq(ones.iter().copied())
            );
            mapped.rank1_batch(&ones, &mut back);
            mapped.next1_batch(&ranks, &mut next);
            assert!(back == ranks && ranks.iter().map(|&at| index.next1(at)).eq(next));
        }
    }
}

/// Most predictions miss by many blocks, so a batch retries and then searches, several times over.
#[test]
fn batches_find_ones_that_lie_in_clusters() {
    let (mut random, mut bits) = (Rng::with_seed(4), Vec::new());
    while bits.len() < 9_000_000 {
        bits.resize(bits.len() + random.u32(..20_000) as usize, false);
        bits.extend((0..random.u32(..30)).map(|_| random.bool()));
    }
    let index = variants()[0].build(&bits);
    let far = (0..700).filter(|&rank| index.wrong_blocks(rank * 5) > Some(2)).count();
    assert!(far > 128, "{far}");
    check_in(&variants(), &bits);
}
