//! Operations on two rising lists, of points or of edges.
//!
//! Lists of like size are merged without a branch on their numbers. If one is far shorter, its
//! numbers are looked up in the other, and the stretches between them are copied or dropped whole.

use super::operation::{Operation, with_operation};
use crate::integers::List;

/// A list that is so many times as long as another is searched, not walked.
pub(super) const SKEW: usize = 12;

/// The numbers of `list` that are below `limit`, in time that follows their count.
#[inline(always)]
fn split_below<'a>(list: &mut &'a [u32], limit: u32) -> &'a [u32] {
    let mut reach = 16;
    while list.get(reach).is_some_and(|&number| number < limit) {
        reach *= 8;
    }
    let count = list[..reach.min(list.len())].partition_point(|&number| number < limit);
    list.split_off(..count).unwrap_or_default()
}

/// Two lists of points give one.
pub(super) fn points(operation: Operation, a: &[u32], b: &[u32], result: &mut List) {
    result.truncate(0);
    if a.len() > SKEW * b.len() {
        look_up(b, a, |in_b, in_a| operation.apply(in_a, in_b), result);
    } else if b.len() > SKEW * a.len() {
        look_up(a, b, |in_a, in_b| operation.apply(in_a, in_b), result);
    } else {
        with_operation!(operation, OP => walk(OP, a, b, result, |[x, y], _| OP.apply(x <= y, y <= x)));
    }
}

fn look_up(short: &[u32], mut long: &[u32], keeps: impl Fn(bool, bool) -> bool, result: &mut List) {
    for &point in short {
        let between = split_below(&mut long, point);
        if keeps(false, true) {
            result.extend(between);
        }
        let is_shared = long.first() == Some(&point);
        long = &long[usize::from(is_shared)..];
        if keeps(true, is_shared) {
            result.extend(&[point]);
        }
    }
    if keeps(false, true) {
        result.extend(long);
    }
}

/// Two lists of edges give one. An odd count of edges so far means that a list is inside a run.
pub(super) fn edges(operation: Operation, a: &[u32], b: &[u32], result: &mut List) {
    result.truncate(0);
    with_operation!(operation, OP => {
        walk(OP, a, b, result, |_, [in_a, in_b, kept]| (OP.apply(in_a, in_b) ^ kept) & 1 == 1);
    });
}

/// Goes through the numbers of both lists in order. `keeps` is given the next of each, and how many
/// have then been passed in each and kept.
#[inline(always)]
fn walk(
    operation: Operation,
    a: &[u32],
    b: &[u32],
    result: &mut List,
    keeps: impl Fn([u32; 2], [usize; 3]) -> bool,
) {
    let (mut in_a, mut in_b, mut kept, room) = (0, 0, 0, result.room(a.len() + b.len()));
    while let (Some(&x), Some(&y)) = (a.get(in_a), b.get(in_b)) {
        in_a += usize::from(x <= y);
        in_b += usize::from(y <= x);
        room[kept] = x.min(y);
        kept += usize::from(keeps([x, y], [in_a, in_b, kept]));
    }
    result.keep(kept);
    if operation.apply(true, false) {
        result.extend(&a[in_a..]);
    }
    if operation.apply(false, true) {
        result.extend(&b[in_b..]);
    }
}

/// The points that are inside the runs of `edges`, or those that are outside.
pub(super) fn filter(mut points: &[u32], edges: &[u32], inside: bool, result: &mut List) {
    result.truncate(0);
    let mut passed = 0;
    if points.len() > SKEW / 2 * edges.len() {
        for &edge in edges {
            let before = split_below(&mut points, edge);
            if (passed % 2 == 1) == inside {
                result.extend(before);
            }
            passed += 1;
        }
    } else {
        let (mut at, mut kept, room) = (0, 0, result.room(points.len()));
        while let (Some(&point), Some(&edge)) = (points.get(at), edges.get(passed)) {
            room[kept] = point;
            kept += usize::from((point < edge) & ((passed % 2 == 1) == inside));
            at += usize::from(point < edge);
            passed += usize::from(point >= edge);
        }
        result.keep(kept);
        points = &points[at..];
    }
    if !inside {
        result.extend(points);
    }
}
