//! The ratios that the project holds itself to.

use spider_index::Kernel;

use crate::data::Data;
use crate::loops::Mode::{Batch, Chain, Loop};
use crate::loops::Op::{Rank1, Select0, Select1, SelectLate};
use crate::loops::{Mode, Op};
use crate::measure::{Row, Table};
use crate::subject::Side;
use crate::{ours, peers};

/// Extra space, in percent, under which a peer is small.
const SMALL: f64 = 5.0;

#[derive(Clone, Copy)]
enum Against {
    SmallPeer,
    SmallUntouchedPeer,
    AnyPeer,
    Named(&'static str),
}

#[derive(Clone, Copy)]
enum Goal {
    /// Their time over ours.
    AsFast(f64),
    /// Our time over theirs.
    AtMost(f64),
    /// As `AsFast(1.0)`, but an aim and not a floor.
    Aim,
}

use Against::{AnyPeer, Named, SmallPeer, SmallUntouchedPeer};
use Goal::{Aim, AsFast, AtMost};

struct Target(&'static str, Op, Mode, Against, Goal);

const AVX512: &[Target] = &[
    Target(ours::DEFAULT, Rank1, Loop, SmallPeer, AsFast(1.4)),
    Target(ours::DEFAULT, Rank1, Loop, Named(peers::RANK9), Aim),
    Target(ours::DEFAULT, Rank1, Batch, AnyPeer, AsFast(1.0)),
    Target(ours::DEFAULT, Rank1, Batch, Named(ours::LIMIT), AtMost(1.3)),
    Target(ours::DEFAULT, Rank1, Chain, Named(ours::LIMIT), AtMost(1.15)),
    Target(ours::DEFAULT, Select1, Loop, SmallPeer, AsFast(2.0)),
    Target(ours::DEFAULT, Select1, Loop, Named(peers::SELECT_ADAPT), AtMost(1.25)),
    Target(ours::DEFAULT, Select1, Batch, AnyPeer, AsFast(2.5)),
];
/// These are for what a user's default build gets.
const AVX2: &[Target] = &[
    Target(ours::NO_FLAGS, Rank1, Loop, SmallPeer, AsFast(1.0)),
    Target(ours::NO_FLAGS, Rank1, Batch, SmallPeer, AsFast(1.0)),
    Target(ours::NO_FLAGS, Select1, Loop, SmallPeer, AsFast(1.1)),
    Target(ours::NO_FLAGS, Select1, Batch, AnyPeer, AsFast(2.5)),
];
const AVX2_IN_CACHE: &[Target] = &[
    Target(ours::NO_FLAGS, Rank1, Loop, SmallPeer, AsFast(1.0)),
    Target(ours::NO_FLAGS, Select1, Loop, SmallPeer, AsFast(1.2)),
    Target(ours::NO_FLAGS, Rank1, Chain, SmallPeer, AsFast(0.8)),
    Target(ours::NO_FLAGS, Select1, Chain, SmallPeer, AsFast(0.8)),
];
const FLAGS: &[Target] = &[
    Target(ours::NO_FLAGS, Rank1, Loop, Named(ours::DEFAULT), AtMost(1.15)),
    Target(ours::NO_FLAGS, Rank1, Batch, Named(ours::DEFAULT), AtMost(1.15)),
    Target(ours::NO_FLAGS, Select1, Loop, Named(ours::DEFAULT), AtMost(1.15)),
    Target(ours::NO_FLAGS, Select1, Batch, Named(ours::DEFAULT), AtMost(1.15)),
];
const RUNS: &[Target] = &[
    Target(ours::NO_FLAGS, Select1, Loop, SmallPeer, AsFast(1.0)),
    Target(ours::NO_FLAGS, Select1, Batch, SmallPeer, AsFast(2.0)),
];
const PLAIN: &[Target] = &[
    Target(ours::PLAIN, Rank1, Loop, SmallUntouchedPeer, AsFast(1.0)),
    Target(ours::PLAIN, Select1, Loop, SmallPeer, AsFast(1.4)),
];
const CLUSTERED: &[Target] = &[Target(ours::DEFAULT, Select1, Loop, SmallPeer, AsFast(1.3))];
const IN_CACHE: &[Target] = &[
    Target(ours::DEFAULT, Rank1, Loop, SmallPeer, AsFast(1.0)),
    Target(ours::DEFAULT, Select1, Loop, SmallPeer, AsFast(2.0)),
];

impl Row {
    pub fn is_peer(&self) -> bool {
        matches!(self.side, Side::Peer | Side::InterleavedPeer)
    }

    pub fn is_small_peer(&self) -> bool {
        self.is_peer() && self.extra_percent < SMALL
    }

    /// A peer's batch counts as no slower than its loop, which its users could run instead.
    pub fn time(&self, op: Op, mode: Mode) -> Option<f64> {
        let time = *self.times.get(&(op, mode))?;
        Some(if mode == Batch && self.side != Side::Ours {
            time.min(self.times[&(op, Loop)])
        } else {
            time
        })
    }
}

impl Table {
    pub fn row(&self, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == name)
    }

    /// The name and the time of the fastest row that has a time.
    pub fn best(&self, time: impl Fn(&Row) -> Option<f64>) -> Option<(&'static str, f64)> {
        let timed = self.rows.iter().filter_map(|row| Some((row.name, time(row)?)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

fn cells(what: String, against: String, goal: Goal, ours: f64, theirs: f64) -> Vec<String> {
    let (target, measured, met) = match goal {
        AsFast(least) => {
            (format!("≥ {least}"), format!("{:.2}× as fast", theirs / ours), theirs / ours >= least)
        }
        AtMost(most) => {
            (format!("≤ {most}"), format!("{:.2}× the time", ours / theirs), ours / theirs <= most)
        }
        Aim => ("aim: 1".into(), format!("{:.2}× as fast", theirs / ours), true),
    };
    vec![what, against, measured, if met { target } else { format!("{target}, **missed**") }]
}

fn judge(table: &Table, &Target(name, op, mode, against, goal): &Target) -> Option<Vec<String>> {
    let rival = |row: &Row| match against {
        SmallPeer => row.is_small_peer(),
        SmallUntouchedPeer => row.is_small_peer() && row.side == Side::Peer,
        AnyPeer => row.is_peer(),
        Named(name) => row.name == name,
    };
    let (best, theirs) = table.best(|row| row.time(op, mode).filter(|_| rival(row)))?;
    let against = match against {
        SmallPeer => format!("best small peer: {best}"),
        SmallUntouchedPeer => format!("best small peer with untouched bits: {best}"),
        AnyPeer => format!("best peer: {best}"),
        Named(_) => best.to_owned(),
    };
    let variant = name.strip_prefix(ours::DEFAULT).unwrap_or_default();
    let what = format!("{op:?}, {mode:?}").to_lowercase() + variant;
    Some(cells(what, against, goal, table.row(name)?.time(op, mode)?, theirs))
}

/// Our `op` in `table`, against our `Select1` in `even`.
fn judge_own(
    table: &Table,
    even: &Table,
    name: &str,
    (op, mode): (Op, Mode),
    most: f64,
) -> Option<Vec<String>> {
    let (ours, plain) = (table.row(name)?.time(op, mode)?, even.row(name)?.time(Select1, mode)?);
    let what = match op {
        SelectLate => "select1 in the thin half",
        _ if name == ours::SELECT0 => "select0",
        _ => "select0 with no samples",
    };
    let what = format!("{what}, {mode:?}").to_lowercase();
    Some(cells(what, format!("our select1 on {}", even.data.name()), AtMost(most), ours, plain))
}

fn judge_iterator(table: &Table) -> Option<Vec<String>> {
    let (best, theirs) = table.best(|row| row.iterate.filter(|_| row.is_peer()))?;
    let ours = table.row(ours::DEFAULT)?.iterate?;
    Some(cells(
        "iterating the ones".into(),
        format!("best peer: {best}"),
        AsFast(1.0),
        ours,
        theirs,
    ))
}

/// The cells for each target that concerns this table: what, against whom, measured, target.
/// `even` is the table of the largest random bits.
pub fn verdicts(table: &Table, even: &Table, kernel: Kernel, in_cache: bool) -> Vec<Vec<String>> {
    let lists: &[&[Target]] = match (table.data, in_cache, kernel == Kernel::Avx512) {
        (_, true, true) => &[IN_CACHE],
        (Data::Random50, true, false) => &[AVX2_IN_CACHE],
        (_, true, false) => &[],
        (Data::Random50, _, true) => &[AVX512, FLAGS, PLAIN],
        (Data::Random50, _, false) => &[AVX2, FLAGS],
        (Data::Text, _, true) => &[AVX512, FLAGS],
        (Data::Protein, _, true) => &[PLAIN],
        (Data::Runs, ..) => &[RUNS],
        (Data::Exons | Data::Sparse, _, true) => &[CLUSTERED],
        _ => &[],
    };
    let mut all: Vec<_> =
        lists.iter().copied().flatten().filter_map(|target| judge(table, target)).collect();
    let both = |op, most| {
        [Loop, Batch].map(|mode| judge_own(table, even, ours::DEFAULT, (op, mode), most))
    };
    if table.data == Data::Random50 && !in_cache {
        all.extend(judge_own(table, even, ours::SELECT0, (Select0, Loop), 1.15));
        all.extend(both(Select0, 3.0).into_iter().flatten());
        all.extend(judge_iterator(table).filter(|_| kernel == Kernel::Avx512));
    }
    all.extend(both(SelectLate, 2.0).into_iter().flatten());
    all
}
