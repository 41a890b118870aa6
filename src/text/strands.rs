//! Searches DNA for a pattern and for its reverse complement.

use super::index::TextIndex;
use super::search::{Hit, PATTERNS};
use crate::error::{Error, Result, message};

/// The strand of DNA on which a pattern was found. [`TextIndex::count_both_strands`] has an example.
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
    /// Like [`count_batch`](Self::count_batch), with the matches of each pattern's reverse complement
    /// added. A pattern that is its own counts on both strands. It is an error unless the index
    /// [is of DNA](Self::is_dna).
    ///
    /// ```
    /// # #[cfg(feature = "text")] {
    /// use spider_index::{Output, Strand, TextBuilder, TextIndex, TextOptions};
    ///
    /// let mut builder = TextBuilder::new(Output::memory(), TextOptions::new().dna(true))?;
    /// builder.push("chr1", "ccGATTACAcc")?;
    /// let genome = TextIndex::from_bytes(builder.finish()?.into_bytes()?)?;
    ///
    /// let (mut counts, mut hits) = ([0; 2], Vec::new());
    /// genome.count_both_strands(&["gatt", "GG"], &mut counts)?;
    /// genome.locate_both_strands(&["TGTAA"], 10, |_, hit, strand| hits.push((hit.offset, strand)))?;
    /// assert!(genome.is_dna() && counts == [1, 2] && hits == [(4, Strand::Reverse)]);
    /// # }
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the two slices differ in length.
    pub fn count_both_strands(
        &self,
        patterns: &[impl AsRef<[u8]>],
        counts: &mut [u64],
    ) -> Result<()> {
        assert_eq!(patterns.len(), counts.len(), "a count for each pattern");
        self.require_dna()?;
        for (patterns, counts) in patterns.chunks(PATTERNS).zip(counts.chunks_mut(PATTERNS)) {
            counts.fill(0);
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            on_each_strand(&patterns, &mut |patterns, _| self.add_counts(patterns, counts));
        }
        Ok(())
    }

    /// Like [`locate_batch`](Self::locate_batch), for the same matches. The limit is for both strands
    /// together. On either, the offset is that of the match's first base in the text.
    pub fn locate_both_strands(
        &self,
        patterns: &[impl AsRef<[u8]>],
        limit: u64,
        mut found: impl FnMut(usize, Hit, Strand),
    ) -> Result<()> {
        self.require_dna()?;
        for (first, patterns) in (0..).step_by(PATTERNS).zip(patterns.chunks(PATTERNS)) {
            let patterns = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
            let limits = &mut vec![limit; patterns.len()];
            on_each_strand(&patterns, &mut |patterns, strand| {
                self.locate_up_to(patterns, limits, &mut |nth, hit| {
                    found(first + nth, hit, strand)
                });
            });
        }
        Ok(())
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
