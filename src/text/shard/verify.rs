//! Proves that a shard is the index of some text, and that everything in it agrees with that text.
//!
//! Once the ranks, the codes and the edges are right, a step is a permutation of the rows. If the walk
//! from row 0 meets the end symbol at its last step and no sooner, it has passed every row. The rows
//! are then the sorted suffixes of the text that it read. The walk is taken in stretches, each of which
//! must arrive at the anchor that the next starts from.

use std::ops::Range;

use super::alphabet::{END, SEPARATOR};
use super::extract::Span;
use super::locate::Walks;
use super::prefixes::Prefixes;
use super::transform::LANES;
use super::trees::Tables;
use super::view::ShardView;
use crate::arch::{Job, Ops};
use crate::error::{Error, Result, expect_eq};
use crate::file::Parsed;
use crate::format::SectionKind;
use crate::format::structures::text::*;
use crate::integers::{ANY_CPU, Scan};

impl ShardView<'_> {
    pub(super) fn verify(&self, parsed: &Parsed<'_>) -> Result<()> {
        let (shape, transform) = (&self.shape, &self.transform);
        for (kind, sequence, shape, is_strict) in [
            (MARKS, self.marks, shape.marks(), true),
            (STARTS, self.starts, shape.starts(), true),
            (NAME_ENDS, self.name_ends, shape.name_ends(), false),
            (LINE_ENDS, self.line_ends, shape.line_ends(), true),
        ] {
            sequence.verify(kind.name, shape, parsed.section(kind), is_strict)?;
        }
        self.samples.check_end(SAMPLES.name, self.marks.count)?;
        self.anchors.check_end(ANCHORS.name, shape.anchors())?;
        let names_end = self.name_ends.get(ANY_CPU, shape.pieces - 1);
        expect_eq(NAME_ENDS.name, "the last value", shape.name_bytes, names_end)?;
        if self.head.has(Head::CONTINUES) {
            let len = self.name(0).len() as u64;
            expect_eq(NAME_ENDS.name, "the name of a piece that continues, in bytes", 0, len)?;
        }

        transform.digits.verify([DIGITS.name, DIGIT_RANKS.name])?;
        let target = |node, digit| transform.edge(node, digit).target();
        let tables = Tables::new(shape, &transform.digits, target)?;
        compare(NODES, tables.edges.as_flattened(), parsed.section(NODES))?;
        compare(CODES, tables.codes.as_flattened(), parsed.section(CODES))?;
        let (common, len) = (&self.head.common, shape.prefix_len);
        let prefixes = Prefixes::table(self.cpu, transform, &self.alphabet, common, len)?;
        compare(PREFIXES, &prefixes, parsed.section(PREFIXES))?;

        self.verify_text()?;
        self.verify_edges()
    }

    fn verify_text(&self) -> Result<()> {
        let (last, chunk) = (self.shape.rows - 1, 2 * self.shape.sample * LANES as u64);
        let (mut starts, mut line_ends) = (self.starts.values(), self.line_ends.values());
        let next = |kind: SectionKind, values: &mut dyn Iterator<Item = u64>, right| {
            expect_eq(kind.name, "a position", right, values.next().unwrap_or(u64::MAX))
        };
        next(STARTS, &mut starts, 0)?;
        let (mut symbols, line_end) = (Vec::new(), self.alphabet.symbol(b'\n'));
        // With no symbols before the end, the one round still checks the one row.
        for start in (0..last.max(1)).step_by(chunk as usize) {
            let positions = start..last.min(start + chunk);
            symbols.resize((positions.end - start) as usize, END);
            self.cpu.run(Stretches { shard: self, positions, symbols: &mut symbols })?;
            for (position, &symbol) in (start..).zip(&symbols) {
                match symbol {
                    END => {
                        return Err(Error::damaged(DIGITS.name, "the text's end", last, position));
                    }
                    SEPARATOR => next(STARTS, &mut starts, position + 1)?,
                    _ if symbol == line_end => next(LINE_ENDS, &mut line_ends, position)?,
                    _ => {}
                }
            }
        }
        expect_eq(STARTS.name, "values to spare", 0, starts.count() as u64)?;
        expect_eq(LINE_ENDS.name, "values to spare", 0, line_ends.count() as u64)
    }

    fn verify_edges(&self) -> Result<()> {
        let (first, last, most) =
            (self.piece(0), self.piece(self.shape.pieces - 1), EDGE_BYTES as u64);
        let spans = [
            Span { start: first.start, end: first.end.min(most), output: 0 },
            Span {
                start: last.start.max(last.end.saturating_sub(most)),
                end: last.end,
                output: EDGE_BYTES,
            },
        ];
        let mut right = [0; 2 * EDGE_BYTES];
        self.extract(&spans, &mut right);
        compare(HEAD, &right, &[self.head.first, self.head.last].concat())
    }

    /// Fails unless the samples say that the suffix of `row` is at `position`, a multiple of their
    /// interval.
    #[inline(always)]
    fn check_sample<K: Ops>(&self, ops: K, row: u64, position: u64) -> Result<()> {
        let number = position / self.shape.sample;
        let Some(mark) = self.mark_at(ops, row) else {
            return Err(Error::damaged(MARKS.name, format!("marks at row {row}"), 1, 0));
        };
        expect_eq(SAMPLES.name, "a sample", number, self.samples.get_narrow(mark))?;
        if number.is_multiple_of(2) {
            expect_eq(ANCHORS.name, "an anchor", mark, self.anchors.get_narrow(number / 2))?;
        }
        Ok(())
    }
}

/// Walks up to [`LANES`] stretches between anchors, and checks the samples on the way.
struct Stretches<'a> {
    shard: &'a ShardView<'a>,
    positions: Range<u64>,
    symbols: &'a mut [u16],
}

impl Job for Stretches<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Result<()> {
        let Self { shard, positions: Range { start, end }, symbols } = self;
        let (sample, last, mut walks) = (shard.shape.sample, shard.shape.rows - 1, Walks::new());
        let (interval, len) = (2 * sample, end - start);
        if end == last && last.is_multiple_of(sample) {
            shard.check_sample(ops, 0, last)?;
        }
        for lane in 0..len.div_ceil(interval) {
            walks.places[lane as usize] = shard.anchor_after(ops, start + lane * interval).1;
        }
        for offset in (0..interval.min(len)).rev() {
            // The last stretch may be short, and then starts late.
            let busy = (len - offset).div_ceil(interval) as usize;
            walks.step(ops, &shard.transform, busy);
            for lane in 0..busy {
                symbols[lane * interval as usize + offset as usize] = walks.targets[lane] as u16;
            }
            if offset.is_multiple_of(sample) {
                for (lane, &row) in (0..).zip(&walks.places[..busy]) {
                    shard.check_sample(ops, row, start + lane * interval + offset)?;
                }
            }
        }
        if start == 0 {
            walks.places[0] = shard.marks.get(Scan::Halve(ops), shard.anchors.get_narrow(0));
            walks.step(ops, &shard.transform, 1);
            let symbol = walks.targets[0].into();
            expect_eq(DIGITS.name, "the symbol before the text's start", END.into(), symbol)?;
        }
        Ok(())
    }
}

fn compare(kind: SectionKind, right: &[u8], stored: &[u8]) -> Result<()> {
    let Some(at) = right.iter().zip(stored).position(|(right, stored)| right != stored) else {
        return Ok(());
    };
    Err(Error::damaged(kind.name, format!("byte {at}"), right[at].into(), stored[at].into()))
}
