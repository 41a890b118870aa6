//! A shard of a text index. `spec/TEXT.md` is the normative text.

use zerocopy::little_endian::U64;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::error::{Result, at_most, expect_eq};
use crate::format::directory::Directory;
use crate::format::quad_bytes;
use crate::format::schema::{Schema, SectionKind};
use crate::format::sequence::{SequenceShape, packed_bytes};

pub(crate) const HEAD: SectionKind = SectionKind::required(48, "text-head");
pub(crate) const DIGITS: SectionKind = SectionKind::required(49, "digits");
pub(crate) const DIGIT_RANKS: SectionKind = SectionKind::required(50, "digit-ranks");
pub(crate) const CODES: SectionKind = SectionKind::required(51, "codes");
pub(crate) const NODES: SectionKind = SectionKind::required(52, "nodes");
pub(crate) const PREFIXES: SectionKind = SectionKind::required(53, "prefixes");
pub(crate) const MARKS: SectionKind = SectionKind::required(54, "marks");
pub(crate) const SAMPLES: SectionKind = SectionKind::required(55, "samples");
pub(crate) const ANCHORS: SectionKind = SectionKind::required(56, "anchors");
pub(crate) const STARTS: SectionKind = SectionKind::required(57, "piece-starts");
pub(crate) const NAME_ENDS: SectionKind = SectionKind::required(58, "name-ends");
pub(crate) const NAMES: SectionKind = SectionKind::required(59, "names");
pub(crate) const LINE_ENDS: SectionKind = SectionKind::required(60, "line-ends");

/// In the order that the builder writes.
pub(crate) const KINDS: [SectionKind; 13] = [
    HEAD,
    STARTS,
    NAME_ENDS,
    NAMES,
    LINE_ENDS,
    MARKS,
    SAMPLES,
    ANCHORS,
    PREFIXES,
    CODES,
    NODES,
    DIGIT_RANKS,
    DIGITS,
];

pub(super) const SCHEMA: Schema =
    Schema { kinds: &KINDS, check: |directory| TextShape::read(directory).map(drop) };

/// A row fits in 31 bits.
const MAX_ROWS: u64 = (1 << 31) - 1;

/// Bounds the steps of locating one hit.
pub(crate) const MAX_SAMPLE: u64 = 4096;

/// A code, with the one that ends it, fits in 31 bits.
pub(crate) const MAX_DIGITS: u32 = 15;

pub(crate) const MAX_PREFIX: u64 = 16;

/// The bytes that a shard keeps of its start, and of its end.
pub(crate) const EDGE_BYTES: usize = 32;

/// The section `text-head`.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Head {
    /// Counts the shards of one build, from 0.
    pub number: U64,
    pub flags: U64,
    /// A bit for each byte that has a symbol, and for each that the table of prefixes knows.
    pub alphabet: [u8; 32],
    pub common: [u8; 32],
    /// The start of the first piece and the end of the last, each followed by zeros.
    pub first: [u8; EDGE_BYTES],
    pub last: [u8; EDGE_BYTES],
}

impl Head {
    /// No shard of its build follows.
    pub(crate) const IS_LAST: u64 = 1;
    /// Its first piece goes on with the last document of the shard before.
    pub(crate) const CONTINUES: u64 = 2;
    pub(crate) const IS_DNA: u64 = 4;

    pub(crate) fn has(&self, flag: u64) -> bool {
        self.flags.get() & flag != 0
    }
}

/// The numbers that fix the size of every section.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TextShape {
    /// The bytes of the pieces, and one more for the end of each.
    pub rows: u64,
    pub pieces: u64,
    pub name_bytes: u64,
    pub line_ends: u64,
    /// The positions from one sample to the next.
    pub sample: u64,
    /// The bytes of the alphabet, and the two kinds of end.
    pub symbols: u64,
    /// log₂ of the rows in a block.
    pub block_log: u64,
    pub nodes: u64,
    pub digits: u64,
    /// The bytes of a prefix in the table, and the number of them.
    pub prefix_len: u64,
    pub prefixes: u64,
}

