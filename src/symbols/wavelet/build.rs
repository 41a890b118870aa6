//! Values in, levels out.

use std::path::Path;

use super::head::{level_counts, level_name};
use super::matrix::WaveletMatrix;
use super::planes::{BLOCK, Planes};
use super::survey::Survey;
use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter, MemberWriter, Output};
use crate::error::{Error, Result};
use crate::format::Layout;
use crate::format::structures::wavelet::ALPHABET;
use crate::symbols::quads::QuadsBuilder;

/// # Building
///
/// The values may be of any integer type, and one that does not fit a `u64` is an error. Beside
/// them, a build takes about the memory of the finished matrix, and twice more that of its table of
/// distinct values. Running out of memory is an error. The same values give the same bytes, whatever their type.
impl WaveletMatrix {
    /// Builds a matrix in memory.
    ///
    /// ```
    /// let matrix = spider_index::WaveletMatrix::new(&[5, u64::MAX, 5])?;
    /// assert_eq!((matrix.rank(5, 3), matrix.levels().len()), (2, 1));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn new<T: Copy + Ord + TryInto<u64>>(values: &[T]) -> Result<Self> {
        Self::from_bytes(Self::build(values, Output::memory())?.into_bytes()?)
    }

    /// Builds a matrix to any output. A file appears whole or not at all.
    ///
    /// A name of `output` names the matrix. [`WaveletOptions`] has more choices.
    ///
    /// ```
    /// use spider_index::{Output, WaveletMatrix};
    ///
    /// let mut sent = Vec::new();
    /// WaveletMatrix::build(b"spider", Output::memory())?.write_to(&mut sent)?;
    /// assert_eq!(WaveletMatrix::from_bytes(sent)?.select(b'd'.into(), 0), Some(3));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn build<T: Copy + Ord + TryInto<u64>>(values: &[T], output: Output) -> Result<Built> {
        WaveletOptions::new().build(values, output)
    }

    /// Appends a matrix to a file that may have indexes of your own too.
    ///
    /// `progress` is called often, with the work done and all the work. While the distinct values
    /// are being found, the first is 0 and the second too low. Its error stops the build. After any error, drop the writer: it may hold some of the levels.
    ///
    /// ```
    /// use spider_index::{IndexFile, IndexWriter, Output, SpiderIndex, WaveletMatrix};
    ///
    /// let mut writer = IndexWriter::new(Output::memory());
    /// writer.push_index(SpiderIndex::from_words(&[0b1001], 6)?.view())?;
    /// WaveletMatrix::write(b"OneTwo", &mut writer, |done, all| Ok(println!("{done} of {all}")))?;
    ///
    /// let file = IndexFile::from_bytes(writer.finish()?.into_bytes()?)?;
    /// let (capitals, text) = (file.index(0)?, WaveletMatrix::from_file(&file)?);
    /// assert_eq!(capitals.select1(1).and_then(|at| text.get(at)), Some(b'T'.into()));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn write<T: Copy + Ord + TryInto<u64>>(
        values: &[T],
        writer: &mut IndexWriter,
        progress: impl FnMut(u64, u64) -> Result<()>,
    ) -> Result<()> {
        WaveletOptions::new().write(values, writer, progress).map(drop)
    }

    /// Writes a copy of the matrix to a file, which appears whole or not at all.
    ///
    /// ```
    /// # use spider_index::WaveletMatrix;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("digits.spdr");
    /// WaveletMatrix::new(&[3, 1, 4])?.save(&path)?;
    /// assert_eq!(WaveletMatrix::load(&path)?.get(2), Some(4));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut writer = IndexWriter::new(Output::file(path)?);
        if let Some(head) = &self.head {
            writer.push_member(head.directory().info(), head.parsed().bytes)?;
        }
        for level in self.levels.quads.iter() {
            writer.push_member(level.quads.info(), level.quads.as_bytes())?;
        }
        self.levels.bits.iter().try_for_each(|level| writer.push_index(level.view()))?;
        writer.finish().map(drop)
    }
}

/// How to build a [`WaveletMatrix`]: its arity, and its name among several in a file.
///
/// ```
/// use spider_index::{IndexFile, IndexWriter, Output, WaveletMatrix, WaveletOptions};
///
/// let mut writer = IndexWriter::new(Output::memory());
/// for (name, bases) in [("chr1", b"GATTACA"), ("chr2", b"CATCATG")] {
///     WaveletOptions::new().arity(4).name(name).write(bases, &mut writer, |_, _| Ok(()))?;
/// }
/// let file = IndexFile::from_bytes(writer.finish()?.into_bytes()?)?;
/// let matrix = WaveletMatrix::named(&file, "chr2")?;
/// assert_eq!((matrix.name(), matrix.arity(), matrix.width()), (Some("chr2"), 4, 2));
/// assert_eq!(matrix.select(b'T'.into(), 1), Some(5));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WaveletOptions {
    arity: u8,
    name: Option<String>,
}

impl Default for WaveletOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl WaveletOptions {
    /// Arity 2, and no name.
    pub const fn new() -> Self {
        Self { arity: 2, name: None }
    }

