//! Building and saving an index in one call.

use std::path::Path;

use super::index::SpiderIndex;
use crate::bits::builder::{BuildOptions, Builder, Built, Output};
use crate::bits::sets::Expression;
use crate::error::{Error, Result};

impl Built {
    /// The index, in memory. Only [`Output::memory`] gives it without a copy.
    ///
    /// A sidecar needs its bits as well, so open it from [`into_bytes`](Self::into_bytes).
    pub fn into_index(self) -> Result<SpiderIndex> {
        SpiderIndex::from_bytes(self.into_bytes()?)
    }
}

impl<'a> From<&'a SpiderIndex> for Expression<'a> {
    fn from(index: &'a SpiderIndex) -> Self {
        index.view().into()
    }
}

impl SpiderIndex {
    /// Builds an index in memory over the first `len` bits of `words`, least significant first.
    /// It fails if the words hold fewer.
    ///
    /// ```
    /// let index = spider_index::SpiderIndex::from_words(&[u64::MAX, 0b01], 66)?;
    /// assert_eq!(index.select0(0), Some(65));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_words(words: &[u64], len: u64) -> Result<Self> {
        if len.div_ceil(64) > words.len() as u64 {
            return Err(Error::invalid(format!("{} words do not hold {len} bits", words.len())));
        }
        let (whole, rest) = words.split_at((len / 64) as usize);
        let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
        builder.push_words(whole)?;
        builder.push_bits(&rest.first().map_or([0; 8], |word| word.to_le_bytes()), 0..len % 64)?;
        builder.finish()?.into_index()
    }

    /// Writes the bytes of the index to a file, atomically, as [`Output::file`] does.
    /// A sidecar refuses to replace the file of its own bits.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let output = Output::file(path)?;
        let is_sidecar = self.info().sidecar_offset.is_some();
        output.spare(self.outside_bytes().filter(|_| is_sidecar).unwrap_or_default())?;
        output.save(self.as_bytes())
    }
}

/// Builds the default variant in memory. Like a `Vec`, it panics if memory runs out.
impl FromIterator<bool> for SpiderIndex {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let build = || {
            let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
            bits.into_iter().try_for_each(|bit| builder.push(bit))?;
            builder.finish()?.into_index()
        };
        build().unwrap_or_else(|error| panic!("cannot collect the bits: {error}"))
    }
}
