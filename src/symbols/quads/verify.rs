//! Recounts the symbols, and compares every rank.

use super::encode::Tally;
use super::lines::QuadLines;
use crate::arch::quads::{local_rank, symbol_at};
use crate::error::{Error, Result};
use crate::format::{LINE_SYMBOLS, SUPERBLOCK_LINES};

impl QuadLines<'_> {
    /// Proves every get and rank, and returns how often each symbol occurs. The names are what errors
    /// call the two sections.
    pub(crate) fn verify(&self, [lines, ranks]: [&str; 2]) -> Result<[u64; 4]> {
        let mut tally = Tally::default();
        for (number, line) in (0..).zip(self.lines()) {
            let superblock = number / SUPERBLOCK_LINES;
            for symbol in 0..4 {
                let expected = tally.superblock[usize::from(symbol)];
                let found = self.superblocks()[superblock as usize][usize::from(symbol)].get();
                if found != expected {
                    let what = format!("the rank of symbol {symbol} at superblock {superblock}");
                    return Err(Error::damaged(ranks, what, expected, found));
                }
                let (expected, found) = (tally.local_rank(symbol), local_rank(line, symbol));
                if found != expected {
                    let what = format!("the local rank of symbol {symbol} at line {number}");
                    return Err(Error::damaged(lines, what, expected, found));
                }
            }
            let len = LINE_SYMBOLS.min(self.len() - number * LINE_SYMBOLS);
            let mut unused = (len..LINE_SYMBOLS).map(|place| symbol_at(line, place));
            if let Some(symbol) = unused.find(|&symbol| symbol != 0) {
                return Err(Error::damaged(lines, "a symbol past the end", 0, symbol.into()));
            }
            tally.pass(line, len);
        }
        Ok(tally.counts)
    }
}
