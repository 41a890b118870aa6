//! Every kernel against a bit-by-bit count, with the AVX2 form that this CPU would not pick.

use super::cpu::Cpu;
use super::line::{ABSENT, Line};
use super::ops::{Job, Ops};

struct Check<'a>(&'a Line, u32);

impl Job for Check<'_> {
    type Output = ();

    fn run<K: Ops>(self, ops: K) {
        let Self(line, skip) = self;
        for bit in [false, true] {
            let places: Vec<u64> = (u64::from(skip)..512)
                .filter(|at| (line[*at as usize / 8] >> (at % 8) & 1 == 1) == bit)
                .collect();
            for rank in (0..=520).chain([1 << 16, 1 << 32, u64::MAX - 8, u64::MAX]) {
                let expected = usize::try_from(rank).ok().and_then(|rank| places.get(rank));
                let place = ops.select(line, skip, bit, rank);
                assert_eq!((place < ABSENT).then(|| place + u64::from(skip)), expected.copied());
                assert!(place <= ABSENT + 64);
            }
            let mut listed = [0; 512];
            let count = ops.list(line, skip, bit, &mut listed);
            assert!(
                listed[..count]
                    .iter()
                    .map(|&place| u64::from(place) + u64::from(skip))
                    .eq(places.iter().copied())
            );
            if bit {
                let (a, b) = ([*line, [0x55; 64], *line], [*line; 2]);
                let even = places.iter().filter(|&at| at % 2 == 0).count();
                assert_eq!(ops.count_shared(&a, &b, skip), (places.len() + even) as u64);
            }
            for end in (u64::from(skip)..=512).filter(|_| bit) {
                let expected = places.partition_point(|&at| at < end) as u64;
                assert_eq!(ops.rank(line, skip, end - u64::from(skip)), expected);
            }
        }
    }
}

#[test]
fn kernels_count_and_select_in_a_line() {
    let cpus = Cpu::all();
    let mut random = fastrand::Rng::with_seed(1);
    for percent in [0, 1, 10, 50, 90, 99, 100].repeat(6) {
        let line: Line = std::array::from_fn(|_| {
            (0..8).fold(0, |byte, _| byte << 1 | u8::from(random.u32(..100) < percent))
        });
        for cpu in &cpus {
            cpu.run(Check(&line, 0));
            cpu.run(Check(&line, 16));
        }
    }
}
