//! The calls that take bits.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use zerocopy::IntoBytes;

use super::built::Built;
use super::compressed::CompressedBuilder;
use super::dense::{self, DenseBuilder, LONG_RUN};
use super::options::BuildOptions;
use super::output::Output;
use crate::bits::dense::splice;
use crate::error::{Error, ErrorKind, Result};
use crate::format::MAX_LEN;

/// Builds an index from a stream of bits whose length need not be known.
///
/// The same bits and options give the same bytes, however they are pushed. Unless the output is
/// memory, the heap stays under 20 MiB at any length, or 40 on bits of uneven density. In the
/// sparse and runs layouts, a run or a gap of any length takes constant time. Nothing reaches the output's path before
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
    /// `None` once a write has failed, so that an index with a hole can never be finished.
    engine: Option<Engine>,
    len: u64,
    options: BuildOptions,
    path: Option<PathBuf>,
}

#[allow(clippy::large_enum_variant, reason = "a build has one, and each bit goes through it")]
enum Engine {
    Dense(DenseBuilder),
    Compressed(CompressedBuilder),
}

impl Builder {
    /// Starts an index with no bits.
    pub fn new(output: Output, options: BuildOptions) -> Result<Self> {
        let (variant, path) = (options.settle(&output, None)?, output.path.clone());
        let engine = match variant.layout.is_dense() && !variant.auto {
            true => Engine::Dense(
                DenseBuilder::new(output, variant)
                    .map_err(|error| error.in_file(path.as_deref()))?,
            ),
            false => Engine::Compressed(CompressedBuilder::new(output, variant)),
        };
        Ok(Self { engine: Some(engine), len: 0, options, path })
    }

    /// Builds a sidecar: an index over the bits `range` of `bits`, which it does not hold.
    ///
    /// The bits are least significant first, and need no padding or alignment. The layout is
    /// the plain one. It refuses to replace a file that starts or ends with these same bytes.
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
        if range.end - range.start > MAX_LEN {
            return Err(ErrorKind::TooLong.into());
        }
        dense::sidecar(bits, range, output, variant).map_err(|error| error.in_file(path.as_deref()))
    }

    /// The number of bits so far.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bits so far.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Refuses to go on if there is no room for an index of `len` bits and at least so many
    /// `ones`. Otherwise a stream finds that out only when the disk is full.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Output};
    /// let builder = Builder::new(Output::memory(), BuildOptions::new())?;
    /// builder.require_space(1_000_000, 0)?;
    /// assert!(builder.require_space(u64::MAX, 0).is_err());
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn require_space(&self, len: u64, ones: u64) -> Result<()> {
        let (output, left) = match self.engine.as_ref().ok_or_else(Error::failed_earlier)? {
            Engine::Dense(dense) => (dense.output(), len.saturating_sub(self.len)),
            Engine::Compressed(compressed) => (&compressed.output, len),
        };
        output.require_space_for_bits(self.options.min_file_bytes(left, ones))
    }

    /// Appends one bit.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<()> {
        self.append(1, |engine| match engine {
            Engine::Dense(dense) => dense.push(bit),
            Engine::Compressed(compressed) => compressed.push_run(bit, 1),
        })
    }

    /// Appends eight bits for each byte, least significant first.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.push_bits(bytes, 0..bytes.len() as u64 * 8)
    }

    /// Appends the bits `range` of `bytes`, least significant first.
    pub fn push_bits(&mut self, bytes: &[u8], range: Range<u64>) -> Result<()> {
        splice::check_range(bytes, &range)?;
        self.append(range.end - range.start, |engine| match engine {
            Engine::Dense(dense) => dense.push_bits(bytes, range),
            Engine::Compressed(compressed) => compressed.push_bits(bytes, range),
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
        self.append(count, |engine| match engine {
            Engine::Dense(dense) => dense.push_run(bit, count),
            Engine::Compressed(compressed) => compressed.push_run(bit, count),
        })
    }

    /// Appends a one at each position, with zeros before it.
    ///
    /// Each position must be at or past [`len`](Self::len), which is then one past it. On an
    /// error, the positions before the wrong one have been appended.
    pub fn push_positions(&mut self, positions: &[u64]) -> Result<()> {
        if let (Some(Engine::Dense(_)), Some(&last @ ..MAX_LEN)) = (&self.engine, positions.last())
            && last.saturating_sub(self.len) >= LONG_RUN
            && positions.is_sorted()
        {
            self.require_space(last, 0)?;
        }
        for &position in positions {
            let expected = self.len;
            let Some(gap) = position.checked_sub(expected) else {
                return Err(ErrorKind::NotAscending { expected, found: position }.into());
            };
            self.append(gap.saturating_add(1), |engine| match engine {
                Engine::Dense(dense) => dense.push_one(gap),
                Engine::Compressed(compressed) => {
                    compressed.push_run(false, gap).and_then(|()| compressed.push_run(true, 1))
                }
            })?;
        }
        Ok(())
    }

    /// Completes the index and, if the output is a file, puts it in place.
    pub fn finish(self) -> Result<Built> {
        let built = match self.engine.ok_or_else(Error::failed_earlier)? {
            Engine::Dense(dense) => dense.finish(),
            Engine::Compressed(compressed) => compressed.finish(),
        };
        built.map_err(|error| error.in_file(self.path.as_deref()))
    }

    /// Checks that `count` more bits may come, and has `push` append them.
    #[inline(always)]
    fn append(&mut self, count: u64, push: impl FnOnce(&mut Engine) -> Result<()>) -> Result<()> {
        let engine = self.engine.as_mut().ok_or_else(Error::failed_earlier)?;
        if count > MAX_LEN - self.len {
            return Err(ErrorKind::TooLong.into());
        }
        self.len += count;
        push(engine).map_err(|error| self.fail(error))
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.engine = None;
        error.in_file(self.path.as_deref())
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
