//! Times queries in short interleaved rounds, and checks the answers.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use fastrand::Rng;

use crate::data::{Bits, Data};
use crate::loops::{Mode, Op};
use crate::subject::{Contender, Side, Subject};

/// Untimed queries before each turn. They bring back what the other contenders evicted.
const WARM_UP: usize = 150_000;
/// Timed queries in a turn, for each mode.
const TIMED: [(Mode, usize); 3] =
    [(Mode::Loop, 40_000), (Mode::Batch, 40_000), (Mode::Chain, 10_000)];
/// Ones that a turn of iteration visits.
const ITERATED: u64 = 2_000_000;

pub struct Row {
    pub name: &'static str,
    pub side: Side,
    pub extra_percent: f64,
    /// Nanoseconds a query.
    pub times: BTreeMap<(Op, Mode), f64>,
    /// Nanoseconds for each one that the iterator yields.
    pub iterate: Option<f64>,
}

pub struct Table {
    pub data: Data,
    pub len: u64,
    pub density: f64,
    pub rows: Vec<Row>,
}

/// The one statistic: the time that a fifth of the rounds beat. Noise only ever adds time.
pub fn low_quantile(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 5]
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// A `for` loop, as most callers would write it.
#[inline(never)]
pub fn sum_first(positions: impl Iterator<Item = u64>, count: usize) -> u64 {
    let mut sum = 0u64;
    for position in positions.take(count) {
        sum = sum.wrapping_add(position);
    }
    sum
}

pub fn random_queries(bits: &Bits, op: Op, count: usize, random: &mut Rng) -> Vec<u64> {
    let range = match op {
        Op::Rank1 => 0..bits.len(),
        Op::Select1 => 0..bits.ones(),
        Op::Select0 => 0..bits.len() - bits.ones(),
        Op::SelectLate => bits.rank1(bits.len() / 2)..bits.ones(),
    };
    (0..count).map(|_| random.u64(range.clone())).collect()
}

pub fn check(bits: &Bits, contender: &Contender, op: Op, queries: &[u64], answers: &[u64]) {
    for (&query, &answer) in queries.iter().zip(answers) {
        let right = match (contender.side, op) {
            (Side::Limit, _) => answer == bits.words[query as usize / 64],
            (_, Op::Rank1) => answer == bits.rank1(query),
            _ => bits.is_selected(op != Op::Select0, query, answer),
        };
        assert!(right, "{}: {op:?}({query}) is not {answer}", contender.name);
    }
}

/// Every turn draws new queries, so that no contender finds another's lines in the cache.
fn turn(
    bits: &Bits,
    contender: &Contender,
    subject: &dyn Subject,
    op: Op,
    random: &mut Rng,
) -> [f64; 3] {
    let warm_up = random_queries(bits, op, WARM_UP, random);
    let mut work = TIMED.map(|(mode, count)| {
        (mode, random_queries(bits, op, count, random), vec![u64::MAX; count])
    });
    // Only the queries differ, so the subject need not know.
    let asked = if op == Op::SelectLate { Op::Select1 } else { op };
    subject.run(asked, Mode::Batch, &warm_up, &mut vec![0; WARM_UP]);
    let times = work.each_mut().map(|(mode, queries, answers)| {
        seconds(|| subject.run(asked, *mode, queries, answers)).0 * 1e9 / queries.len() as f64
    });
    for (_, queries, answers) in &work {
        check(bits, contender, op, queries, answers);
    }
    times
}

pub fn measure(
    data: Data,
    bits: &Bits,
    contenders: &[Contender],
    rounds: usize,
    folder: &Path,
) -> Table {
    let (mut subjects, mut rows, mut held) = (Vec::new(), Vec::new(), Vec::new());
    for contender in contenders {
        let (subject, extra_percent) = contender.prepare(bits, folder, &mut held);
        let (name, side) = (contender.name, contender.side);
        subjects.push(subject);
        rows.push(Row { name, side, extra_percent, times: BTreeMap::new(), iterate: None });
    }
    let iterated = if data == Data::Random50 { ITERATED.min(bits.ones()) as usize } else { 0 };
    let is_one = |at: &u64| bits.words[*at as usize / 64] >> (at % 64) & 1 == 1;
    let right_sum: u64 = (0..bits.len()).filter(is_one).take(iterated).sum();

    let mut times = BTreeMap::<_, Vec<f64>>::new();
    let mut iterations = BTreeMap::<_, Vec<f64>>::new();
    let (mut order, mut random): (Vec<usize>, _) = ((0..rows.len()).collect(), Rng::with_seed(1));
    for _ in 0..rounds {
        random.shuffle(&mut order);
        for &nth in &order {
            let (contender, subject) = (&contenders[nth], &*subjects[nth]);
            let has_select = contender.ops.contains(&Op::Select1);
            let late = (data == Data::Thin && has_select).then_some(Op::SelectLate);
            let ops =
                contender.ops.iter().copied().filter(|&op| data.times_rank() || op != Op::Rank1);
            for op in ops.chain(late) {
                for (time, (mode, _)) in
                    turn(bits, contender, subject, op, &mut random).into_iter().zip(TIMED)
                {
                    times.entry((nth, op, mode)).or_default().push(time);
                }
            }
            if let (time, Some(sum)) =
                seconds(|| subject.sum_ones(iterated).filter(|_| iterated > 0))
            {
                assert_eq!(sum, right_sum, "{}: the iterator is wrong", contender.name);
                iterations.entry(nth).or_default().push(time * 1e9 / iterated as f64);
            }
        }
    }
    for ((nth, op, mode), times) in times {
        rows[nth].times.insert((op, mode), low_quantile(times));
    }
    for (nth, times) in iterations {
        rows[nth].iterate = Some(low_quantile(times));
    }
    let (memory, files) = crate::memory::huge_shares();
    eprintln!(
        "  on huge pages: {:.0}% of memory, {:.0}% of mapped files",
        memory * 100.0,
        files * 100.0
    );
    Table { data, len: bits.len(), density: bits.ones() as f64 / bits.len() as f64, rows }
}
