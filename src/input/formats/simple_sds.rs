//! The `RawVector` and `BitVector` of simple-sds.

use anyhow::{Result, ensure};

use super::raw;
use crate::input::failure::refuse;
use crate::input::gather::sink::Bits;
use crate::input::show::grouped;
use crate::input::source::{Source, word_at};

/// A `BitVector` ends with its rank, select and select-zero structures.
pub const OPTIONAL_PARTS: u64 = 3;

/// A `RawVector`'s word count, if a consistent one starts `at` words into `head`.
pub fn raw_vector_at(head: &[u8], at: u64) -> Option<u64> {
    let (len, words) = (word_at(head, at)?, word_at(head, at + 1)?);
    (len.div_ceil(64) == words).then_some(words)
}

pub fn bit_vector_words(head: &[u8]) -> Option<u64> {
    raw_vector_at(head, 1).filter(|_| word_at(head, 0) <= word_at(head, 1))
}

pub fn read(source: &mut Source, bits: &mut Bits) -> Result<()> {
    // Only a vector of at most one word can start as both kinds, and then a
    // RawVector ends before a BitVector could.
    let head = source.peek(32)?;
    let has_count = head.len() == 32 && bit_vector_words(head).is_some();
    if !has_count && raw_vector_at(head, 0).is_none() {
        refuse!("this starts as neither a RawVector nor a BitVector of simple-sds; save one of "
            "those, or choose another " {format});
    }
    let stated = if has_count { Some(source.word("count of ones")?) } else { None };
    let len = source.word("length")?;
    source.word("word count")?;
    let ones = raw::read_words(source, len, bits)?;
    if let Some(stated) = stated {
        ensure!(
            stated == ones,
            "the file is damaged: its header counts {} ones, but its bits have {}",
            grouped(stated),
            grouped(ones)
        );
        for _ in 0..OPTIONAL_PARTS {
            let bytes = source.word("optional parts")?.saturating_mul(8);
            source.require(bytes)?;
            source.for_each_chunk(bytes, 1, |_| Ok(()))?;
        }
    }
    source.expect_end("simple-sds vector")
}
