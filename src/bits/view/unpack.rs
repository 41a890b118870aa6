//! The bits of a range, whatever layout holds them, and the equality that follows from them.

use super::example::example;
use super::open::IndexView;
use super::sections::Sections;
use crate::bits::dense::{get, splice};

/// Bytes that are handled at a time, in the first cache.
const PIECE: usize = 1 << 10;

/// The bits of each byte, lowest first.
static BOOLS: [[bool; 8]; 256] = {
    let (mut table, mut at) = ([[false; 8]; 256], 0);
    while at < 256 * 8 {
        table[at / 8][at % 8] = (at / 8) >> (at % 8) & 1 == 1;
        at += 1;
    }
    table
};

/// # Copying bits out
impl IndexView<'_> {
    /// Fills `bytes` with the bits from `start` on, least significant first. Any part past the
    /// end is zeros.
    ///
    /// ```
    #[doc = example!()]
    /// let mut bytes = [0; 2];
    /// view.read_bits(1, &mut bytes);
    /// assert_eq!(bytes, [0b101, 0b1]);
    /// ```
    pub fn read_bits(&self, start: u64, bytes: &mut [u8]) {
        match &self.sections {
            Sections::Dense(dense) => get::copy_bits(dense, start, bytes),
            Sections::Compressed(compressed) => {
                bytes.fill(0);
                let range = self.clip(start..start.saturating_add(8 * bytes.len() as u64));
                for piece in compressed.cursor(range) {
                    let (first, len) = (piece.start - start, piece.end - piece.start);
                    let (bytes, skipped) = (&mut bytes[(first / 8) as usize..], first % 8);
                    splice::fill(bytes, skipped as usize..(skipped + len) as usize);
                }
            }
        }
    }

    /// As [`read_bits`](Self::read_bits), with a `bool` for each bit.
    ///
    /// ```
    #[doc = example!()]
    /// let mut bits = [true; 3];
    /// view.read_bools(8, &mut bits);
    /// assert_eq!(bits, [false, true, false]);
    /// ```
    pub fn read_bools(&self, mut start: u64, bits: &mut [bool]) {
        let mut packed = [0; PIECE];
        for bits in bits.chunks_mut(8 * PIECE) {
            let packed = &mut packed[..bits.len().div_ceil(8)];
            self.read_bits(start, packed);
            let mut spread = packed.iter().map(|&byte| &BOOLS[usize::from(byte)]);
            let (eights, rest) = bits.as_chunks_mut();
            eights.iter_mut().zip(&mut spread).for_each(|(eight, bools)| *eight = *bools);
            rest.iter_mut().zip(spread.flatten()).for_each(|(bit, found)| *bit = *found);
            start = start.saturating_add(8 * PIECE as u64);
        }
    }
}

/// Two indexes are equal if they hold the same bits. Their layouts and names do not count.
///
/// ```
/// use spider_index::{BuildOptions, Builder, Layout, Output, SpiderIndex};
///
/// let mut builder = Builder::new(Output::memory(), BuildOptions::new().layout(Layout::Sparse))?;
/// builder.push_positions(&[0, 2])?;
/// let sparse = builder.finish()?.into_index()?;
/// assert_eq!(sparse, SpiderIndex::from_words(&[0b101], 3)?);
/// assert_ne!(sparse, SpiderIndex::from_words(&[0b101], 4)?);
/// # Ok::<(), spider_index::Error>(())
/// ```
impl PartialEq for IndexView<'_> {
    fn eq(&self, other: &Self) -> bool {
        if (self.len(), self.count_ones()) != (other.len(), other.count_ones()) {
            return false;
        }
        if !(self.layout().is_dense() && other.layout().is_dense()) {
            return self.iter_runs(..).eq(other.iter_runs(..));
        }
        let (mut ours, mut theirs) = ([0; PIECE], [0; PIECE]);
        (0..self.len()).step_by(8 * PIECE).all(|start| {
            self.read_bits(start, &mut ours);
            other.read_bits(start, &mut theirs);
            ours == theirs
        })
    }
}

impl Eq for IndexView<'_> {}
