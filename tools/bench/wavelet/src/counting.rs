//! The FM-index example beside sdsl's.

use std::collections::HashMap;
use std::path::Path;

use fastrand::Rng;
use spider_index_examples::fm_index::FmIndex;

use crate::sdsl;
use crate::subjects::stored;
use crate::timing::{race, seconds};

const LEN: usize = 20;

type Count<'a> = &'a dyn Fn(&[[u8; LEN]]) -> Vec<u64>;

pub fn report(text: &[u8], folder: &Path, rounds: usize, count: usize) {
    let ours = stored(folder, "fm-index", |path| FmIndex::build(text, path).unwrap());
    let theirs = stored(folder, "sdsl csa_wt", |path| sdsl::build_fm_index(text, path));
    // SAFETY: the benchmark's own file.
    let index = unsafe { FmIndex::open(&ours) }.unwrap();
    let subjects: [(&str, &Path, Count); 3] = [
        ("sdsl `csa_wt`", &theirs, &sdsl::load_fm_index(&theirs)),
        ("`count`", &ours, &|patterns| {
            patterns.iter().map(|pattern| index.count(pattern)).collect()
        }),
        ("`count_all`", &ours, &|patterns| index.count_all(patterns)),
    ];
    let mut random = Rng::with_seed(1);
    let mut pattern = |_| *text[random.usize(..=text.len() - LEN)..].first_chunk().unwrap();
    let patterns: Vec<[u8; LEN]> = (0..rounds * 2 * count).map(&mut pattern).collect();
    let mut naive: HashMap<&[u8], u64> = patterns.iter().map(|pattern| (&pattern[..], 0)).collect();
    for window in text.windows(LEN) {
        naive.get_mut(window).into_iter().for_each(|count| *count += 1);
    }

    let mut tasks = patterns.chunks(2 * count).map(|task| task.split_at(count));
    let times = race(
        rounds,
        subjects.len(),
        || tasks.next().unwrap(),
        |number, &(warm_up, timed)| {
            let (name, _, run) = subjects[number];
            run(warm_up);
            let (time, counts) = seconds(|| run(timed));
            let right = timed.iter().map(|pattern| naive[&pattern[..]]);
            assert!(right.eq(counts), "{name} is wrong");
            time * 1e9 / count as f64
        },
    );
    println!("| | size, of the text's | a pattern | over sdsl |\n|---|---|---|---|");
    for ((name, path, _), time) in subjects.iter().zip(&times) {
        let size = 100.0 * path.metadata().unwrap().len() as f64 / text.len() as f64;
        println!("| {name} | {size:.0}% | {time:.0} | {:.2}× |", times[0] / time);
    }
}