    /// 2 or 4. With 4 a level holds two bits of each value, so a query passes half as many levels. The
    /// file is then 16% over those bits, and not 4%. Any other number is an error of the build.
    pub fn arity(self, arity: u8) -> Self {
        Self { arity, ..self }
    }

    /// Names the matrix, by the rules of [`Output::name`], so that a file can hold several.
    pub fn name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// As [`WaveletMatrix::build`]. An attachment of `output` goes to the file's first member.
    ///
    /// ```
    /// # use spider_index::{Output, WaveletMatrix, WaveletOptions};
    /// let built = WaveletOptions::new().arity(4).build(&[5, 0, 5], Output::memory())?;
    /// assert_eq!(WaveletMatrix::from_bytes(built.into_bytes()?)?.rank(5, 3), 2);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn build<T: Copy + Ord + TryInto<u64>>(
        &self,
        values: &[T],
        mut output: Output,
    ) -> Result<Built> {
        let options = Self { name: self.name.clone().or(output.name.take()), ..*self };
        let attachment = output.attachment.take();
        let mut writer = IndexWriter::new(output);
        if let Some(attachment) = attachment {
            let holder = writer.scratch().attachment(attachment);
            writer.push(Builder::new(holder, BuildOptions::new())?.finish()?)?;
        }
        options.write(values, &mut writer, |_, _| Ok(()))?;
        writer.finish()
    }

    /// As [`WaveletMatrix::write`]. It returns the number of levels.
    pub fn write<T: Copy + Ord + TryInto<u64>>(
        &self,
        values: &[T],
        writer: &mut IndexWriter,
        mut progress: impl FnMut(u64, u64) -> Result<()>,
    ) -> Result<usize> {
        let (head, len) = (self.head(writer)?, values.len() as u64);
        let mut survey = Survey::new(values, &mut || progress(0, len))?;
        let width = survey.levels();
        writer.scratch().require_space(len / 8 * width as u64)?;
        // A pass costs about as much as the planes that it touches.
        let (mut done, all) = (0, len * (width * (width + 3) / 2) as u64);
        let mut advance = |codes: usize, planes: usize| {
            done += (codes * planes) as u64;
            progress(done, all)
        };
        let (mut planes, mut codes) = (Planes::new(width, values.len())?, Box::new([0; BLOCK]));
        for values in values.chunks(BLOCK) {
            survey.encode(values, &mut codes[..]);
            planes.push(&codes, values.len());
            advance(values.len(), width)?;
        }
        let mut alphabet = Some(survey.into_attachment()?);
        if let Some(head) = head {
            writer.push(write_head(
                head,
                &alphabet.take().unwrap_or_default(),
                self.arity,
                len,
            )?)?;
        }
        let counts = level_counts(width, self.arity);
        write_levels(planes, counts, alphabet, writer, &mut advance).map(|()| counts[0] + counts[1])
    }

    /// Where the head is built. The default matrix has none, so that older releases can read it.
    fn head(&self, writer: &IndexWriter) -> Result<Option<Output>> {
        match (self.arity, &self.name) {
            (2, None) => Ok(None),
            (4, None) => Ok(Some(writer.scratch())),
            (2 | 4, Some(name)) => writer.scratch().name(name).map(Some),
            (other, _) => {
                Err(Error::invalid(format!("a wavelet matrix has arity 2 or 4, not {other}")))
            }
        }
    }
}

fn write_head(output: Output, alphabet: &[u8], arity: u8, len: u64) -> Result<Built> {
    let mut head = MemberWriter::new(output, Layout::Wavelet, 1)?;
    head.write(alphabet)?;
    head.end_section(ALPHABET, arity.into())?;
    head.finish(len)
}

/// If no head has taken the `alphabet`, the first level gets it, and all get names.
fn write_levels(
    mut planes: Planes,
    [quads, bits]: [usize; 2],
    mut alphabet: Option<Vec<u8>>,
    writer: &mut IndexWriter,
    advance: &mut dyn FnMut(usize, usize) -> Result<()>,
) -> Result<()> {
    for below in (0..quads).rev().map(|levels| 2 * levels + bits) {
        let mut builder = QuadsBuilder::new(writer.scratch())?;
        planes.read_two(|digits| {
            builder.push(digits)?;
            advance(digits.len(), if below == 0 { 3 } else { 1 })
        })?;
        writer.push(builder.finish()?)?;
        if below > 0 {
            planes.pop_two(|len| advance(len, below + 1))?;
        }
    }
    let has_names = alphabet.is_some();
    for number in 0..bits {
        let mut output = writer.scratch();
        (output.name, output.attachment) = (has_names.then(|| level_name(number)), alphabet.take());
        let mut builder = Builder::new(output, BuildOptions::new().select0(true))?;
        planes.pop(|words, len| {
            builder.push_words(&words[..len / 64])?;
            if let Some(last) = words.get(len / 64) {
                builder.push_bits(&last.to_le_bytes(), 0..len as u64 % 64)?;
            }
            advance(len, bits - number)
        })?;
        writer.push(builder.finish()?)?;
    }
    Ok(())
}
