//! What comes before the queries: building, opening, and the quality of the predictions.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use fastrand::Rng;
use spider_index::{BuildOptions, Kernel, Layout};

use crate::data::Bits;
use crate::loops::Mode;
use crate::measure::{check, low_quantile, random_queries, seconds};
use crate::memory::evict;
use crate::ours;
use crate::subject::{Contender, Subject};

pub struct Startup {
    pub name: &'static str,
    /// Seconds from words in memory to a structure in memory.
    pub build: f64,
    /// Seconds from a file that is not in the page cache to the first answer.
    pub first_answer: f64,
    /// Whether that file is the raw bits, for want of a format.
    pub rebuilds: bool,
}

pub fn startup(
    bits: &Bits,
    contenders: &[Contender],
    rounds: usize,
    folder: &Path,
) -> Vec<Startup> {
    let raw = folder.join("raw");
    std::fs::write(&raw, bytemuck::cast_slice(&bits.words)).unwrap();
    let (mut times, mut random) =
        (vec![(Vec::new(), Vec::new()); contenders.len()], Rng::with_seed(2));
    for round in 0..rounds {
        for (nth, contender) in contenders.iter().enumerate() {
            let (own, op) = (folder.join(nth.to_string()), contender.ops[0]);
            let (time, built) = seconds(|| (contender.build)(&bits.words));
            times[nth].0.push(time);
            if round == 0 {
                assert_eq!(built.save(&own), contender.open.is_some());
            }
            drop(built);

            evict(if contender.open.is_some() { &own } else { &raw });
            let (query, mut answer) = (random_queries(bits, op, 1, &mut random), [0]);
            let start = std::time::Instant::now();
            let mut words = Vec::new();
            let subject: Box<dyn Subject> = match &contender.open {
                Some(open) => open(&own),
                None => {
                    words.resize(bits.words.len(), 0);
                    File::open(&raw)
                        .unwrap()
                        .read_exact(bytemuck::cast_slice_mut(&mut words))
                        .unwrap();
                    (contender.build)(&words)
                }
            };
            subject.run(op, Mode::Loop, &query, &mut answer);
            times[nth].1.push(start.elapsed().as_secs_f64());
            check(bits, contender, op, &query, &answer);
        }
    }
    let row = |(contender, (build, first_answer)): (&Contender, _)| Startup {
        name: contender.name,
        build: low_quantile(build),
        first_answer: low_quantile(first_answer),
        rebuilds: contender.open.is_none(),
    };
    contenders.iter().zip(times).map(row).collect()
}

/// Seconds to map, check and unmap a cached index of all the bits, and one of a kilobyte.
pub fn open_times(bits: &Bits, folder: &Path) -> [f64; 2] {
    let files = [(&bits.words[..], "large"), (&bits.words[..128], "small")].map(|(words, name)| {
        ours::build(words, BuildOptions::new()).save(folder.join(name)).unwrap();
        (folder.join(name), words.len() as u64 * 64)
    });
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..1000 {
        for ((path, len), times) in files.iter().zip(&mut times) {
            let (time, found) = seconds(|| ours::map(path, Kernel::best()).len());
            assert_eq!(found, *len);
            times.push(time);
        }
    }
    times.map(low_quantile)
}

/// The mean wrong blocks of a million selects, in the default and in the plain variant.
pub fn wrong_blocks(bits: &Bits) -> [f64; 2] {
    let ranks = random_queries(bits, crate::loops::Op::Select1, 1_000_000, &mut Rng::with_seed(3));
    [Layout::Interleaved, Layout::Plain].map(|layout| {
        let index = ours::build(&bits.words, BuildOptions::new().layout(layout));
        ranks.iter().map(|&rank| index.wrong_blocks(rank).unwrap()).sum::<u64>() as f64
            / ranks.len() as f64
    })
}
