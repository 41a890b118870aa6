//! Reads the text back. The stretch before each anchor is a walk of its own, so that even a short
//! extract has a few misses under way at once.

use std::hint::select_unpredictable;

use super::transform::FIRST_NODE;
use super::view::ShardView;
use crate::arch::{Job, Ops};
use crate::format::structures::text::MAX_DIGITS;
use crate::integers::Scan;

const LANES: usize = 32;

/// Positions of a piece, and the place of their bytes in the output.
#[derive(Clone, Copy)]
pub(in crate::text) struct Span {
    pub start: u64,
    pub end: u64,
    pub output: usize,
}

impl ShardView<'_> {
    pub(in crate::text) fn extract(&self, spans: &[Span], output: &mut [u8]) {
        self.cpu.run(Extract { shard: self, spans, output });
    }

    /// The first position after `position` whose row is known, and that row.
    #[inline(always)]
    pub(super) fn anchor_after<K: Ops>(&self, ops: K, position: u64) -> (u64, u64) {
        let (interval, last) = (2 * self.shape.sample, self.shape.rows - 1);
        let number = position / interval + 1;
        if number * interval >= last {
            return (last, 0);
        }
        (number * interval, self.marks.get(Scan::Halve(ops), self.anchors.get_narrow(number)))
    }
}

/// Goes round the lanes, and reads one digit of each. No branch depends on the length of a code.
struct Extract<'a> {
    shard: &'a ShardView<'a>,
    spans: &'a [Span],
    output: &'a mut [u8],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    place: u64,
    node: u32,
    depth: u32,
    /// The symbols to read, of which the last `wanted` go to the output from `output` on.
    left: u32,
    wanted: u32,
    output: usize,
}

impl Job for Extract<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { shard, mut spans, output } = self;
        let (transform, mut span) = (shard.transform, Span { start: 0, end: 0, output: 0 });
        let (mut lanes, mut busy) = ([Lane::default(); LANES], 0);
        loop {
            while busy < LANES {
                if span.start >= span.end {
                    let Some(next) = spans.split_off_first() else { break };
                    span = *next;
                    continue;
                }
                let (anchor, place) = shard.anchor_after(ops, span.start);
                let (left, wanted) = (anchor - span.start, anchor.min(span.end) - span.start);
                let (node, left, wanted) =
                    (transform.block(place as u32), left as u32, wanted as u32);
                transform.digits.prefetch(place);
                lanes[busy] = Lane { place, node, depth: 0, left, wanted, output: span.output };
                (span.start, span.output, busy) = (anchor, span.output + wanted as usize, busy + 1);
            }
            if busy == 0 {
                return;
            }
            let mut at = 0;
            while at < busy {
                let lane = &mut lanes[at];
                let (place, target) = transform.read_digit(ops, lane.node, lane.place);
                transform.digits.prefetch(place);
                transform.digits.prefetch_superblock(place);
                let is_leaf = (target < FIRST_NODE) | (lane.depth + 1 == MAX_DIGITS);
                let (root, child) =
                    (transform.block(place as u32), target.wrapping_sub(FIRST_NODE));
                (lane.place, lane.node) = (place, select_unpredictable(is_leaf, root, child));
                transform.prefetch_node(lane.node);
                // What is not yet the right byte is written over later.
                let offset = lane.left.min(lane.wanted) as usize - 1;
                output[lane.output + offset] = shard.alphabet.byte(target as u16);
                lane.depth = select_unpredictable(is_leaf, 0, lane.depth + 1);
                lane.left -= u32::from(is_leaf);
                if lane.left == 0 {
                    busy -= 1;
                    lanes[at] = lanes[busy];
                } else {
                    at += 1;
                }
            }
        }
    }
}
