//! Symbols in, a member of a file out.

use std::fmt;

use super::encode::Encoder;
use super::queries::Quads;
use super::samples::Sampler;
use crate::bits::builder::{Built, MemberWriter, Output};
use crate::error::{Error, Result};
use crate::format::structures::quads::{GROUP_RANKS, LINES, RANKS, SAMPLES};
use crate::format::{LINE_SYMBOLS, Layout, quad_bytes};
use crate::storage;

/// The symbols that are encoded between two writes.
const PIECE: usize = 256 * LINE_SYMBOLS as usize;

/// Streams symbols to a [`Quads`].
///
/// It holds only the superblocks' ranks and the samples in memory, which are 1.5% of the result.
///
/// ```
/// use spider_index::{Output, Quads, QuadsBuilder};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("genome.spdr");
/// let mut builder = QuadsBuilder::new(Output::file(&path)?)?;
/// for read in [b"GATT", b"ACAT"] {
///     builder.push(&read.map(|base| base >> 1 & 3))?; // A, C, T and G become 0, 1, 2 and 3
/// }
/// builder.finish()?;
/// assert_eq!(Quads::load(&path)?.ranks(8), [3, 1, 3, 1]);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct QuadsBuilder {
    writer: MemberWriter,
    encoder: Encoder,
    sampler: Option<Sampler>,
    /// On their way from the encoder to the writer.
    lines: Vec<u8>,
    /// Whether a push stopped part of the way, so that the build must never be finished.
    has_failed: bool,
}

impl QuadsBuilder {
    /// Starts a sequence with no symbols. A file appears whole or not at all.
    pub fn new(output: Output) -> Result<Self> {
        Self::start(output, Some(Sampler::default()))
    }

    /// Likewise, but leaves out the samples. Select still works, and takes several times as long.
    ///
    /// ```
    /// # use spider_index::{Output, Quads, QuadsBuilder};
    /// let mut builder = QuadsBuilder::without_samples(Output::memory())?;
    /// builder.push(&[2, 0, 2])?;
    /// assert_eq!(Quads::from_bytes(builder.finish()?.into_bytes()?)?.select(2, 1), Some(2));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn without_samples(output: Output) -> Result<Self> {
        Self::start(output, None)
    }

    fn start(output: Output, sampler: Option<Sampler>) -> Result<Self> {
        let sections = if sampler.is_some() { 2 + SAMPLES.len() } else { 2 };
        let writer = MemberWriter::new(output, Layout::Quads, sections)?;
        Ok(Self { writer, encoder: Encoder::new(), sampler, lines: Vec::new(), has_failed: false })
    }

    /// Appends symbols. One that is over 3 is an error, which gives its place in the whole sequence.
    /// After any error, the build cannot go on.
    pub fn push(&mut self, symbols: &[u8]) -> Result<()> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Error::failed_earlier());
        }
        for piece in symbols.chunks(PIECE) {
            self.encoder.push(piece, &mut self.lines)?;
            self.write_lines(LINE_SYMBOLS)?;
        }
        self.has_failed = false;
        Ok(())
    }

    /// Completes the sequence, and puts it in its place.
    pub fn finish(mut self) -> Result<Built> {
        self.push(&[])?;
        let (len, ranks) = (self.encoder.len(), self.encoder.finish(&mut self.lines));
        self.write_lines(len % LINE_SYMBOLS)?;
        self.writer.end_section(LINES, 0)?;
        self.writer.write(&ranks)?;
        self.writer.end_section(RANKS, 0)?;
        if let Some(mut sampler) = self.sampler {
            sampler.finish();
            for (symbol, kind) in SAMPLES.into_iter().enumerate() {
                self.writer.write(&sampler.sections[symbol])?;
                self.writer.end_section(kind, self.encoder.counts()[symbol])?;
            }
        }
        self.writer.finish(len)
    }

    /// Each of them has `len` symbols.
    fn write_lines(&mut self, len: u64) -> Result<()> {
        if let Some(sampler) = self.sampler.as_mut().filter(|_| !self.lines.is_empty()) {
            for section in &mut sampler.sections {
                storage::reserve(section, 32 * (PIECE / GROUP_RANKS as usize + 2))?;
            }
            self.lines.as_chunks().0.iter().for_each(|line| sampler.pass(line, len));
        }
        self.writer.write(&self.lines)?;
        self.lines.clear();
        Ok(())
    }
}

impl fmt::Debug for QuadsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QuadsBuilder").field("len", &self.encoder.len()).finish_non_exhaustive()
    }
}

/// # Building
///
/// A symbol over 3 is an error, which gives its place. [`QuadsBuilder`] builds from a stream.
impl Quads {
    /// Builds a sequence in memory.
    pub fn new(symbols: &[u8]) -> Result<Self> {
        Self::from_bytes(Self::build(symbols, Output::memory())?.into_bytes()?)
    }

    /// Builds a sequence to any output. A file appears whole or not at all.
    ///
    /// ```
    /// # use spider_index::{Output, Quads};
    /// let built = Quads::build(&[1, 2], Output::memory().name("pair")?)?;
    /// assert_eq!(Quads::from_bytes(built.into_bytes()?)?.name(), Some("pair"));
    /// assert!(Quads::build(&[1, 4], Output::memory()).is_err());
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn build(symbols: &[u8], output: Output) -> Result<Built> {
        output.require_space(quad_bytes(symbols.len() as u64)[0])?;
        let mut builder = QuadsBuilder::new(output)?;
        builder.push(symbols)?;
        builder.finish()
    }
}
