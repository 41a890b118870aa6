//! The samples of one symbol: where every 384th occurrence is, to a byte's precision.
//!
//! Symbols of real data come in runs and clusters, so a prediction needs samples that lie close
//! together more than it needs exact ones. A sample is therefore a 256th of its group's span.

use zerocopy::little_endian::U64;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::encode::Tally;
use crate::arch::Line;
use crate::arch::portable::Portable;
use crate::arch::quads::QuadOps;
use crate::format::LINE_SYMBOLS;
use crate::format::structures::quads::{GROUP_INTERVALS, GROUP_RANKS, INTERVAL};

const ENTRIES: usize = GROUP_INTERVALS as usize + 1;

/// The span of a group of this many lines or more. Its entries are zeros, and say nothing.
const TOO_LONG: u64 = 0xffff;

/// The bits of a prediction that are a fraction of a line.
pub(super) const FRACTION_BITS: u32 = 16;

/// Half a cache line. Its last sample is also the first of the next group.
#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Group {
    /// The line of the first sample, above 16 bits that count the lines through that of the last.
    head: U64,
    entries: [u8; ENTRIES],
}

/// The group of a rank below 2⁴⁸, and how far through it the rank is, in 2⁶⁴ths.
#[inline(always)]
pub(super) fn group_of(rank: u64) -> (u64, u64) {
    let product = u128::from(rank) * u128::from(u64::MAX / GROUP_RANKS + 1);
    ((product >> 64) as u64, product as u64)
}

impl Group {
    fn new(positions: &[u64; ENTRIES]) -> Self {
        let first = positions[0] / LINE_SYMBOLS;
        let span = (positions[ENTRIES - 1] / LINE_SYMBOLS - first + 1).min(TOO_LONG);
        let share = |position| 256 * (position - first * LINE_SYMBOLS) / (span * LINE_SYMBOLS);
        let entries =
            if span == TOO_LONG { [0; ENTRIES] } else { positions.map(|at| share(at) as u8) };
        Self { head: U64::new(first << 16 | span), entries }
    }

    /// The line, with a fraction, that lies `through` the group. Damage makes it any number.
    #[inline(always)]
    pub(super) fn predict(&self, through: u64) -> u64 {
        let interval = (through >> 48) * GROUP_INTERVALS;
        let (index, gone) = ((interval >> 16) as usize, interval >> 8 & 0xff);
        let [before, after] = [index, index + 1].map(|at| u64::from(self.entries[at]));
        // An entry was rounded down, so half a step is added. The span in the head's low bits adds
        // the last 65,536th of that.
        let share = (before << 8).wrapping_add(after.wrapping_sub(before).wrapping_mul(gone)) + 127;
        self.head.get().wrapping_add((self.head.get() & 0xffff) * share)
    }

    /// The first and the last line that can hold the occurrence of this `rank`.
    #[inline(always)]
    pub(super) fn bounds(&self, rank: u64) -> [u64; 2] {
        let (first, span) = (self.head.get() >> 16, self.head.get() & 0xffff);
        let index = (rank % GROUP_RANKS / INTERVAL) as usize;
        let line = |entry: u64| first + entry * span / 256;
        let last = line(u64::from(self.entries[index + 1]) + 1);
        [line(self.entries[index].into()), if span == TOO_LONG { u64::MAX } else { last }]
    }
}

/// Makes the samples of all four symbols, as the lines go by.
#[derive(Default)]
pub(super) struct Sampler {
    tally: Tally,
    symbols: [Sampled; 4],
    /// The finished groups of each symbol.
    pub sections: [Vec<u8>; 4],
}

#[derive(Default)]
struct Sampled {
    /// The rank of the next sample.
    next: u64,
    /// Those of the group under way.
    positions: Vec<u64>,
    /// The latest line that holds the symbol, with its first position and the symbol's count in it.
    latest: Option<(Line, u64, u64)>,
}

impl Sampler {
    /// Takes the next line, which has `len` symbols.
    pub(super) fn pass(&mut self, line: &Line, len: u64) {
        let (start, before) = (self.tally.lines * LINE_SYMBOLS, self.tally.counts);
        self.tally.pass(line, len);
        for (symbol, sampled) in self.symbols.iter_mut().enumerate() {
            let (before, through) = (before[symbol], self.tally.counts[symbol]);
            if through > before {
                sampled.latest = Some((*line, start, through - before));
            }
            // An interval is longer than a line.
            if sampled.next < through {
                let position = start + place(line, symbol, sampled.next - before);
                sampled.next += INTERVAL;
                sampled.positions.push(position);
                if let Some(positions) = sampled.positions.first_chunk() {
                    self.sections[symbol].extend(Group::new(positions).as_bytes());
                    sampled.positions.drain(..ENTRIES - 1);
                }
            }
        }
    }

    /// Fills up each symbol's last group with its last occurrence.
    pub(super) fn finish(&mut self) {
        for (symbol, sampled) in self.symbols.iter().enumerate() {
            let Some((line, start, count)) = sampled.latest else { continue };
            let last = start + place(&line, symbol, count - 1);
            let positions = std::array::from_fn(|at| *sampled.positions.get(at).unwrap_or(&last));
            self.sections[symbol].extend(Group::new(&positions).as_bytes());
        }
    }
}

fn place(line: &Line, symbol: usize, rank: u64) -> u64 {
    Portable.select_quad(line, symbol as u8, rank).expect("the tally counted it")
}
