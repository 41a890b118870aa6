//! Values in, levels out.

use std::path::Path;

use super::level;
use super::matrix::WaveletMatrix;
use super::planes::{BLOCK, Planes};
use super::survey::Survey;
use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter, Output};
use crate::error::Result;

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
    /// The levels have names of their own. So a name or an attachment of `output` goes to an index
    /// of no bits before them, which is index 0 of an [`IndexFile`](crate::IndexFile).
    ///
    /// ```
    /// use spider_index::{Output, WaveletMatrix};
    ///
    /// let mut sent = Vec::new();
    /// WaveletMatrix::build(b"spider", Output::memory())?.write_to(&mut sent)?;
    /// assert_eq!(WaveletMatrix::from_bytes(sent)?.select(b'd'.into(), 0), Some(3));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn build<T: Copy + Ord + TryInto<u64>>(values: &[T], mut output: Output) -> Result<Built> {
        let mut labelled = output.scratch();
        (labelled.name, labelled.attachment) = (output.name.take(), output.attachment.take());
        let mut writer = IndexWriter::new(output);
        if labelled.name.is_some() || labelled.attachment.is_some() {
            writer.push(Builder::new(labelled, BuildOptions::new())?.finish()?)?;
        }
        Self::write(values, &mut writer, |_, _| Ok(()))?;
        writer.finish()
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
        mut progress: impl FnMut(u64, u64) -> Result<()>,
    ) -> Result<()> {
        let mut survey = Survey::new(values, &mut || progress(0, values.len() as u64))?;
        let levels = survey.levels();
        writer.scratch().require_space(values.len() as u64 / 8 * levels as u64)?;
        // A pass costs about as much as the planes that it touches.
        let (mut done, all) = (0, values.len() as u64 * (levels * (levels + 3) / 2) as u64);
        let mut advance = |codes: usize, planes: usize| {
            done += (codes * planes) as u64;
            progress(done, all)
        };
        let (mut planes, mut codes) = (Planes::new(levels, values.len())?, Box::new([0; BLOCK]));
        for values in values.chunks(BLOCK) {
            survey.encode(values, &mut codes[..]);
            planes.push(&codes, values.len());
            advance(values.len(), levels)?;
        }
        write_levels(planes, levels, survey.into_attachment()?, writer, &mut advance)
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
        self.levels.iter().try_for_each(|level| writer.push_index(level.view()))?;
        writer.finish().map(drop)
    }
}

fn write_levels(
    mut planes: Planes,
    levels: usize,
    attachment: Vec<u8>,
    writer: &mut IndexWriter,
    advance: &mut dyn FnMut(usize, usize) -> Result<()>,
) -> Result<()> {
    let mut attachment = Some(attachment);
    for number in 0..levels {
        let mut output = writer.scratch().name(&level::name(number))?;
        if let Some(attachment) = attachment.take() {
            output = output.attachment(attachment);
        }
        let mut builder = Builder::new(output, BuildOptions::new().select0(true))?;
        planes.pop(|words, len| {
            builder.push_words(&words[..len / 64])?;
            if let Some(last) = words.get(len / 64) {
                builder.push_bits(&last.to_le_bytes(), 0..len as u64 % 64)?;
            }
            advance(len, levels - number)
        })?;
        writer.push(builder.finish()?)?;
    }
    Ok(())
}
