//! Numbers of one width, with no gaps between them.

use crate::arch::{Prefetcher, rarely};
use crate::error::{Result, expect_eq};

/// Reads them where they lie. Every read is tested, and one past the end gives 0.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    pub bytes: &'a [u8],
    pub width: u64,
    pub(super) mask: u64,
}

impl<'a> Packed<'a> {
    /// `bytes` end with a spare word, and `width` is at most 64.
    pub(crate) fn new(bytes: &'a [u8], width: u32) -> Self {
        Self { bytes, width: width.into(), mask: !u64::MAX.unbounded_shl(width) }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u64) -> u64 {
        if self.width <= 57 {
            return self.get_narrow(index);
        }
        let at = index.wrapping_mul(self.width);
        (read(self.bytes, at) | read(self.bytes, at.wrapping_add(32)) << 32) & self.mask
    }

    /// For a width of at most 57, which one word holds from any place in a byte.
    #[inline(always)]
    pub(crate) fn get_narrow(&self, index: u64) -> u64 {
        read(self.bytes, index.wrapping_mul(self.width)) & self.mask
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, prefetcher: &mut impl Prefetcher, index: u64) {
        prefetcher.prefetch(self.bytes, index.wrapping_mul(self.width) / 8);
    }

    /// Fails, naming `section`, unless every bit after the first `count` numbers is zero.
    pub(crate) fn check_end(&self, section: &str, count: u64) -> Result<()> {
        let end = count * self.width;
        (end / 8..self.bytes.len() as u64).try_for_each(|at| {
            let stray = self.bytes[at as usize] >> end.saturating_sub(8 * at);
            expect_eq(section, "the bits past the last number", 0, stray.into())
        })
    }
}

/// So many bytes from that of bit `at` on.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(bytes: &[u8], at: u64) -> Option<&[u8; N]> {
    let start = usize::try_from(at / 8).ok()?;
    let found = bytes.get(start..start.checked_add(N)?);
    if found.is_none() {
        rarely();
    }
    found?.first_chunk()
}

/// At least 57 bits from bit `at` on.
#[inline(always)]
pub(super) fn read(bytes: &[u8], at: u64) -> u64 {
    bytes_at(bytes, at).map_or(0, |&word| u64::from_le_bytes(word) >> (at % 8))
}

/// Writes what [`Packed`] reads.
pub(crate) struct Packer {
    /// The whole words so far. A caller that streams them may take them out at any time.
    pub bytes: Vec<u8>,
    /// The `used` bits that do not yet fill a word.
    word: u64,
    used: u32,
    width: u32,
}

impl Packer {
    pub(crate) fn new(width: u32) -> Self {
        Self { bytes: Vec::new(), word: 0, used: 0, width }
    }

    /// `value` must fit the width.
    #[inline]
    pub(crate) fn push(&mut self, value: u64) {
        self.word |= value << self.used;
        self.used += self.width;
        if self.used >= 64 {
            self.bytes.extend(self.word.to_le_bytes());
            self.used -= 64;
            self.word = value.unbounded_shr(self.width - self.used);
        }
    }

    /// The bytes that have not been taken out, to the end of the spare word.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.bytes.extend(self.word.to_le_bytes());
        self.bytes.extend(if self.used > 0 { &[0; 8][..] } else { &[] });
        self.bytes
    }
}
