//! Span samples: a second level for select on bits whose density changes.
//!
//! Low samples are a fixed number of ones apart, so where the ones are rare they are too far apart
//! to predict anything. These take the same space, but it is dealt out by position: a slot for
//! each 4,096. The *span* from one high sample to the next owns the slots that it covers, so it
//! needs no pointer, and a long one has room to list every one.

use crate::arch::{Line, Ops};
use crate::format::Sampling;

/// A span of this length or more lists offsets. A shorter one lists 65,536ths of its length,
/// which are then less than a quarter of a block.
pub(super) const WIDE: u64 = 1 << 23;

/// A place, and the sought bits before it.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub position: u64,
    pub rank: u64,
}

/// All arithmetic wraps and all reads are tested, since the high samples may be damaged.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: u64,
    len: u64,
    /// log₂ of the sought bits in it.
    log: u64,
    first_slot: u64,
    slots: u64,
}

impl Span {
    #[inline(always)]
    pub(crate) fn new([start, end]: [u64; 2], log: u64) -> Self {
        let first_slot = start / Sampling::SLOT_BITS;
        let slots = (end / Sampling::SLOT_BITS).wrapping_sub(first_slot);
        Self { start, len: end.wrapping_sub(start), log, first_slot, slots }
    }

    /// The first byte of its slots.
    #[inline(always)]
    fn offset(&self) -> u64 {
        2 * self.first_slot
    }

    /// A byte at or near the entries for `rank`.
    #[inline(always)]
    pub(crate) fn offset_near(&self, rank: u64) -> u64 {
        let within = rank & ((1 << self.log) - 1);
        self.offset().wrapping_add(if self.len < WIDE {
            2 * ((within * self.intervals()) >> self.log)
        } else {
            let (width, step) = self.packing();
            (within >> step) * width / 8
        })
    }

    /// For a narrow span, the intervals between its entries. It has none if that is 0.
    #[inline(always)]
    fn intervals(&self) -> u64 {
        self.slots.saturating_sub(1).min(1 << self.log)
    }

    /// For a wide span, the bits of an entry.
    #[inline(always)]
    fn width(&self) -> u64 {
        u64::from((self.len | 1).ilog2() + 1).min(56)
    }

    /// Whether a wide span has room for an entry for every sought bit.
    #[inline(always)]
    fn lists_all(&self) -> bool {
        self.width() << self.log <= self.slots.wrapping_mul(16)
    }

    #[inline(always)]
    fn entry(&self, samples: &[u8], index: u64) -> u64 {
        let at = index * self.width();
        read(samples, self.offset().wrapping_add(at / 8)) >> (at % 8) & ((1 << self.width()) - 1)
    }

    /// For a wide span, the bits of an entry, and log₂ of the sought bits between two.
    #[inline(always)]
    fn packing(&self) -> (u64, u64) {
        let width = self.width();
        let (needed, room) = (width << self.log, self.slots.wrapping_mul(16) | 1);
        let step = u64::from(needed.ilog2().saturating_sub(room.ilog2()));
        (width, (step + u64::from(needed >> step >= room)).min(self.log))
    }

    /// For a narrow span, the entries on either side of its sought bit `within`.
    #[inline(always)]
    fn fractions(&self, samples: &[u8], within: u64) -> [u64; 2] {
        let at = self.offset().wrapping_add(2 * ((within * self.intervals()) >> self.log));
        let pair = if self.intervals() == 0 { 0xffff << 16 } else { read(samples, at) };
        [pair & 0xffff, pair >> 16 & 0xffff]
    }

    /// For a wide span, likewise, and log₂ of the sought bits between them.
    #[inline(always)]
    fn offsets(&self, samples: &[u8], within: u64) -> ([u64; 2], u64) {
        let step = self.packing().1;
        let next = (within >> step) + 1;
        let after = if next << step >> self.log > 0 { self.len } else { self.entry(samples, next) };
        ([self.entry(samples, next - 1), after], step)
    }

    /// Where the sought bit of this `rank` is likely to be, and whether that is certain.
    #[inline(always)]
    pub(crate) fn predict(&self, samples: &[u8], rank: u64) -> (u64, bool) {
        let within = rank & ((1 << self.log) - 1);
        let between = |[before, after]: [u64; 2], gone: u64, log: u64| {
            before.wrapping_add(
                after.wrapping_sub(before).wrapping_mul(gone & ((1 << log) - 1)) >> log,
            )
        };
        let (offset, is_exact) = if self.len < WIDE {
            let gone = within * self.intervals().max(1);
            (
                between(self.fractions(samples, within), gone, self.log).wrapping_mul(self.len + 1)
                    >> 16,
                false,
            )
        } else if self.lists_all() {
            (self.entry(samples, within), true)
        } else {
            let (offsets, step) = self.offsets(samples, within);
            (between(offsets, within, step), false)
        };
        (self.start.wrapping_add(offset), is_exact)
    }

