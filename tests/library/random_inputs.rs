//! Seeded inputs over lengths, densities and clustering.

use fastrand::Rng;

use crate::oracle::check_everywhere;

fn length(random: &mut Rng) -> usize {
    let longest = 1 << random.u32(4..20);
    random.usize(..longest)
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
