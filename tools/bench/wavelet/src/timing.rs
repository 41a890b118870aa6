//! Short interleaved rounds, and the one statistic over them.

use std::time::Instant;

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// Gives each of `count` subjects a `turn` in every round, in a new order and with a new `task`.
/// Returns for each the time that a fifth of its turns beat: noise only ever adds time.
pub fn race<Task>(
    rounds: usize,
    count: usize,
    mut task: impl FnMut() -> Task,
    mut turn: impl FnMut(usize, &Task) -> f64,
) -> Vec<f64> {
    let (mut times, mut order) = (vec![Vec::new(); count], Vec::from_iter(0..count));
    for round in 0..rounds {
        let task = task();
        fastrand::Rng::with_seed(round as u64).shuffle(&mut order);
        order.iter().for_each(|&subject| times[subject].push(turn(subject, &task)));
    }
    let fifth = |mut times: Vec<f64>| *times.select_nth_unstable_by(rounds / 5, f64::total_cmp).1;
    times.into_iter().map(fifth).collect()
}

/// A number of this process's memory, from a file of `/proc/self`, in bytes.
pub fn memory(file: &str, key: &str) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).unwrap();
    let value = text.lines().find_map(|line| line.strip_prefix(key)?.strip_suffix("kB"));
    1024.0 * value.map_or(0.0, |kib| kib.trim().parse().unwrap())
}
