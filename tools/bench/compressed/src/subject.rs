//! What the benchmark needs of a structure, ours or a peer's.

use std::time::Instant;

use crate::set::Op;

/// Answers the queries, and returns the seconds that it took.
pub type Run = Box<dyn Fn(Op, &[u64], &mut [u64]) -> f64>;

pub struct Subject {
    pub name: &'static str,
    pub bytes: u64,
    pub run: Run,
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let made = work();
    (start.elapsed().as_secs_f64(), made)
}

/// The one statistic, as in the dense benchmark: the time that a fifth of the rounds beat.
pub fn fifth(times: &mut [f64]) -> f64 {
    *times.select_nth_unstable_by(times.len() / 5, f64::total_cmp).1
}

/// Makes a [`Run`] of a structure and a closure for each query.
macro_rules! looped {
    ($structure:expr; $($op:ident: $query:expr,)+) => {{
        let structure = $structure;
        Box::new(move |op, queries: &[u64], answers: &mut [u64]| {
            let work = || match op {
                $($crate::set::Op::$op => $crate::loops::independent(&structure, queries, answers, $query),)+
            };
            $crate::subject::timed(work).0
        })
    }};
}
pub(crate) use looped;
