//! Times get, rank and select, and prints them with their ratios.

use fastrand::Rng;

use crate::data::{OPS, Op, Sequence};
use crate::subjects::{Side, Subject};
use crate::timing::{memory, race, seconds};

/// Nanoseconds a query for each subject. A turn runs `count` queries to bring back what the
/// others evicted from the caches, and then times as many new ones.
fn measure(
    sequence: &Sequence,
    subjects: &[Subject],
    op: Op,
    rounds: usize,
    count: usize,
) -> Vec<f64> {
    let (mut random, mut answers) = (Rng::with_seed(op as u64), vec![0; count]);
    // Our two subjects share their bytes, so the batches get other queries than the rest.
    let task = || [(); 2].map(|()| [(); 2].map(|()| sequence.queries(op, count, &mut random)));
    race(rounds, subjects.len(), task, |number, task| {
        let Subject { name, side, run, .. } = &subjects[number];
        let [_, time] = task[usize::from(*side == Side::Batch)].each_ref().map(|queries| {
            answers.fill(u64::MAX);
            let (time, ()) = seconds(|| run(queries, &mut answers));
            let by_value = op == Op::Get && matches!(side, Side::Batch | Side::Single);
            let right = if by_value { &queries.values } else { &queries.answers };
            assert!(answers == *right, "{name}: {op:?} is wrong");
            time
        });
        time * 1e9 / count as f64
    })
}

pub fn report(sequence: &Sequence, subjects: &[Subject], rounds: usize, count: usize) {
    let times = OPS.map(|op| measure(sequence, subjects, op, rounds, count));
    let (anonymous, all) = (memory("smaps_rollup", "Anonymous:"), memory("smaps_rollup", "Rss:"));
    eprintln!(
        "on huge pages: {:.0}% of memory, {:.0}% of mapped files",
        100.0 * memory("smaps_rollup", "AnonHugePages:") / anonymous,
        100.0 * memory("smaps_rollup", "FilePmdMapped:") / (all - anonymous)
    );
    println!("| | extra space | get | rank | select |\n|---|---|---|---|---|");
    let bits = sequence.len as f64 * f64::from(sequence.levels());
    for (number, subject) in subjects.iter().enumerate() {
        let [get, rank, select] = times.each_ref().map(|times| times[number]);
        let extra = 100.0 * (8.0 * subject.bytes as f64 / bits - 1.0);
        println!("| {} | {extra:.2}% | {get:.0} | {rank:.0} | {select:.0} |", subject.name);
    }
    let ratios: [(&str, Side, &[Side]); 5] = [
        ("batches over the fastest binary or quad peer", Side::Batch, &[Side::Binary, Side::Quad]),
        ("batches over the Huffman peer", Side::Batch, &[Side::Huffman]),
        ("single over the fastest binary peer", Side::Single, &[Side::Binary]),
        ("single over the fastest quad peer", Side::Single, &[Side::Quad]),
        ("single over the Huffman peer", Side::Single, &[Side::Huffman]),
    ];
    for (label, ours, peers) in ratios {
        let [get, rank, select] = times.each_ref().map(|times| {
            let best = |sides: &[Side]| {
                let among =
                    subjects.iter().zip(times).filter(|(subject, _)| sides.contains(&subject.side));
                among.map(|(_, &time)| time).fold(f64::INFINITY, f64::min)
            };
            best(peers) / best(&[ours])
        });
        println!("| *{label}* | | {get:.2}× | {rank:.2}× | {select:.2}× |");
    }
}
