//! Turns rows into positions, by stepping back from each until it meets a mark.

use std::hint::select_unpredictable;

use super::transform::{FIRST_NODE, LANES, Transform};
use super::view::ShardView;
use crate::arch::{IntoCache, Job, Ops};
use crate::format::structures::text::MAX_DIGITS;
use crate::integers::Scan;

/// Rows that step back together.
pub(super) struct Walks {
    /// Before a step the rows, and after it those that they lead to.
    pub places: [u64; LANES],
    /// After a step, the symbol that each has read.
    pub targets: [u32; LANES],
}

impl Walks {
    pub(super) fn new() -> Self {
        Self { places: [0; LANES], targets: [0; LANES] }
    }

    /// Steps the first `busy` of them: all first digits, then all second ones, and so on.
    #[inline(always)]
    pub(super) fn step<K: Ops>(&mut self, ops: K, transform: &Transform<'_>, busy: usize) {
        let mut deeper: [u8; LANES] = std::array::from_fn(|lane| lane as u8);
        for (target, &row) in self.targets[..busy].iter_mut().zip(&self.places) {
            *target = FIRST_NODE + transform.block(row as u32);
        }
        let (mut count, mut depth) = (busy, 0);
        while count > 0 && depth < MAX_DIGITS {
            for at in 0..std::mem::take(&mut count) {
                let lane = usize::from(deeper[at % LANES]) % LANES;
                let node = self.targets[lane].wrapping_sub(FIRST_NODE);
                let (place, target) = transform.read_digit(ops, node, self.places[lane]);
                (self.places[lane], self.targets[lane]) = (place, target);
                let (goes_on, root) = (target >= FIRST_NODE, transform.block(place as u32));
                transform.digits.prefetch(place);
                transform.digits.prefetch_superblock(place);
                let node = target.wrapping_sub(FIRST_NODE);
                transform.prefetch_node(select_unpredictable(goes_on, node, root));
                deeper[count % LANES] = lane as u8;
                count += usize::from(goes_on);
            }
            depth += 1;
        }
    }
}

impl ShardView<'_> {
    /// Replaces each row by the position of its suffix, which is below the number of rows.
    pub(in crate::text) fn positions(&self, rows: &mut [u32]) {
        self.cpu.run(Locate { shard: self, rows });
    }

    /// The number of the mark at a row, if it has one.
    #[inline(always)]
    pub(super) fn mark_at<K: Ops>(&self, ops: K, row: u64) -> Option<u64> {
        let gap = self.marks.search(Scan::Halve(ops), row);
        (gap.index < self.marks.count && self.marks.after(gap) == row).then_some(gap.index)
    }
}

/// A round steps every lane while the marks of its row are fetched, and then looks at those.
struct Locate<'a> {
    shard: &'a ShardView<'a>,
    rows: &'a mut [u32],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    /// Its row, and at the end the number of its mark.
    at: u32,
    steps: u32,
    nth: u32,
}

impl Job for Locate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { shard, rows } = self;
        let (transform, marks, sample) = (shard.transform, shard.marks, shard.shape.sample);
        let last = u64::from(transform.rows - 1);
        let (mut lanes, mut arrived) = ([Lane::default(); LANES], [Lane::default(); LANES]);
        let (mut walks, mut busy, mut waiting, mut next) = (Walks::new(), 0, 0, 0);
        while busy + waiting > 0 || next < rows.len() {
            while busy < LANES && next < rows.len() {
                lanes[busy] = Lane { at: rows[next], steps: 0, nth: next as u32 };
                transform.digits.prefetch(rows[next].into());
                marks.prefetch_search(&mut IntoCache, rows[next].into(), 1);
                (busy, next) = (busy + 1, next + 1);
            }
            for (lane, place) in lanes[..busy].iter().zip(&mut walks.places) {
                *place = lane.at.into();
            }
            walks.step(ops, &transform, busy);
            for lane in &arrived[..std::mem::take(&mut waiting)] {
                let position = shard.samples.get_narrow(lane.at.into()) * sample;
                rows[lane.nth as usize] = (position + u64::from(lane.steps)).min(last) as u32;
            }
            for at in 0..std::mem::take(&mut busy) {
                let lane = lanes[at];
                let mark = shard.mark_at(ops, lane.at.into());
                // Only damage lets a walk reach the limit without a mark.
                if mark.is_some() || u64::from(lane.steps) + 1 >= sample {
                    shard.samples.prefetch(&mut IntoCache, mark.unwrap_or(0));
                    arrived[waiting] = Lane { at: mark.unwrap_or(0) as u32, ..lane };
                    waiting += 1;
                } else {
                    let row = walks.places[at].min(last);
                    marks.prefetch_search(&mut IntoCache, row, 1);
                    lanes[busy] = Lane { at: row as u32, steps: lane.steps + 1, ..lane };
                    busy += 1;
                }
            }
        }
    }
}
