//! Operations on two rising lists, of points or of edges.
//!
//! Lists of like size are merged without a branch on their numbers. If one is far shorter, its
//! numbers are looked up in the other, and the stretches between them are copied or dropped whole.
//! `List` has faster ways for two lists of points of like size, eight at a time.

use std::ops::Range;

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

/// A half of a merge: the numbers of each list that are left in it, and where its results are.
struct Half {
    a: Range<usize>,
    b: Range<usize>,
    kept: Range<usize>,
}

/// Goes through the numbers of both lists in order. `keeps` is given the next of each, and how many
/// have then been passed in each and kept.
///
/// Each step waits for the one before. So long lists are cut in two halves, which take turns.
#[inline(always)]
fn walk(
    operation: Operation,
    a: &[u32],
    b: &[u32],
    result: &mut List,
    keeps: impl Fn([u32; 2], [usize; 3]) -> bool,
) {
    let room = result.room(a.len() + b.len() + 1);
    let in_a = if a.len() < 32 { a.len() } else { a.len() / 2 };
    let in_b = a.get(in_a).map_or(b.len(), |&cut| b.partition_point(|&y| y < cut));
    // As in one long merge of edges, the place is odd if the result is inside a run.
    let place = in_a + in_b + ((in_a + in_b) ^ operation.apply(in_a, in_b)) % 2;
    let mut first = Half { a: 0..in_a, b: 0..in_b, kept: 0..0 };
    let mut second = Half { a: in_a..a.len(), b: in_b..b.len(), kept: place..place };
    let steps = |half: &Half| half.a.len().min(half.b.len());
    let step = |half: &mut Half, room: &mut [u32]| {
        let (x, y) = (a[half.a.start], b[half.b.start]);
        half.a.start += usize::from(x <= y);
        half.b.start += usize::from(y <= x);
        room[half.kept.end] = x.min(y);
        half.kept.end += usize::from(keeps([x, y], [half.a.start, half.b.start, half.kept.end]));
    };
    while let count @ 4.. = steps(&first).min(steps(&second)) {
        for _ in 0..count {
            step(&mut first, room);
            step(&mut second, room);
        }
    }
    let mut count = 0;
    for mut half in [first, second] {
        while !half.a.is_empty() && !half.b.is_empty() {
            step(&mut half, room);
        }
        // What is left of one list is kept or dropped whole.
        let (in_a, in_b, kept) = (half.a.start, half.b.start, half.kept.end);
        let rest = match half.b.is_empty() {
            true if keeps([0, 1], [in_a + 1, in_b, kept]) => &a[half.a],
            false if keeps([1, 0], [in_a, in_b + 1, kept]) => &b[half.b],
            _ => &[],
        };
        if half.kept.start > count {
            room.copy_within(half.kept.clone(), count);
        }
        count += half.kept.len();
        room[count..][..rest.len()].copy_from_slice(rest);
        count += rest.len();
    }
    result.keep(count);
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
