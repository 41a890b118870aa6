//! Verifies the members of a file, whatever their types.

use crate::arrays::{EliasFano, PackedInts};
use crate::error::Result;
use crate::file::IndexFile;
use crate::format::Layout;
use crate::symbols::quads::Quads;
use crate::symbols::wavelet::WaveletMatrix;
use crate::text::Shard;

impl IndexFile {
    /// Verifies every member. The error names the file and the first damaged section.
    ///
    /// ```
    /// use spider_index::{IndexFile, PackedInts, SpiderIndex};
    ///
    /// let (bits, numbers) = (SpiderIndex::from_words(&[5], 3)?, PackedInts::new(&[7, 9])?);
    /// let file = IndexFile::from_bytes([bits.as_bytes(), numbers.as_bytes()].concat())?;
    /// file.verify()?;
    /// file.verify_member(1)?;
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn verify(&self) -> Result<()> {
        (0..self.len()).try_for_each(|number| self.verify_member(number))
    }

    /// Opens one member as the type that it is, and verifies it.
    ///
    /// The levels of a wavelet matrix are members of their own, so verifying its head leaves them out.
    pub fn verify_member(&self, number: usize) -> Result<()> {
        match self.layout(number).unwrap_or_default() {
            Layout::Interleaved | Layout::Plain | Layout::Sparse | Layout::Runs => {
                self.index(number)?.verify()
            }
            Layout::PackedInts => PackedInts::from_file(self, number)?.verify(),
            Layout::EliasFano => EliasFano::from_file(self, number)?.verify(),
            Layout::Quads => Quads::from_file(self, number)?.verify(),
            Layout::Wavelet => WaveletMatrix::at(self, Some(number))?.verify_all_but_levels(),
            Layout::Text => self.member::<Shard>(number)?.verify(),
        }
    }
}
