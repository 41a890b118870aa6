//! Seeded inputs over lengths, densities and clustering.

use fastrand::Rng;
use spider_index::{BuildOptions, Builder, Layout, Output};

use crate::oracle::{check_everywhere, check_in};
use crate::variants::all_variants;

fn length(random: &mut Rng) -> usize {
    let longest = 1 << random.u32(4..20);
    random.usize(..longest)
}

#[test]
fn small_enough_for_miri() {
    let mut random = Rng::with_seed(0);
    let bits: Vec<_> = (0..600).map(|at| random.u8(..9) < [8, 1][at / 300]).collect();
    // Interleaved, plain, a sidecar, sparse and runs.
    check_in(&[3, 4, 13, 16, 17].map(|nth| all_variants()[nth]), &bits);
}

#[test]
fn uniform_bits_at_every_density() {
    let mut random = Rng::with_seed(1);
    for density in [0.001, 0.02, 0.1, 0.5, 0.51, 0.9, 0.999] {
        for len in [length(&mut random), 200_000 + length(&mut random)] {
            check_everywhere(&(0..len).map(|_| random.f64() < density).collect::<Vec<_>>());
        }
    }
}

#[test]
fn runs_with_heavy_tails() {
    let mut random = Rng::with_seed(2);
    for _ in 0..8 {
        let (len, mut bits) = (300_000 + length(&mut random), Vec::new());
        let longest = [random.u32(8..19), random.u32(8..19)];
        for bit in [false, true].into_iter().cycle() {
            let run = 1 << random.u32(..longest[usize::from(bit)]);
            bits.resize(len.min(bits.len() + random.usize(1..=run)), bit);
            if bits.len() == len {
                break;
            }
        }
        check_everywhere(&bits);
    }
}

#[test]
fn stretches_of_unequal_density() {
    let mut random = Rng::with_seed(3);
    for _ in 0..4 {
        let mut bits = Vec::new();
        for _ in 0..12 {
            let density = [0.0, 0.0001, 0.01, 0.5, 0.9999, 1.0][random.usize(..6)];
            bits.extend((0..length(&mut random)).map(|_| random.f64() < density));
        }
        check_everywhere(&bits);
    }
}

#[test]
fn bits_that_fill_several_stages_of_the_builder() {
    let mut random = Rng::with_seed(4);
    check_everywhere(&(0..4_300_000).map(|_| random.u8(..8) == 0).collect::<Vec<_>>());
}

/// The paper has 0.0405 and 0.0786. Answers stay right however bad the predictions get.
#[test]
fn predictions_on_uniform_bits_are_as_good_as_the_papers() {
    let (mut bytes, mut random) = (vec![0; 4 << 20], Rng::with_seed(5));
    random.fill(&mut bytes);
    let (default, paper) = (BuildOptions::new(), BuildOptions::new().paper(true));
    // Direct samples are twice as far apart, which makes the error √2 times as large.
    for (options, most) in [(paper, 0.045), (paper.layout(Layout::Plain), 0.087), (default, 0.064)]
    {
        let mut builder = Builder::new(Output::memory(), options).unwrap();
        builder.push_bytes(&bytes).unwrap();
        let index = builder.finish().unwrap().into_index().unwrap();
        let wrong = |_| index.wrong_blocks(random.u64(..index.count_ones())).unwrap();
        let mean = (0..200_000).map(wrong).sum::<u64>() as f64 / 200_000.0;
        assert!((most / 2.0..=most).contains(&mean), "{options:?}: {mean}");
    }
}
