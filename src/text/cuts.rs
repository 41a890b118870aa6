//! The matches that run from one shard into the next.
//!
//! A match belongs to the first cut that it crosses. Each shard keeps a few bytes of its two ends, and
//! nearly every pattern fails against those. For the others, the text around the cut is read and scanned.

use super::index::{Placed, TextIndex};
use crate::format::structures::text::EDGE_BYTES;

/// A place where a document goes on in another shard.
pub(super) struct Cut<'a> {
    index: &'a TextIndex,
    /// The shard after it.
    pub shard: &'a Placed,
    /// The bytes that are kept of either side.
    before: &'a [u8],
    after: &'a [u8],
}

impl TextIndex {
    /// The cut at the start of a shard, if a match can cross there.
    pub(super) fn cut_before(&self, number: usize) -> Option<Cut<'_>> {
        let shard = self.shards.get(number).filter(|shard| shard.reach > 0)?;
        let kept = |len: u64| len.min(EDGE_BYTES as u64) as usize;
        let before = &self.shards[number - 1].view().head.last[..kept(shard.reach)];
        let after = &shard.view().head.first[..kept(shard.view().piece(0).end)];
        Some(Cut { index: self, shard, before, after })
    }
}

impl Cut<'_> {
    /// Passes on the offset in the document of each match.
    pub(super) fn matches(&self, pattern: &[u8], found: &mut dyn FnMut(u64)) {
        if !self.may_cross(pattern) {
            return;
        }
        let Placed { document, offset, reach, .. } = *self.shard;
        let (side, len) = (pattern.len() as u64 - 1, self.index.document_len(document));
        let offsets = offset - side.min(reach)..(offset + side).min(len.unwrap_or(offset));
        let (start, mut window) = (offsets.start, vec![0; (offsets.end - offsets.start) as usize]);
        self.index.read_into(&[(document, offsets)], &mut window);
        let folded = self.index.is_dna().then(|| pattern.to_ascii_uppercase());
        scan(&window, folded.as_deref().unwrap_or(pattern), |at| {
            if start + (at as u64) < offset {
                found(start + at as u64);
            }
        });
    }

    /// Whether the pattern has a split that agrees with the kept bytes, in either case.
    fn may_cross(&self, pattern: &[u8]) -> bool {
        let (Some(last), Some(first)) = (self.before.last(), self.after.first()) else {
            return pattern.len() > 1;
        };
        let agree = |(ours, theirs): (&u8, &u8)| ours.eq_ignore_ascii_case(theirs);
        pattern.windows(2).enumerate().any(|(at, pair)| {
            let (left, right) = pattern.split_at(at + 1);
            ((pair[0] ^ last) | (pair[1] ^ first)) & !0x20 == 0
                && left.iter().rev().zip(self.before.iter().rev()).all(agree)
                && right.iter().zip(self.after).all(agree)
        })
    }
}

/// Knuth, Morris and Pratt's search, which takes linear time even if the matches overlap.
fn scan(text: &[u8], pattern: &[u8], mut found: impl FnMut(usize)) {
    // For each start of the pattern, the longest shorter start that it ends with.
    let mut borders = vec![0; pattern.len() + 1];
    let extend = |borders: &[usize], mut matched: usize, byte: u8| {
        while matched > 0 && pattern.get(matched) != Some(&byte) {
            matched = borders[matched];
        }
        matched + usize::from(pattern[matched] == byte)
    };
    for len in 1..pattern.len() {
        borders[len + 1] = extend(&borders, borders[len], pattern[len]);
    }
    let mut matched = 0;
    for (at, &byte) in text.iter().enumerate() {
        matched = extend(&borders, matched, byte);
        if matched == pattern.len() {
            found(at + 1 - matched);
        }
    }
}