    /// The sought bit of the first mark's rank is at or after it, and that of the second's, if it
    /// exists, at or before it. Their ranks are on either side of `rank`.
    #[inline(always)]
    pub(crate) fn bounds(&self, samples: &[u8], rank: u64) -> [Mark; 2] {
        let within = rank & ((1 << self.log) - 1);
        let (offsets, ranks) = if self.len < WIDE {
            let ([before, after], intervals) =
                (self.fractions(samples, within), self.intervals().max(1));
            let index = (within * intervals) >> self.log;
            let offsets = [before, after + 1].map(|fraction| (fraction * (self.len + 1)) >> 16);
            (offsets, [index, index + 1].map(|index| (index << self.log).div_ceil(intervals)))
        } else {
            let (offsets, step) = self.offsets(samples, within);
            (offsets, [0, 1].map(|next| ((within >> step) + next) << step))
        };
        [0, 1].map(|side| Mark {
            position: self.start.wrapping_add(offsets[side]),
            rank: rank - within + ranks[side],
        })
    }

    /// Appends its entries, given the position of each of its sought bits, asked for in order.
    #[inline(always)]
    fn write(&self, out: &mut Vec<u8>, mut select: impl FnMut(u64) -> u64) {
        if self.len >= WIDE {
            let ((width, step), mut held, mut count) = (self.packing(), 0u128, 0);
            for within in (0..1 << self.log).step_by(1 << step) {
                held |= u128::from(select(within) - self.start) << count;
                count += width;
                while count >= 16 {
                    out.extend((held as u16).to_le_bytes());
                    (held, count) = (held >> 16, count - 16);
                }
            }
            out.extend((count > 0).then_some((held as u16).to_le_bytes()).into_iter().flatten());
        } else if let intervals @ 1.. = self.intervals() {
            for index in 0..=intervals {
                let offset = select((index << self.log).div_ceil(intervals)) - self.start;
                out.extend((((offset << 16) / (self.len + 1)) as u16).to_le_bytes());
            }
        }
    }
}

#[inline(always)]
fn read(samples: &[u8], at: u64) -> u64 {
    let bytes = usize::try_from(at).ok().and_then(|at| samples.get(at..)?.first_chunk());
    bytes.map_or(0, |&bytes| u64::from_le_bytes(bytes))
}

/// Computes the span samples of the ones or of the zeros, as their lines go by.
///
/// A span's entries depend on where it ends, so its lines wait here until then. Only those with a
/// sought bit do, and a span has at most 2¹⁶ of those.
#[derive(Default)]
pub(crate) struct SpanSampler {
    lines: Vec<(Mark, Line)>,
    /// The first of them that is still needed.
    at: usize,
    /// The high sample that starts the span under way.
    start: Option<Mark>,
}

impl SpanSampler {
    /// Takes a line that has a sought bit.
    #[inline(always)]
    pub(crate) fn keep(&mut self, start: Mark, line: &Line) {
        self.lines.push((start, *line));
    }

    /// Moves on to the line of `rank`.
    #[inline(always)]
    fn seek(&mut self, rank: u64) -> &(Mark, Line) {
        while self.lines.get(self.at + 1).is_some_and(|(next, _)| next.rank <= rank) {
            self.at += 1;
        }
        &self.lines[self.at]
    }

    /// Ends a span at the next high sample, whose line has been kept. It appends that span's
    /// entries to `out`, and returns the bytes of zeros that follow them before the next span's.
    #[inline(always)]
    pub(crate) fn end_span<K: Ops>(
        &mut self,
        ops: K,
        (skip, bit, log): (u32, bool, u32),
        end: Mark,
        out: &mut Vec<u8>,
    ) -> u64 {
        let Some(start) = self.start.replace(end) else {
            return Span::new([end.position; 2], 0).offset();
        };
        let (span, before) = (Span::new([start.position, end.position], log.into()), out.len());
        span.write(
            out,
            #[inline(always)]
            |within| {
                let rank = end.rank.min(start.rank + within);
                let (mark, line) = self.seek(rank);
                mark.position + ops.select(line, skip, bit, rank - mark.rank)
            },
        );
        self.seek(end.rank);
        if 2 * self.at > self.lines.len() {
            self.lines.drain(..std::mem::take(&mut self.at));
        }
        2 * span.slots - (out.len() - before) as u64
    }
}
