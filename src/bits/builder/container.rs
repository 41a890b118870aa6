//! Some bits in one of three forms, and the ways from one form to another.

use std::ops::Range;

use crate::arch::{Cpu, LIST_SLACK};
use crate::integers::List;

/// At most 2³¹ bits. Positions count from the container's start, and rise strictly.
#[derive(Clone, Copy)]
pub(crate) enum Container<'a> {
    /// The position of each one.
    Points(&'a [u32]),
    /// The start and the end of each run.
    Edges(&'a [u32]),
    /// Whole words, with zeros after the bits.
    Bits(&'a [u8]),
}

impl<'a> Container<'a> {
    pub(crate) fn count_ones(self, cpu: Cpu) -> u64 {
        match self {
            Self::Points(points) => points.len() as u64,
            Self::Edges(edges) => runs(edges).map(|run| run.end - run.start).sum::<u32>().into(),
            Self::Bits(words) => cpu.count_ones(words.as_chunks().0),
        }
    }

    /// The position of each one, which `list` is made to hold unless the container is that already.
    pub(crate) fn points(self, cpu: Cpu, list: &'a mut List) -> &'a [u32] {
        if let Self::Points(points) = self {
            return points;
        }
        let ones = self.count_ones(cpu) as usize;
        list.refill(ones + LIST_SLACK, |room| {
            match self {
                Self::Points(_) => {}
                Self::Edges(edges) => {
                    let mut room = &mut room[..];
                    for run in runs(edges) {
                        let places = room.split_off_mut(..run.len()).unwrap_or_default();
                        places.iter_mut().zip(run).for_each(|(place, point)| *place = point);
                    }
                }
                Self::Bits(words) if 3 * ones < words.len() => {
                    cpu.list_few_ones(words.as_chunks().0, room);
                }
                Self::Bits(words) => _ = cpu.list_ones(words.as_chunks().0, 0, room),
            }
            ones
        });
        list
    }

    /// The start and the end of each run, likewise.
    pub(crate) fn edges(self, cpu: Cpu, list: &'a mut List) -> &'a [u32] {
        match self {
            Self::Points(points) => list.refill(2 * points.len(), |room| {
                let (mut count, mut end) = (0, u32::MAX);
                for &point in points {
                    room[count] = point;
                    count += 2 * usize::from(point != end);
                    end = point + 1;
                    room[count - 1] = end;
                }
                count
            }),
            Self::Edges(edges) => return edges,
            Self::Bits(words) => {
                // An edge is a bit that differs from the one before it.
                let mut carry = 0;
                let changes =
                    Vec::from_iter(words.as_chunks().0.iter().chain([&[0; 8]]).map(|&word| {
                        let word = u64::from_le_bytes(word);
                        (word ^ (word << 1 | std::mem::replace(&mut carry, word >> 63)))
                            .to_le_bytes()
                    }));
                Container::Bits(changes.as_flattened()).points(cpu, list);
            }
        }
        list
    }
}

/// The runs that some edges stand for.
#[inline]
pub(crate) fn runs(edges: &[u32]) -> impl Iterator<Item = Range<u32>> {
    edges.as_chunks().0.iter().map(|&[start, end]| start..end)
}
