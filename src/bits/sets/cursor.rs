//! Reads a compressed index a window at a time.
//!
//! Whatever the damage, a cursor passes at least one piece whenever it moves, so a walk ends in
//! time that follows the file's size. And a list that does not rise is dropped, so all later steps
//! may rely on the order.

use std::ops::Range;

use super::value::{Form, Value, Window};
use crate::arch::{Cpu, Job, Ops};
use crate::bits::builder::container::{Container, runs};
use crate::bits::compressed::Compressed;
use crate::integers::{ANY_CPU, Gap, List, Scan};

/// The pieces that can be decoded in the time of one search.
const PIECES_PER_SEARCH: u64 = 48;

/// A place between two pieces: single ones in the sparse layout, and else runs.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The pieces before it.
    index: u64,
    /// Where the piece after it starts, or `u64::MAX`.
    pub next: u64,
    /// In the runs layout: the ones before that piece, and the end of the run before it.
    rank: u64,
    pub last_end: u64,
}

impl Cursor {
    pub(super) fn new(index: &Compressed<'_>) -> Self {
        let next = if index.pieces() > 0 { index.starts.after(Gap::default()) } else { u64::MAX };
        Self { index: 0, next, rank: 0, last_end: 0 }
    }

    /// The cursor after all pieces that start before `position`, which must not fall.
    #[inline]
    fn seek(self, cpu: Cpu, index: &Compressed<'_>, position: u64) -> Self {
        if position <= self.next { self } else { cpu.run(Seek(index, self.index, position)) }
    }

    /// Where the piece starts that comes so many after the next.
    pub(super) fn ahead(&self, index: &Compressed<'_>, pieces: u64) -> Option<u64> {
        let piece = self.index + pieces;
        (piece < index.pieces()).then(|| index.starts.get(ANY_CPU, piece))
    }

    /// Sets `value` to the bits of a window, and moves to its end. The bits outside `mask` do not
    /// matter, and are left out if that is faster.
    pub(super) fn read(
        &mut self,
        index: &Compressed<'_>,
        mask: Option<&Value>,
        value: &mut Value,
        window: &mut Window,
    ) {
        let (cpu, origin, width) = (window.cpu, window.start, window.width);
        let mut from = self.seek(cpu, index, origin);
        *self = from.seek(cpu, index, window.end());
        value.form = if index.has_runs() { Form::Edges } else { Form::Points };
        value.list.truncate(0);
        let searches = (self.index - from.index) / PIECES_PER_SEARCH;
        let mut reader = Reader { cpu, index, origin, list: &mut value.list };
        match mask.filter(|mask| mask.form != Form::Bits && mask.list.len() as u64 <= searches) {
            None => reader.append(from, *self, 0..width),
            Some(mask) => {
                let is_points = mask.form == Form::Points;
                let container = if is_points { Container::Points } else { Container::Edges };
                for run in runs(container(&mask.list).edges(cpu, &mut window.list)) {
                    let start = from.seek(cpu, index, origin + u64::from(run.start));
                    from = start.seek(cpu, index, origin + u64::from(run.end));
                    if from.index > self.index {
                        break;
                    }
                    reader.append(start, from, run);
                }
            }
        }
        let end = index.len.saturating_sub(origin).min(width.into()) + u64::from(index.has_runs());
        if value.list.last().is_some_and(|&last| u64::from(last) >= end) || !rises(cpu, &value.list)
        {
            value.list.truncate(0);
        }
    }
}

/// Finds the cursor at a position, which is past the start of the piece with this number.
struct Seek<'s>(&'s Compressed<'s>, u64, u64);

impl Job for Seek<'_> {
    type Output = Cursor;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Cursor {
        let (Self(index, passed, position), ops) = (self, Scan::Halve(ops));
        let mut gap = index.starts.search(ops, position.min(index.len));
        gap.index = gap.index.max(passed + 1);
        let is_last = gap.index >= index.pieces();
        let next = if is_last { u64::MAX } else { index.starts.after(gap).max(position) };
        let (mut rank, mut last_end) = (0, 0);
        if let Some(ranks) = &index.ranks {
            let at = ranks.gap_at(ops, gap.index - 1);
            let after = Gap { index: gap.index, upper: at.upper.wrapping_add(1) };
            rank = if is_last { index.ones } else { ranks.after(after) };
            let size = rank.wrapping_sub(ranks.value(at.index, at.upper));
            last_end = index.starts.before(gap).wrapping_add(size).min(index.len);
        }
        Cursor { index: gap.index, next, rank, last_end }
    }
}

struct Reader<'s> {
    cpu: Cpu,
    index: &'s Compressed<'s>,
    /// The window's start.
    origin: u64,
    list: &'s mut List,
}

impl Reader<'_> {
    /// Appends the points or the edges in a part of the window, given the cursors at its ends.
    fn append(&mut self, from: Cursor, to: Cursor, part: Range<u32>) {
        let Self { cpu, index, origin, ref mut list } = *self;
        let (start, end) = (origin + u64::from(part.start), origin + u64::from(part.end));
        let clip = |position: u64| position.min(end).wrapping_sub(origin) as u32;
        if from.last_end > start {
            list.extend(&[part.start, clip(from.last_end)]);
        }
        let count = (to.index - from.index).min(part.len() as u64);
        if count == 0 {
            return;
        }
        let (pieces, kept, count) = (from.index..from.index + count, list.len(), count as usize);
        let Some(ranks) = &index.ranks else {
            return index.starts.decode(cpu, pieces, from.next, origin..end, list);
        };
        // The starts and the ranks are decoded past the room for the edges.
        list.room(2 * count);
        list.keep(2 * count);
        index.starts.decode(cpu, pieces.clone(), from.next, origin..end, list);
        ranks.decode(cpu, pieces, from.rank, from.rank..from.rank.wrapping_add(end - start), list);
        list.truncate(kept);
        let (edges, decoded) = list.room(4 * count).split_at_mut(2 * count);
        let (starts, ranks) = decoded.split_at(count);
        let sizes = ranks.iter().zip(&ranks[1..]).map(|(rank, next)| next.wrapping_sub(*rank));
        for ((run, &start), size) in edges.as_chunks_mut().0.iter_mut().zip(starts).zip(sizes) {
            *run = [start, start.wrapping_add(size)];
        }
        edges[2 * count - 2..].copy_from_slice(&[starts[count - 1], clip(to.last_end)]);
        list.keep(2 * count);
    }
}

fn rises(cpu: Cpu, list: &[u32]) -> bool {
    let Some(later) = list.get(1..) else { return true };
    cpu.compiled(
        #[inline(always)]
        || list.iter().zip(later).fold(0, |falls, (a, b)| falls | u32::from(a >= b)) == 0,
    )
}
