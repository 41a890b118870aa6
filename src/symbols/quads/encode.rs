//! Symbols in, lines and the ranks of superblocks out.

use crate::arch::quads::local_rank_at;
use crate::arch::{Line, word};
use crate::error::{Error, Result};
use crate::format::{LINE_SYMBOLS, MAX_LEN, SUPERBLOCK_LINES};
use crate::storage;

const SYMBOLS: usize = LINE_SYMBOLS as usize;

/// Encodes a stream. Only the superblocks' ranks wait in memory, which are a 512th of the lines.
#[derive(Default)]
pub(crate) struct Encoder {
    /// The symbols of a line that is not yet full.
    waiting: Vec<u8>,
    tally: Tally,
    ranks: Vec<u8>,
}

/// The ranks at the start of a line, as the lines go by.
#[derive(Default)]
pub(super) struct Tally {
    pub lines: u64,
    pub counts: [u64; 4],
    /// The counts at the start of the superblock.
    pub superblock: [u64; 4],
}

impl Tally {
    pub(super) fn starts_superblock(&self) -> bool {
        self.lines.is_multiple_of(SUPERBLOCK_LINES)
    }

    pub(super) fn local_rank(&self, symbol: u8) -> u64 {
        self.counts[usize::from(symbol)] - self.superblock[usize::from(symbol)]
    }

    /// Passes a line of `len` symbols, after which its bits are zeros.
    pub(super) fn pass(&mut self, line: &Line, len: u64) {
        let (mut lows, mut highs, mut both) = (0, 0, 0);
        for index in 0..4 {
            let skip = if index == 0 { 32 } else { 0 };
            let (low, high) = (word(line, index) >> skip, word(line, index + 4) >> skip);
            lows += u64::from(low.count_ones());
            highs += u64::from(high.count_ones());
            both += u64::from((low & high).count_ones());
        }
        let found = [len + both - lows - highs, lows - both, highs - both, both];
        self.counts = std::array::from_fn(|symbol| self.counts[symbol] + found[symbol]);
        self.lines += 1;
        if self.starts_superblock() {
            self.superblock = self.counts;
        }
    }
}

impl Encoder {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    pub(crate) fn len(&self) -> u64 {
        self.counts().iter().sum::<u64>() + self.waiting.len() as u64
    }

    /// How often each symbol occurs in the lines that have been handed out.
    pub(crate) fn counts(&self) -> [u64; 4] {
        self.tally.counts
    }

    /// Appends to `lines` each line that these symbols fill. After an error, it has taken none of them.
    pub(crate) fn push(&mut self, mut symbols: &[u8], lines: &mut Vec<u8>) -> Result<()> {
        check_symbols(symbols, self.len())?;
        let count = symbols.len() / SYMBOLS + 2;
        storage::reserve(lines, 64 * count)?;
        storage::reserve(&mut self.ranks, 32 * (count / SUPERBLOCK_LINES as usize + 2))?;
        if !self.waiting.is_empty() {
            let (first, rest) = symbols.split_at(symbols.len().min(SYMBOLS - self.waiting.len()));
            self.waiting.extend(first);
            let Some(full) = self.waiting.first_chunk() else { return Ok(()) };
            lines.extend(self.seal(pack(full), LINE_SYMBOLS));
            self.waiting.clear();
            symbols = rest;
        }
        let (full, rest) = symbols.as_chunks();
        full.iter().for_each(|symbols| lines.extend(self.seal(pack(symbols), LINE_SYMBOLS)));
        self.waiting.extend(rest);
        Ok(())
    }

    /// Appends the last line, and returns the superblocks' ranks. No more may be pushed.
    pub(crate) fn finish(&mut self, lines: &mut Vec<u8>) -> Vec<u8> {
        let (waiting, mut symbols) = (std::mem::take(&mut self.waiting), [0; SYMBOLS]);
        symbols[..waiting.len()].copy_from_slice(&waiting);
        lines.extend(self.seal(pack(&symbols), waiting.len() as u64));
        std::mem::take(&mut self.ranks)
    }

    /// Gives the next line its ranks.
    fn seal(&mut self, mut line: Line, len: u64) -> Line {
        if self.tally.starts_superblock() {
            self.ranks.extend(self.tally.counts.map(u64::to_le_bytes).as_flattened());
        }
        for symbol in 0..4 {
            let rank = self.tally.local_rank(symbol) as u16;
            line[local_rank_at(symbol)..][..2].copy_from_slice(&rank.to_le_bytes());
        }
        self.tally.pass(&line, len);
        line
    }
}

/// `first` is the position of the first of them.
fn check_symbols(symbols: &[u8], first: u64) -> Result<()> {
    if symbols.len() as u64 > MAX_LEN - first {
        return Err(Error::invalid("an index holds at most 2^48 symbols; split them over several"));
    }
    if symbols.iter().fold(0, |all, symbol| all | symbol) < 4 {
        return Ok(());
    }
    let at = symbols.iter().take_while(|&&symbol| symbol < 4).count();
    Err(Error::invalid(format!(
        "symbol {} is {}, and not 0, 1, 2 or 3; map each symbol to one of those, or use a \
         wavelet matrix",
        first + at as u64,
        symbols[at]
    )))
}

/// A line without its ranks.
fn pack(symbols: &[u8; SYMBOLS]) -> Line {
    let mut line = [0; 64];
    for (at, &eight) in symbols.as_chunks().0.iter().enumerate() {
        for half in 0..2 {
            // The product has the low bit of each byte in its top byte.
            let bits = u64::from_le_bytes(eight) >> half & 0x0101_0101_0101_0101;
            line[32 * half + 4 + at] = (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
    }
    line
}
