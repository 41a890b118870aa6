//! The calls that take bits.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use zerocopy::IntoBytes;

use super::built::Built;
use super::finish::Finisher;
use super::options::BuildOptions;
use super::output::Output;
use super::pack::{CountOnes, Packer};
use super::pipeline::Pipeline;
use super::tally::Tally;
use crate::dense::census::CHUNK_LINES;
use crate::dense::splice;
use crate::error::{Error, ErrorKind, Result};
use crate::format::MAX_LEN;

/// Builds an index from a stream of bits whose length need not be known.
///
/// The same bits and options give the same bytes, however they are pushed. Unless the output is
/// memory, the heap stays under 20 MiB at any length. Nothing reaches the output's path before
/// [`finish`](Self::finish).
///
/// ```
/// use spider_index::{BuildOptions, Builder, Output, SpiderIndex};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("out.spdr");
/// let mut builder = Builder::new(Output::file(&path)?, BuildOptions::new())?;
/// builder.push(true)?;
/// builder.push_bytes(&[0b101])?;
/// builder.push_bits(&[0xff], 2..4)?;
/// builder.push_words(&[0])?;
/// builder.push_run(true, 2)?;
/// builder.push_positions(&[100, 200])?;
/// assert_eq!(builder.len(), 201);
/// builder.finish()?;
///
/// assert!(SpiderIndex::load(&path)?.iter_ones(..).eq([0, 1, 3, 9, 10, 75, 76, 100, 200]));
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct Builder {
    /// Its stage always has room for one more bit.
    packer: Packer,
    /// `None` once a write has failed, so that an index with a hole can never be finished.
    pipeline: Option<Pipeline>,
    path: Option<PathBuf>,
}

impl Builder {
    /// Starts an index with no bits.
    pub fn new(output: Output, options: BuildOptions) -> Result<Self> {
        let (variant, path) = (options.settle(&output, None)?, output.path.clone());
        let mut pipeline = Pipeline::new(output);
        let empty = variant.shape(&Tally::default()).lay_out();
        pipeline.pad_to(empty.entries[empty.first_of_bits()].offset)?;
        Ok(Self { packer: Packer::new(variant), pipeline: Some(pipeline), path })
    }

