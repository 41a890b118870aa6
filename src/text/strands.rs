//! Searches DNA for a pattern and for its reverse complement.

use super::index::TextIndex;
use super::search::{Hit, PATTERNS};
use crate::error::{Error, Result, message};

/// The strand of DNA on which a pattern was found. [`TextSearch`](crate::TextSearch) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The text holds the pattern.
    Forward,
    /// The text holds its reverse complement.
    Reverse,
}

/// The complement of each IUPAC code, in capitals. Any other byte is its own.
const COMPLEMENTS: [u8; 256] = {
    let (bases, complements) = (b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD");
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = byte as u8;
        let mut at = 0;
        while at < bases.len() {
            if bases[at] == (byte as u8).to_ascii_uppercase() {
                table[byte] = complements[at];
            }
            at += 1;
        }
        byte += 1;
    }
    table
};

impl TextIndex {
    /// Like `count_batch`, with the matches of each pattern's reverse complement added.
    pub(super) fn count_both_strands(&self, patterns: &[impl AsRef<[u8]>], counts: &mut [u64]) {
        for (patterns, counts) in patterns.chunks(PATTERNS).zip(counts.chunks_mut(PATTERNS)) {
            counts.fill(0);
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            on_each_strand(&patterns, &mut |patterns, _| self.add_counts(patterns, counts));
        }
    }

    /// Like `locate_batch`, for the same matches.
    pub(super) fn locate_both_strands(
        &self,
        patterns: &[impl AsRef<[u8]>],
        limit: u64,
        mut found: impl FnMut(usize, Hit, Strand),
    ) {
        for (first, patterns) in (0..).step_by(PATTERNS).zip(patterns.chunks(PATTERNS)) {
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            let limits = &mut vec![limit; patterns.len()];
            on_each_strand(&patterns, &mut |patterns, strand| {
                self.locate_up_to(patterns, limits, &mut |nth, hit| {
                    found(first + nth, hit, strand)
                });
            });
        }
    }

    pub(super) fn require_dna(&self) -> Result<()> {
        if self.is_dna() {
            return Ok(());
        }
        let message = message!("only an index of DNA has two strands; leave out " {both_strands = true} ", or build the index from FASTA");
        Err(Error::invalid(message).in_file(self.path()))
    }
}

fn on_each_strand(patterns: &[&[u8]], search: &mut dyn FnMut(&[&[u8]], Strand)) {
    search(patterns, Strand::Forward);
    let mut bases = Vec::new();
    for pattern in patterns {
        bases.extend(pattern.iter().rev().map(|&base| COMPLEMENTS[usize::from(base)]));
    }
    let mut rest = &bases[..];
    let reversed = patterns.iter().map(|it| rest.split_off(..it.len()).unwrap_or_default());
    search(&Vec::from_iter(reversed), Strand::Reverse);
}
