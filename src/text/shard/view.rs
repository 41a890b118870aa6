//! The sections of a shard, and its pieces of documents.

use std::ops::Range;

use zerocopy::FromBytes;

use super::alphabet::{Alphabet, members};
use super::prefixes::Prefixes;
use super::transform::Transform;
use crate::arch::Cpu;
use crate::error::{ErrorKind, Result, expect_eq};
use crate::file::Parsed;
use crate::format::structures::text::*;
use crate::integers::{ANY_CPU, Packed, Sequence};
use crate::symbols::quads::QuadLines;

#[derive(Clone, Copy)]
pub(crate) struct ShardView<'a> {
    pub(in crate::text) shape: TextShape,
    pub(in crate::text) head: &'a Head,
    pub(super) cpu: Cpu,
    pub(super) alphabet: Alphabet,
    pub(super) transform: Transform<'a>,
    pub(super) prefixes: Prefixes<'a>,
    /// The rows whose positions are multiples of the sampling interval.
    pub(super) marks: Sequence<'a>,
    /// For each mark, its position over that interval.
    pub(super) samples: Packed<'a>,
    /// For each multiple of twice the interval, the number of its mark.
    pub(super) anchors: Packed<'a>,
    pub(super) starts: Sequence<'a>,
    pub(super) name_ends: Sequence<'a>,
    names: &'a [u8],
    pub(super) line_ends: Sequence<'a>,
}

impl<'a> ShardView<'a> {
    pub(super) fn new(parsed: &Parsed<'a>) -> Result<Self> {
        let (shape, section) = (TextShape::read(&parsed.directory)?, |kind| parsed.section(kind));
        // A damaged head would join the wrong shards, so it is checked here and not left to verify.
        parsed.directory.require(HEAD)?.check_crc(crc32fast::hash(section(HEAD)))?;
        let head = Head::ref_from_bytes(section(HEAD)).expect("the parser checks the length");
        check_head(head, &shape)?;
        let digits = QuadLines::new(shape.digits, section(DIGITS), section(DIGIT_RANKS));
        let digits = digits.expect("the parser checks the lengths");
        let alphabet = Alphabet::new(&head.alphabet, head.has(Head::IS_DNA));
        Ok(Self {
            shape,
            head,
            cpu: parsed.cpu,
            alphabet,
            transform: Transform::new(&shape, digits, section(CODES), section(NODES)),
            prefixes: Prefixes::new(section(PREFIXES), &alphabet, &head.common, shape.prefix_len),
            marks: Sequence::new(shape.marks(), section(MARKS)),
            samples: Packed::new(section(SAMPLES), shape.sample_width()),
            anchors: Packed::new(section(ANCHORS), shape.sample_width()),
            starts: Sequence::new(shape.starts(), section(STARTS)),
            name_ends: Sequence::new(shape.name_ends(), section(NAME_ENDS)),
            names: section(NAMES),
            line_ends: Sequence::new(shape.line_ends(), section(LINE_ENDS)),
        })
    }

    /// The positions of the bytes of a piece.
    pub(in crate::text) fn piece(&self, piece: u64) -> Range<u64> {
        let start = |piece| match piece {
            0 => 0,
            _ if piece >= self.shape.pieces => self.shape.rows,
            _ => self.starts.get(ANY_CPU, piece),
        };
        let (start, next) = (start(piece), start(piece + 1));
        start..start.max(next.saturating_sub(1))
    }

    /// The piece of a position, and the offset in it.
    #[inline]
    pub(in crate::text) fn piece_at(&self, position: u64) -> (u64, u64) {
        let piece = match self.shape.pieces {
            1 => 0,
            _ => self.starts.search(ANY_CPU, position + 1).index.saturating_sub(1),
        };
        let Range { start, end } = self.piece(piece);
        (piece, position.clamp(start, end) - start)
    }

    pub(in crate::text) fn name(&self, piece: u64) -> &'a [u8] {
        let end = |piece| self.name_ends.get(ANY_CPU, piece) as usize;
        self.names.get(piece.checked_sub(1).map_or(0, end)..end(piece)).unwrap_or_default()
    }

    /// The numbers of the line ends among some positions.
    pub(in crate::text) fn line_ends_in(&self, positions: Range<u64>) -> Range<u64> {
        let before = |position| self.line_ends.search(ANY_CPU, position).index;
        let first = before(positions.start);
        first..first.max(before(positions.end))
    }

    /// The position of a line end.
    pub(in crate::text) fn line_end(&self, number: u64) -> u64 {
        self.line_ends.get(ANY_CPU, number)
    }
}

fn check_head(head: &Head, shape: &TextShape) -> Result<()> {
    let found = head.flags.get() & !(Head::IS_LAST | Head::CONTINUES | Head::IS_DNA);
    if found != 0 {
        return Err(ErrorKind::Unsupported { what: "flag of a text index", found }.into());
    }
    let none = |what, count: usize| expect_eq(HEAD.name, what, 0, count as u64);
    let is_first = head.number == 0;
    none("first shards that continue a document", (is_first && head.has(Head::CONTINUES)).into())?;
    let folded = members(&head.alphabet).filter(|_| head.has(Head::IS_DNA));
    none("lower-case bases", folded.filter(u8::is_ascii_lowercase).count())?;
    let strays = std::array::from_fn(|at| head.common[at] & !head.alphabet[at]);
    none("common bytes outside the alphabet", members(&strays).count())?;
    let [bytes, common] = [&head.alphabet, &head.common].map(|set| members(set).count() as u64);
    expect_eq(CODES.name, "the number of symbols", bytes + 2, shape.symbols)?;
    let prefixes = common.saturating_pow(shape.prefix_len as u32);
    expect_eq(PREFIXES.name, "the number of entries", prefixes, shape.prefixes)
}
