//! Values and their codes, which are in the same order, and the attachment that holds them.

use crate::error::{Error, ErrorKind, Result, expect_eq};
use crate::storage;

const VERSION: u64 = 1;

/// The bytes before the table: the version, and the least and the greatest value.
const HEAD: usize = 24;

/// What errors call the attachment.
pub(super) const SECTION: &str = "alphabet";

/// A code is a place in the table or, where that is empty, the distance from the least value.
#[derive(Clone, Copy)]
pub(super) struct Alphabet<'a> {
    pub least: u64,
    pub greatest: u64,
    pub table: &'a [[u8; 8]],
}

/// The levels that the codes from 0 to `last_code` need.
pub(super) fn levels_for(last_code: u64) -> usize {
    (last_code | 1).ilog2() as usize + 1
}

/// The bytes that [`Alphabet::parse`] reads.
pub(super) fn attachment(least: u64, greatest: u64, table: &[u64]) -> Result<Vec<u8>> {
    let mut words = storage::with_capacity(HEAD / 8 + table.len())?;
    words.extend([VERSION, least, greatest].iter().chain(table).map(|word| word.to_le_bytes()));
    Ok(words.into_flattened())
}

impl<'a> Alphabet<'a> {
    /// Reads the head of an attachment, and trusts its table.
    pub(super) fn parse(attachment: &'a [u8]) -> Result<Self> {
        let (words, rest) = attachment.as_chunks();
        if let Some(&version) = words.first().filter(|&&word| word != VERSION.to_le_bytes()) {
            let (what, found) = ("wavelet matrix version", u64::from_le_bytes(version));
            return Err(ErrorKind::Unsupported { what, found }.into());
        }
        let ([_, least, greatest, table @ ..], []) = (words, rest) else {
            let expected = attachment.len().next_multiple_of(8).max(HEAD) as u64;
            return Err(Error::damaged(SECTION, "length", expected, attachment.len() as u64));
        };
        let [least, greatest] = [*least, *greatest].map(u64::from_le_bytes);
        if least > greatest {
            return Err(Error::damaged(SECTION, "least value, at most", greatest, least));
        }
        Ok(Self { least, greatest, table })
    }

    /// This alphabet, with the table of an attachment that [`parse`](Self::parse) took.
    #[inline(always)]
    pub(super) fn with_table_of(self, attachment: &[u8]) -> Alphabet<'_> {
        let table = attachment.get(HEAD..).unwrap_or_default().as_chunks().0;
        Alphabet { least: self.least, greatest: self.greatest, table }
    }

    #[inline(always)]
    pub(super) fn last_code(self) -> u64 {
        self.table.len().checked_sub(1).map_or(self.greatest - self.least, |last| last as u64)
    }

    /// The value of a code. Only damage makes one past the last, which then stands for it.
    #[inline(always)]
    pub(super) fn value(self, code: u64) -> u64 {
        let code = code.min(self.last_code());
        match self.table {
            [] => self.least + code,
            table => u64::from_le_bytes(table[code as usize]),
        }
    }

    /// The first code whose value is at least `value`.
    #[inline]
    pub(super) fn code_from(self, value: u64) -> Option<u64> {
        let code = match self.table {
            [] => value.saturating_sub(self.least),
            table => table.partition_point(|&entry| u64::from_le_bytes(entry) < value) as u64,
        };
        (code <= self.last_code()).then_some(code)
    }

    #[inline]
    pub(super) fn code(self, value: u64) -> Option<u64> {
        self.code_from(value).filter(|&code| self.value(code) == value)
    }

    pub(super) fn verify(self) -> Result<()> {
        expect_eq(SECTION, "first value", self.least, self.value(0))?;
        expect_eq(SECTION, "last value", self.greatest, self.value(u64::MAX))?;
        for (code, pair) in (1..).zip(self.table.windows(2)) {
            let [before, value] = [pair[0], pair[1]].map(u64::from_le_bytes);
            if value <= before {
                return Err(Error::damaged(SECTION, format!("value {code}, over"), before, value));
            }
        }
        Ok(())
    }
}
