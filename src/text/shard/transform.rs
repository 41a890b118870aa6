//! The Burrows-Wheeler transform, in blocks that each have a Huffman code of two-bit digits. That is
//! the fixed-block boosting of Kärkkäinen and Puglisi.
//!
//! One sequence of four symbols holds all digits. It starts with the first digit of each row, at the
//! row's own place. After those, each inner node of each block's tree has a stretch of it. An *edge*
//! of a node says what to add to the rank of a digit, to get the place of the next digit. For the last
//! digit of a code, that sum is the row that the step leads to. So every level is the same work:
//!
//! ```text
//! place = rank(digit, place) + edges[node][digit].shift;  node = edges[node][digit].target
//! ```

use zerocopy::little_endian::{U32, U64};

use crate::arch::{IntoCache, Ops, Prefetcher};
use crate::format::cast;
use crate::format::structures::text::TextShape;
use crate::symbols::quads::QuadLines;

/// The start and the end of a range of rows.
pub(in crate::text) type Rows = [u32; 2];

/// The target of an edge is a symbol, or this plus the number of a node.
pub(in crate::text) const FIRST_NODE: u32 = 512;

/// In place of a code, marks a symbol that the block lacks. The other bits are the row that a step
/// by it leads to. A code itself has its first digit lowest, and a one after its last.
pub(super) const ABSENT: u32 = 1 << 31;

/// The walks that a batch keeps going.
pub(super) const LANES: usize = 64;

/// A signed shift in the high 40 bits, and a target in the low 24.
#[derive(Clone, Copy)]
pub(super) struct Edge(pub u64);

impl Edge {
    pub(super) const TARGET_BITS: u32 = 24;

    #[inline(always)]
    pub(super) fn target(self) -> u32 {
        self.0 as u32 % (1 << Self::TARGET_BITS)
    }

    #[inline(always)]
    pub(super) fn follow(self, rank: u64) -> u64 {
        rank.wrapping_add_signed(self.0 as i64 >> Self::TARGET_BITS)
    }
}

/// Every read is tested and every row is cut to the last, so damage gives wrong rows and nothing worse.
#[derive(Clone, Copy)]
pub(in crate::text) struct Transform<'a> {
    pub(super) digits: QuadLines<'a>,
    /// For each block, an entry for each symbol.
    codes: &'a [U32],
    /// Four for each node. The root of a block has the block's number.
    edges: &'a [U64],
    pub(super) rows: u32,
    symbols: usize,
    block_log: u32,
}

impl<'a> Transform<'a> {
    pub(in crate::text) fn new(
        shape: &TextShape,
        digits: QuadLines<'a>,
        codes: &'a [u8],
        nodes: &'a [u8],
    ) -> Self {
        Self {
            digits,
            codes: cast(codes),
            edges: cast(nodes),
            rows: shape.rows as u32,
            symbols: shape.symbols as usize,
            block_log: shape.block_log as u32,
        }
    }

    #[inline(always)]
    pub(super) fn block(&self, row: u32) -> u32 {
        row >> self.block_log
    }

    /// The blocks of the first and the last row of a range that is not empty.
    #[inline(always)]
    pub(super) fn blocks(&self, [start, end]: Rows) -> [u32; 2] {
        [self.block(start), self.block(end.wrapping_sub(1))]
    }

    #[inline(always)]
    fn entry(&self, block: u32, symbol: u16) -> usize {
        (block as usize).wrapping_mul(self.symbols).wrapping_add(symbol.into())
    }

    #[inline(always)]
    pub(super) fn code(&self, block: u32, symbol: u16) -> u32 {
        self.codes.get(self.entry(block, symbol)).map_or(ABSENT, |code| code.get())
    }

    #[inline(always)]
    pub(super) fn edge(&self, node: u32, digit: u8) -> Edge {
        let at = (node as usize).wrapping_mul(4) + usize::from(digit % 4);
        Edge(self.edges.get(at).map_or(0, |edge| edge.get()))
    }

    /// A place that a last digit has led to, as a row or the end of the rows.
    #[inline(always)]
    pub(super) fn row(&self, place: u64) -> u32 {
        place.min(self.rows.into()) as u32
    }

    #[inline(always)]
    pub(super) fn prefetch_code(&self, block: u32, symbol: u16) {
        IntoCache.prefetch(self.codes, self.entry(block, symbol) as u64);
    }

    #[inline(always)]
    pub(super) fn prefetch_node(&self, node: u32) {
        IntoCache.prefetch(self.edges, 4 * u64::from(node));
    }

    #[inline(always)]
    pub(super) fn prefetch_places(&self, [start, end]: [u64; 2]) {
        self.digits.prefetch(start);
        self.digits.prefetch(end);
        self.digits.prefetch_superblock(start);
    }

    /// Follows the digit at `place` of `node`. Returns the next place and the edge's target.
    #[inline(always)]
    pub(super) fn read_digit<K: Ops>(&self, ops: K, node: u32, place: u64) -> (u64, u32) {
        let (digit, rank) = self.digits.get_rank(ops, place);
        let edge = self.edge(node, digit);
        (edge.follow(rank), edge.target())
    }

    /// Where `N` places of one block lead by `symbol`.
    #[inline(always)]
    fn descend<K: Ops, const N: usize>(
        &self,
        ops: K,
        block: u32,
        symbol: u16,
        mut places: [u64; N],
    ) -> [u64; N] {
        let (mut code, mut node) = (self.code(block, symbol), block);
        if code >= ABSENT {
            return [(code - ABSENT).into(); N];
        }
        while code > 1 {
            let edge = self.edge(node, code as u8);
            for place in &mut places {
                *place = edge.follow(self.digits.rank(ops, code as u8, *place));
            }
            (code, node) = (code >> 2, edge.target().wrapping_sub(FIRST_NODE));
        }
        places
    }

    /// The rows whose suffixes are `symbol` and then the suffix of one of `rows`, which are not empty.
    #[inline(always)]
    pub(super) fn step<K: Ops>(&self, ops: K, rows: Rows, symbol: u16) -> Rows {
        let ([first, last], [start, end]) = (self.blocks(rows), [rows[0].into(), rows[1].into()]);
        // These misses need not wait for that of the code.
        self.prefetch_places([start, end]);
        self.prefetch_node(first);
        let [start, end] = if first == last {
            self.descend(ops, first, symbol, [start, end])
        } else {
            self.prefetch_code(last, symbol);
            [
                self.descend(ops, first, symbol, [start])[0],
                self.descend(ops, last, symbol, [end])[0],
            ]
        };
        [self.row(start), self.row(end)]
    }
}
