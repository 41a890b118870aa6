//! What any matrix must answer: the truth if it is sound, and something in bounds if not.

use std::collections::BTreeMap;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use fastrand::Rng;
use spider_index::{ErrorKind, Result, WaveletMatrix};

/// Mostly a number up to `limit`, and sometimes one at an edge.
fn near(random: &mut Rng, limit: u64) -> u64 {
    let edges = [0, 1, limit.wrapping_sub(1), limit, limit.wrapping_add(1), 1 << 63, u64::MAX];
    edges.get(random.usize(..30)).copied().unwrap_or_else(|| random.u64(..=limit))
}

/// Mostly one of `values`, and sometimes its neighbour or a number at an edge.
fn value_near(random: &mut Rng, values: &[u64]) -> u64 {
    match random.choice(values) {
        Some(value) if random.u8(..8) > 0 => {
            value.wrapping_add_signed([-1, 0, 0, 0, 1][random.usize(..5)])
        }
        _ => near(random, 300),
    }
}

fn range(random: &mut Rng, number: impl Fn(&mut Rng) -> u64) -> (Bound<u64>, Bound<u64>) {
    let mut ends = [number(random), number(random)];
    if random.u8(..8) > 0 {
        ends.sort_unstable();
    }
    ends.map(|end| [Included(end), Excluded(end), Unbounded][random.usize(..5) / 2]).into()
}

/// Past the end stays past the end on a 32-bit target.
fn nth(numbers: &[u64], index: u64) -> Option<u64> {
    numbers.get(usize::try_from(index).ok()?).copied()
}

/// The place, the query and the limit that a batch's error names.
pub fn refusal(result: Result<()>) -> (usize, u64, u64) {
    match result.unwrap_err().kind() {
        &ErrorKind::OutOfRange { at, found, limit, .. } => (at, found, limit),
        other => panic!("{other:?}"),
    }
}

/// Checks every get, the rank and the select at every position, and `rounds` other queries.
pub fn check(matrix: &WaveletMatrix, values: &[u64], rounds: usize) {
    let (len, random) = (values.len() as u64, &mut Rng::with_seed(values.len() as u64));
    assert_eq!((matrix.len(), matrix.is_empty()), (len, len == 0));
    let (mut places, mut ranks) = (BTreeMap::<u64, Vec<u64>>::new(), Vec::new());
    for (position, &value) in (0..).zip(values) {
        let before = places.entry(value).or_default();
        ranks.push(before.len() as u64);
        before.push(position);
    }
    let (positions, mut answers) = (Vec::from_iter(0..len), vec![0; values.len()]);
    matrix.get_batch(&positions, &mut answers).unwrap();
    assert!(answers == values);
    matrix.rank_batch(values, &positions, &mut answers);
    assert!(answers == ranks);
    matrix.select_batch(values, &ranks, &mut answers).unwrap();
    assert!(answers == positions);

    let (mut asked, mut at, mut expected) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..rounds {
        let (value, position) = (value_near(random, values), near(random, len));
        let places = places.get(&value).map_or(&[][..], Vec::as_slice);
        assert_eq!(matrix.get(position), nth(values, position));
        let rank = places.partition_point(|&place| place < position) as u64;
        assert_eq!(matrix.rank(value, position), rank, "rank({value}, {position})");
        asked.push(value);
        at.push(position);
        expected.push(rank);

        let (rank, mut answer) = (near(random, places.len() as u64), [0]);
        assert_eq!(matrix.select(value, rank), nth(places, rank));
        let batch = matrix.select_batch(&[value], &[rank], &mut answer);
        match nth(places, rank) {
            Some(place) => assert_eq!(batch.ok().map(|()| answer), Some([place])),
            None => assert_eq!(refusal(batch), (0, rank, places.len() as u64)),
        }
    }
    let mut answers = vec![0; rounds];
    matrix.rank_batch(&asked, &at, &mut answers);
    assert_eq!(answers, expected);

    for _ in 0..rounds / 10 {
        let positions = range(random, |random| near(random, len));
        let wanted = range(random, |random| value_near(random, values));
        let inside = (0..).zip(values).filter(|(position, _)| positions.contains(position));
        let mut inside: Vec<u64> = inside.map(|(_, &value)| value).collect();
        let count = inside.iter().filter(|value| wanted.contains(value)).count() as u64;
        assert_eq!(matrix.count(positions, wanted), count, "count({positions:?}, {wanted:?})");
        let k = near(random, inside.len() as u64);
        let kth = (k < inside.len() as u64).then(|| *inside.select_nth_unstable(k as usize).1);
        assert_eq!(matrix.quantile(positions, k), kth, "quantile({positions:?}, {k})");
    }
}

/// Asks every kind of query, about values near `values`, and checks only the bounds.
pub fn probe(matrix: &WaveletMatrix, values: &[u64], random: &mut Rng) {
    const QUERIES: usize = 40;
    let len = matrix.len();
    let asked: Vec<u64> = (0..QUERIES).map(|_| value_near(random, values)).collect();
    let positions: Vec<u64> = (0..QUERIES).map(|_| near(random, len)).collect();
    let mut ranks = [0; QUERIES];
    matrix.rank_batch(&asked, &positions, &mut ranks);
    for ((&value, &position), &rank) in asked.iter().zip(&positions).zip(&ranks) {
        assert!(rank.max(matrix.rank(value, position)) <= position.min(len));
        assert!(matrix.get(position).is_none() || position < len);
        for rank in [rank, position] {
            assert!(matrix.select(value, rank).is_none_or(|position| position < len));
            let mut found = [0];
            assert!(matrix.select_batch(&[value], &[rank], &mut found).is_err() || found[0] < len);
        }
        let positions = range(random, |random| near(random, len));
        assert!(matrix.count(positions, range(random, |random| value_near(random, values))) <= len);
        assert!(matrix.quantile(positions, position).is_none() || position < len);
    }
    let inside: Vec<u64> = positions.into_iter().filter(|&position| position < len).collect();
    matrix.get_batch(&inside, &mut ranks[..inside.len()]).unwrap();
}