    /// Builds a sidecar: an index over the bits `range` of `bits`, which it does not hold.
    ///
    /// The bits are least significant first, and need no padding or alignment. The layout is
    /// the plain one. It refuses to replace a file that holds these same bits.
    ///
    /// ```
    /// use spider_index::{BuildOptions, Builder, IndexView, Output};
    ///
    /// let buffer = [0b1011_0111, 0b1111_0010];
    /// let built = Builder::sidecar(&buffer, 4..12, Output::memory(), BuildOptions::new())?;
    /// let sidecar = built.into_bytes()?;
    /// let view = IndexView::from_sidecar(sidecar.as_ref(), &buffer)?;
    /// assert!(view.iter_ones(..).eq([0, 1, 3, 5]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn sidecar(
        bits: &[u8],
        range: Range<u64>,
        output: Output,
        options: BuildOptions,
    ) -> Result<Built> {
        let (variant, path) = (options.settle(&output, Some(range.start))?, output.path.clone());
        splice::check_range(bits, &range)?;
        output.spare(bits)?;
        let (len, mut tally) = (range.end - range.start, Tally::default());
        if len > MAX_LEN {
            return Err(ErrorKind::TooLong.into());
        }
        let crc = splice::for_each_chunk(bits, range.clone(), CHUNK_LINES, |lines| {
            tally.add(
                (len - tally.len).min(lines.len() as u64 * 512),
                variant.cpu.run(CountOnes(lines)),
            );
            Ok(())
        })?;
        let finish = || {
            let shape = variant.shape(&tally);
            let mut finisher = Finisher::new(Pipeline::new(output), variant.cpu, shape, crc)?;
            splice::for_each_chunk(bits, range, CHUNK_LINES, |lines| finisher.feed(lines))?;
            finisher.commit()
        };
        finish().map_err(|error| error.in_file(path.as_deref()))
    }

    /// The number of bits so far.
    #[inline]
    pub fn len(&self) -> u64 {
        self.packer.tally.len + self.packer.staged as u64
    }

    /// Whether there are no bits so far.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends one bit.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<()> {
        self.admit(1)?;
        let at = self.packer.staged;
        self.packer.stage()[at / 8] |= u8::from(bit) << (at % 8);
        self.advance(1)
    }

    /// Appends eight bits for each byte, least significant first.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.push_bits(bytes, 0..bytes.len() as u64 * 8)
    }

    /// Appends the bits `range` of `bytes`, least significant first.
    pub fn push_bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        splice::check_range(bytes, &range)?;
        let mut start = range.start;
        self.push_with(range.end - start, |stage, place| {
            let end = start + place.len() as u64;
            splice::copy(bytes, start..end, stage, place.start);
            start = end;
        })
    }

    /// Appends 64 bits for each word, least significant first.
    pub fn push_words(&mut self, words: &[u64]) -> Result<()> {
        if cfg!(target_endian = "little") {
            return self.push_bytes(words.as_bytes());
        }
        words.iter().try_for_each(|word| self.push_bytes(&word.to_le_bytes()))
    }

    /// Appends `count` copies of `bit`.
    pub fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        self.push_with(count, |stage, place| {
            if bit {
                splice::fill(stage, place);
            }
        })
    }

    /// Appends a one at each position, with zeros before it.
    ///
    /// Each position must be at or past [`len`](Self::len), which is then one past it. On an
    /// error, the positions before the wrong one have been appended.
    pub fn push_positions(&mut self, positions: &[u64]) -> Result<()> {
        for &position in positions {
            let expected = self.len();
            let Some(gap) = position.checked_sub(expected) else {
                return Err(ErrorKind::NotAscending { expected, found: position }.into());
            };
            self.admit(gap.saturating_add(1))?;
            if gap < self.packer.room() as u64 {
                self.packer.staged += gap as usize;
            } else {
                self.push_run(false, gap)?;
            }
            self.push(true)?;
        }
        Ok(())
    }

    /// Completes the index and, if the output is a file, puts it in place.
    pub fn finish(mut self) -> Result<Built> {
        self.flush()?;
        let Self { packer: Packer { variant, tally, crc, .. }, pipeline, path } = self;
        let finish = || {
            let (pipeline, shape) =
                (pipeline.ok_or_else(Error::failed_earlier)?, variant.shape(&tally));
            let mut finisher = Finisher::new(pipeline, variant.cpu, shape, crc.finalize())?;
            finisher.read_back()?;
            finisher.commit()
        };
        finish().map_err(|error| error.in_file(path.as_deref()))
    }

    /// Appends `count` bits, which `fill` sets in the stage, one range of it at a time.
    fn push_with(
        &mut self,
        mut count: u64,
        mut fill: impl FnMut(&mut [u8], Range<usize>),
    ) -> Result<()> {
        self.admit(count)?;
        while count > 0 {
            let (at, now) = (self.packer.staged, count.min(self.packer.room() as u64) as usize);
            fill(self.packer.stage(), at..at + now);
            self.advance(now)?;
            count -= now as u64;
        }
        Ok(())
    }

    /// Checks that `count` more bits may come.
    #[inline]
    fn admit(&self, count: u64) -> Result<()> {
        if self.pipeline.is_none() {
            return Err(Error::failed_earlier());
        }
        if count > MAX_LEN - self.len() {
            return Err(ErrorKind::TooLong.into());
        }
        Ok(())
    }

    #[inline]
    fn advance(&mut self, count: usize) -> Result<()> {
        self.packer.staged += count;
        if self.packer.room() == 0 { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let pipeline = self.pipeline.as_mut().ok_or_else(Error::failed_earlier)?;
        self.packer.flush(pipeline).map_err(|error| {
            self.pipeline = None;
            Error::from(error).in_file(self.path.as_deref())
        })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("len", &self.len())
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