impl TextShape {
    /// Fails unless the table has every section, with the length that the parameters give.
    pub(crate) fn read(directory: &Directory) -> Result<Self> {
        let within = |section: &str, what: &str, least: u64, most: u64, found: u64| {
            at_most(section, what, most, found)?;
            expect_eq(section, &format!("{what}, at least"), found.max(least), found)?;
            Result::<u64>::Ok(found)
        };
        let parameter = |kind: SectionKind, least, most| {
            within(kind.name, "the parameter", least, most, directory.require(kind)?.parameter)
        };
        let length = |kind| directory.require(kind).map(|entry| entry.length);
        let rows = within("header", "the number of rows", 1, MAX_ROWS, directory.shape.len)?;
        let block_log = parameter(NODES, 6, 16)?;
        let (blocks, nodes) = (rows.div_ceil(1 << block_log), length(NODES)? / 32);
        let shape = Self {
            rows,
            pieces: parameter(STARTS, 1, rows)?,
            name_bytes: within(NAMES.name, "the length", 0, u32::MAX.into(), length(NAMES)?)?,
            line_ends: parameter(LINE_ENDS, 0, rows - 1)?,
            sample: parameter(MARKS, 1, MAX_SAMPLE)?,
            symbols: parameter(CODES, 2, 258)?,
            block_log,
            nodes: within(NODES.name, "the number of nodes", blocks, 1 << 23, nodes)?,
            digits: parameter(DIGITS, rows, rows * u64::from(MAX_DIGITS))?,
            prefix_len: parameter(PREFIXES, 0, MAX_PREFIX)?,
            prefixes: length(PREFIXES)? / 8,
        };
        for kind in KINDS {
            let (length, parameter) = shape.section(kind);
            directory.expect(kind, length, parameter)?;
        }
        Ok(shape)
    }

    pub(crate) fn blocks(&self) -> u64 {
        self.rows.div_ceil(1 << self.block_log)
    }

    pub(crate) fn marks(&self) -> SequenceShape {
        SequenceShape { count: self.rows.div_ceil(self.sample), limit: self.rows }
    }

    /// Every other sample is an anchor too.
    pub(crate) fn anchors(&self) -> u64 {
        self.marks().count.div_ceil(2)
    }

    /// The bits of a sample, and of an anchor.
    pub(crate) fn sample_width(&self) -> u32 {
        u64::BITS - (self.marks().count - 1).leading_zeros()
    }

    pub(crate) fn starts(&self) -> SequenceShape {
        SequenceShape { count: self.pieces, limit: self.rows }
    }

    pub(crate) fn name_ends(&self) -> SequenceShape {
        SequenceShape { count: self.pieces, limit: self.name_bytes + 1 }
    }

    pub(crate) fn line_ends(&self) -> SequenceShape {
        SequenceShape { count: self.line_ends, limit: self.rows }
    }

    /// The length and the parameter of one of [`KINDS`].
    pub(crate) fn section(&self, kind: SectionKind) -> (u64, u64) {
        match kind {
            DIGITS => (quad_bytes(self.digits)[0], self.digits),
            DIGIT_RANKS => (quad_bytes(self.digits)[1], 0),
            CODES => (4 * self.symbols * self.blocks(), self.symbols),
            NODES => (32 * self.nodes, self.block_log),
            PREFIXES => (8 * self.prefixes, self.prefix_len),
            MARKS => (self.marks().bytes(), self.sample),
            SAMPLES => (packed_bytes(self.marks().count, self.sample_width()), 0),
            ANCHORS => (packed_bytes(self.anchors(), self.sample_width()), 0),
            STARTS => (self.starts().bytes(), self.pieces),
            NAME_ENDS => (self.name_ends().bytes(), 0),
            NAMES => (self.name_bytes, 0),
            LINE_ENDS => (self.line_ends().bytes(), self.line_ends),
            _ => (size_of::<Head>() as u64, 0),
        }
    }
}
