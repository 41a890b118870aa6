//! Get and rank, on borrowed lines and superblocks.

use zerocopy::little_endian::U64;

use crate::arch::quads::{QuadOps, local_rank, symbol_at};
use crate::arch::{IntoCache, Line, Prefetcher};
use crate::format::{LINE_SYMBOLS, MAX_LEN, SUPERBLOCK_LINES, cast, quad_bytes};

/// How often each symbol occurs before a superblock.
pub(super) type Superblock = [U64; 4];

/// A position past the end stands for the end, and symbols count modulo 4. Damaged bytes make a
/// rank any number at all, and do nothing worse.
#[derive(Clone, Copy)]
pub(crate) struct QuadLines<'a> {
    /// At most [`MAX_LEN`]. The two slices have the lengths that it fixes.
    len: u64,
    lines: &'a [Line],
    superblocks: &'a [Superblock],
}

/// A line, with what a rank in it needs.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub line: &'a Line,
    pub superblock: &'a Superblock,
}

impl Block<'_> {
    /// How often `symbol` occurs before the line.
    #[inline(always)]
    pub(super) fn rank(self, symbol: u8) -> u64 {
        let before = self.superblock[usize::from(symbol % 4)].get();
        before.wrapping_add(local_rank(self.line, symbol))
    }
}

/// The line of a position below 2⁵⁶, by one multiplication. Of a greater one, nonsense.
#[inline(always)]
pub(super) fn line_of(position: u64) -> u64 {
    ((u128::from(position) * u128::from(u64::MAX / LINE_SYMBOLS + 1)) >> 64) as u64
}

impl<'a> QuadLines<'a> {
    /// `None` unless the two sections have the lengths that `len` fixes.
    pub(crate) fn new(len: u64, lines: &'a [u8], ranks: &'a [u8]) -> Option<Self> {
        let fits = len <= MAX_LEN && quad_bytes(len) == [lines.len() as u64, ranks.len() as u64];
        fits.then(|| Self { len, lines: lines.as_chunks().0, superblocks: cast(ranks) })
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    #[inline(always)]
    pub(super) fn lines(&self) -> &'a [Line] {
        self.lines
    }

    /// Each line, with the number of its symbols.
    pub(super) fn with_lengths(&self) -> impl Iterator<Item = (&'a Line, u64)> {
        (0..)
            .zip(self.lines)
            .map(|(number, line)| (line, LINE_SYMBOLS.min(self.len - number * LINE_SYMBOLS)))
    }

    #[inline(always)]
    pub(super) fn superblocks(&self) -> &'a [Superblock] {
        self.superblocks
    }

    /// The block of line `number`, if there is one.
    #[inline(always)]
    pub(super) fn block(&self, number: u64) -> Option<Block<'a>> {
        let line = self.lines.get(usize::try_from(number).ok()?)?;
        // SAFETY: each line has a superblock.
        let superblock =
            unsafe { self.superblocks.get_unchecked((number / SUPERBLOCK_LINES) as usize) };
        Some(Block { line, superblock })
    }

    #[inline(always)]
    pub(super) fn prefetch_block(&self, number: u64) {
        IntoCache.prefetch(self.lines, number);
        IntoCache.prefetch(self.superblocks, number / SUPERBLOCK_LINES);
    }

    /// The block of a position, and the place in its line.
    #[inline(always)]
    pub(super) fn locate(&self, position: u64) -> (Block<'a>, u64) {
        let position = position.min(self.len);
        let number = line_of(position);
        // SAFETY: each position up to the length has a line, and each line has a superblock.
        let block = unsafe {
            Block {
                line: self.lines.get_unchecked(number as usize),
                superblock: self.superblocks.get_unchecked((number / SUPERBLOCK_LINES) as usize),
            }
        };
        (block, position - number * LINE_SYMBOLS)
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: u64) -> u8 {
        let (block, place) = self.locate(position);
        symbol_at(block.line, place)
    }

    #[inline(always)]
    pub(crate) fn rank<K: QuadOps>(&self, ops: K, symbol: u8, position: u64) -> u64 {
        let (block, place) = self.locate(position);
        block.rank(symbol).wrapping_add(ops.rank_quad(block.line, symbol, place))
    }

    #[inline(always)]
    pub(crate) fn ranks<K: QuadOps>(&self, ops: K, position: u64) -> [u64; 4] {
        let (block, place) = self.locate(position);
        let local = ops.ranks_quad(block.line, place);
        std::array::from_fn(|symbol| block.superblock[symbol].get().wrapping_add(local[symbol]))
    }

    /// Likewise, but whatever the damage, none is over the position or the length.
    #[inline(always)]
    pub(super) fn ranks_in_bounds<K: QuadOps>(&self, ops: K, position: u64) -> [u64; 4] {
        let (ranks, limit) = (self.ranks(ops, position), position.min(self.len));
        // Ranks that are below 2⁶³ compare as signed numbers, which AVX2 does four at a time.
        ranks.map(|rank| ((rank & u64::MAX >> 1) as i64).min(limit as i64) as u64)
    }

    /// The symbol at a position, and its rank there.
    #[inline(always)]
    pub(crate) fn get_rank<K: QuadOps>(&self, ops: K, position: u64) -> (u8, u64) {
        let (block, place) = self.locate(position);
        let symbol = symbol_at(block.line, place);
        (symbol, block.rank(symbol).wrapping_add(ops.rank_quad(block.line, symbol, place)))
    }

    /// Prefetches the line of any position.
    #[inline(always)]
    pub(crate) fn prefetch(&self, position: u64) {
        IntoCache.prefetch(self.lines, line_of(position));
    }

    /// Likewise for its superblock's ranks. They are a 512th of the lines, so often in the cache.
    #[inline(always)]
    pub(crate) fn prefetch_superblock(&self, position: u64) {
        IntoCache.prefetch(self.superblocks, line_of(position) / SUPERBLOCK_LINES);
    }
}
