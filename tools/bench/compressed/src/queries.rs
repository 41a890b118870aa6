//! Times queries in short interleaved rounds, and checks the answers.

use fastrand::Rng;

use crate::set::{OPS, Op, Set};
use crate::subject::{Subject, fifth};

/// Timed queries in a turn.
const TIMED: usize = 20_000;
/// Untimed queries for each timed one. They bring back what the others evicted.
const WARM_UP: usize = 5;
/// Seconds a query from which a peer is slow, and the seconds that its timed queries then get.
const SLOW: f64 = 1e-6;
const SLOW_TURN: f64 = 3e-3;
const FEWEST: usize = 50;

pub struct Row {
    pub name: &'static str,
    pub bytes: u64,
    /// Nanoseconds a query, for each of [`OPS`].
    pub times: [f64; 3],
}

pub struct Table {
    pub title: String,
    pub has_runs: bool,
    pub in_cache: bool,
    /// The ones, or the runs.
    pub pieces: usize,
    pub rows: Vec<Row>,
}

fn draw(set: &Set, op: Op, count: usize, random: &mut Rng) -> Vec<u64> {
    let limit = set.limit(op);
    (0..count).map(|_| random.u64(..limit)).collect()
}

/// Queries with their right answers.
struct Exam(Vec<(u64, u64)>);

impl Exam {
    fn new(set: &Set, op: Op, random: &mut Rng) -> Self {
        let queries = draw(set, op, TIMED, random).into_iter();
        Self(queries.map(|query| (query, set.answer(op, query))).collect())
    }

    /// Seconds a query, over the first `count`.
    fn take(&self, subject: &Subject, op: Op, count: usize) -> f64 {
        let queries: Vec<u64> = self.0[..count].iter().map(|pair| pair.0).collect();
        let mut answers = vec![u64::MAX; count];
        let seconds = (subject.run)(op, &queries, &mut answers);
        for (&(query, right), answer) in self.0.iter().zip(answers) {
            assert_eq!(answer, right, "{}: {op:?}({query})", subject.name);
        }
        seconds / count as f64
    }
}

pub fn measure(set: &Set, subjects: &[Subject], rounds: usize) -> Vec<Row> {
    let random = &mut Rng::with_seed(1);
    // Our loop and our batch share an index. They are neighbours in `subjects`, and neighbours get
    // different queries, so that neither finds the other's lines in the cache.
    let exams: Vec<[[Exam; 3]; 2]> =
        (0..rounds).map(|_| [(); 2].map(|()| OPS.map(|op| Exam::new(set, op, random)))).collect();
    let probes = OPS.map(|op| Exam::new(set, op, random));

    eprintln!("  timing");
    let mut turns = Vec::new();
    for (nth, subject) in subjects.iter().enumerate() {
        for op in OPS {
            let each = probes[op as usize].take(subject, op, FEWEST);
            // The least of two, so that one interruption does not make a subject slow.
            let each = each.min(probes[op as usize].take(subject, op, FEWEST));
            let count = if each < SLOW { TIMED } else { FEWEST.max((SLOW_TURN / each) as usize) };
            turns.push((nth, op, count, Vec::new()));
        }
    }
    for exams in &exams {
        random.shuffle(&mut turns);
        for (nth, op, count, times) in &mut turns {
            let (subject, warm_up) = (&subjects[*nth], draw(set, *op, WARM_UP * *count, random));
            (subject.run)(*op, &warm_up, &mut vec![0; warm_up.len()]);
            times.push(exams[*nth % 2][*op as usize].take(subject, *op, *count));
        }
    }
    eprintln!(
        "  done, with {:.0}% of memory on huge pages",
        crate::memory::huge_shares().0 * 100.0
    );

    let row = |subject: &Subject| Row { name: subject.name, bytes: subject.bytes, times: [0.0; 3] };
    let mut rows: Vec<Row> = subjects.iter().map(row).collect();
    for (nth, op, _, mut times) in turns {
        rows[nth].times[op as usize] = fifth(&mut times) * 1e9;
    }
    rows
}
