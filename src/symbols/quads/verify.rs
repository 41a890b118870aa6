//! Recounts the symbols, and compares every rank and sample.

use zerocopy::IntoBytes;

use super::encode::Tally;
use super::lines::QuadLines;
use super::samples::Sampler;
use super::select::Selector;
use crate::arch::quads::{local_rank, symbol_at};
use crate::error::{Error, Result, expect_eq};
use crate::format::structures::quads::SAMPLES;
use crate::format::{LINE_SYMBOLS, SUPERBLOCK_LINES};

impl QuadLines<'_> {
    /// Proves every get and rank, and returns how often each symbol occurs. The names are what errors
    /// call the two sections.
    pub(crate) fn verify(&self, [lines, ranks]: [&str; 2]) -> Result<[u64; 4]> {
        let mut tally = Tally::default();
        for (number, (line, len)) in (0..).zip(self.with_lengths()) {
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
            let mut unused = (len..LINE_SYMBOLS).map(|place| symbol_at(line, place));
            if let Some(symbol) = unused.find(|&symbol| symbol != 0) {
                return Err(Error::damaged(lines, "a symbol past the end", 0, symbol.into()));
            }
            tally.pass(line, len);
        }
        Ok(tally.counts)
    }
}

impl Selector<'_> {
    /// Proves every select, once the lines are proved to hold `counts` of each symbol.
    pub(super) fn verify(&self, counts: [u64; 4], parameters: [u64; 4]) -> Result<()> {
        for (symbol, kind) in SAMPLES.iter().enumerate() {
            expect_eq(kind.name, "the parameter", counts[symbol], parameters[symbol])?;
        }
        let (mut sampler, mut done) = (Sampler::default(), [0; 4]);
        let mut compare = |sampler: &mut Sampler| {
            for (symbol, section) in sampler.sections.iter_mut().enumerate() {
                let stored = &self.samples[symbol].as_bytes()[done[symbol]..];
                for (expected, &found) in section.drain(..).zip(stored) {
                    if expected != found {
                        let what =
                            format!("byte {} of group {}", done[symbol] % 32, done[symbol] / 32);
                        return Err(Error::damaged(
                            SAMPLES[symbol].name,
                            what,
                            expected.into(),
                            found.into(),
                        ));
                    }
                    done[symbol] += 1;
                }
            }
            Ok(())
        };
        for (line, len) in self.lines.with_lengths() {
            sampler.pass(line, len);
            compare(&mut sampler)?;
        }
        sampler.finish();
        compare(&mut sampler)
    }
}
