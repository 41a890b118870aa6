//! The public way in: a source and options in, indexes and notes out.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::by_value::{ByValue, of_input};
use super::failure::convert;
use super::folder;
use super::gather::sequence::Sequence;
use super::gather::sink::{Indexes, Totals};
use super::guess::format::{settle, settle_sequence, settle_values};
use super::options::{Format, Options};
use super::reading::{Reading, Report, Settle};
use super::show::count;
use super::source::{Place, ReadBy, Source};
use super::watch::{Event, Tell, Watch};
use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter, Output};
use crate::error::{Error, Message, Result, message};
use crate::format::Layout;
use crate::storage;

/// A file or a stream to build from. The [module](super) has an example.
///
/// Its name is what errors call it, and the name's ending helps to tell its format.
pub struct Input<'a> {
    name: PathBuf,
    source: Source<'a>,
    /// The same bytes, if they lie in a regular file.
    place: Option<Place>,
    watch: Rc<Watch<'a>>,
}

/// How an input was read. Its words are for people, and may change.
///
/// The [module](super) has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The format in words, such as `gzip, raw (lsb first)`.
    pub reading: String,
    /// What the user should know of guesses, skipped lines and padding.
    pub notes: Vec<String>,
    /// The same notes, for a front end that spells options its own way.
    pub messages: Vec<Message>,
    /// A remark on the layout, if [`BuildOptions::auto_layout`] would take much less room.
    pub advice: Option<Message>,
    /// The number of indexes that were built. This and the sums below are 0 after
    /// [`Input::read_into`], which finishes none. A sum stops at `u64::MAX`.
    pub indexes: u64,
    /// The bits of them all.
    pub len: u64,
    /// The ones of them all.
    pub ones: u64,
    /// The bytes of them all, which is the size of the output.
    pub file_bytes: u64,
}

impl<'a> Input<'a> {
    /// Opens a file, a named pipe, or a folder that holds the parts of a Parquet table.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            let parts = folder::parts(path).map_err(|error| Error::io(error, path))?;
            // The first part shows the format.
            let first = parts.first().ok_or_else(|| Error::io(storage::is_a_directory(), path))?;
            let first = Self::open(path.join(first))?;
            return Ok(Self {
                name: path.into(),
                place: Some(Place::Folder(path.into(), parts)),
                ..first
            });
        }
        Self::from_file(storage::open(path).map_err(|error| Error::io(error, path))?, path)
    }

    /// Reads an open file or pipe, from where it stands.
    ///
    /// ```
    /// use spider_index::input::{Input, Options};
    /// use spider_index::{BuildOptions, Output};
    ///
    /// let input = Input::from_file(tempfile::tempfile()?, "empty.bits")?;
    /// let (_, summary) = input.build(&Options::default(), Output::memory(), BuildOptions::new())?;
    /// assert_eq!(summary.len, 0);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_file(mut file: File, name: impl AsRef<Path>) -> Result<Self> {
        let mut measure = || match storage::metadata_of(&file)? {
            Some(metadata) if metadata.is_dir() => Err(storage::is_a_directory()),
            // The files of /proc say 0 whatever they hold.
            Some(metadata) if metadata.is_file() && metadata.len() > 0 => {
                Ok(Some(file.stream_position()?.min(metadata.len())..metadata.len()))
            }
            _ => Ok(None),
        };
        let Some(place) = measure().map_err(|error| Error::io(error, name.as_ref()))? else {
            return Ok(Self::from_reader(file, name, None));
        };
        let file = Arc::new(file);
        let (mut handle, end) = (file.clone(), place.end);
        let whole = ReadBy(move |out: &mut [u8]| match handle.read(out)? {
            0 if !out.is_empty() && handle.metadata()?.len() < end => Err(io::Error::other(
                "the file shrank while it was read; build again once it is whole",
            )),
            read => Ok(read),
        });
        let input = Self::from_reader(whole, name, Some(place.end - place.start));
        Ok(Self { place: Some(Place::File((Box::new(file), place))), ..input })
    }

    /// Reads any stream. `size` is the number of bytes in it, if that is known.
    ///
    /// [`read_into`](Self::read_into) has an example.
    pub fn from_reader(
        mut reader: impl Read + 'a,
        name: impl AsRef<Path>,
        size: Option<u64>,
    ) -> Self {
        let watch = Rc::<Watch>::default();
        let (told, mut bytes) = (watch.clone(), 0);
        let counted = ReadBy(move |out: &mut [u8]| {
            told.tell(Event::Read { bytes })?;
            reader.read(out).inspect(|&read| bytes += read as u64)
        });
        let source = Source::new(counted, size);
        Self { name: name.as_ref().to_owned(), source, place: None, watch }
    }

    /// Calls `watcher` as the work goes on. Its error stops the work, and is the result.
    ///
    /// ```
    /// use spider_index::input::{Event, Input, Options};
    /// use spider_index::{BuildOptions, Output};
    ///
    /// let input = Input::from_reader(&b"5 9000000000000"[..], "list", None);
    /// let input = input.watch(|event| match event {
    ///     Event::Expect { bytes, .. } if bytes > 1 << 30 => Err(std::io::Error::other("big").into()),
    ///     _ => Ok(()),
    /// });
    /// let mut options = Options::default();
    /// options.format = Some("positions".parse()?);
    /// let error = input.build(&options, Output::memory(), BuildOptions::new()).unwrap_err();
    /// assert_eq!(error.to_string(), "list: big");
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    #[must_use]
    pub fn watch(self, watcher: impl FnMut(Event) -> Result<()> + 'a) -> Self {
        self.watch.watcher.replace(Some(Box::new(watcher)));
        self
    }

    /// The first eight bytes, or all if there are fewer. They are still there to be read.
    ///
    /// ```
    /// let mut input = spider_index::input::Input::from_reader(&b"0110"[..], "bits.txt", None);
    /// assert_eq!(input.head()?, b"0110");
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn head(&mut self) -> Result<&[u8]> {
        self.source.peek(8).map_err(|error| blame(error.into(), &self.name, &self.watch))
    }

    /// Builds all that the input holds, and finishes `output`.
    ///
    /// If `variant` names no layout, intervals and genome tables get [`BuildOptions::auto_layout`].
    /// Genome tables, FASTA and [`Options::by_value`] give a file of named indexes, which
    /// [`IndexFile`](crate::IndexFile) opens. The [`Built`] then describes the last of them, and
    /// the [`Summary`] all.
    pub fn build(
        self,
        options: &Options,
        output: Output,
        variant: BuildOptions,
    ) -> Result<(Built, Summary)> {
        let options = Options { scratch: output.folder().map(Path::to_owned), ..options.clone() };
        let mut totals = Totals::default();
        options.check()?;
        let settle = if options.by_value { settle_values } else { settle };
        let (built, report) = self.read(&options, settle, |reading, tell| {
            if options.by_value {
                let mut column = ByValue::new(output, variant)?;
                let report = reading.read_values(&mut column, tell)?;
                let built = column.finish(|built| {
                    totals.add(built);
                    Ok(tell(Event::Finishing)?)
                });
                return Ok((built.map_err(of_input)?, report));
            }
            let is_sparse = matches!(
                reading.format,
                Format::Intervals | Format::Bed | Format::Vcf | Format::Gff
            );
            let variant =
                if is_sparse && variant.layout.is_none() { variant.auto_layout() } else { variant };
            if reading.format.has_names() {
                if output.name.is_some() || output.attachment.is_some() {
                    let clash = message!((reading.format.name()) " names its own indexes, so it "
                        "takes no attachment and cannot go with " {name} "; leave that out");
                    anyhow::ensure!(options.format.is_none(), Error::invalid(clash));
                    return Err(clash.into());
                }
                let writer = IndexWriter::new(output);
                let mut named = Indexes { writer, variant, tell, totals: &mut totals };
                let report = reading.read_named(&mut named)?;
                tell(Event::Finishing)?;
                return Ok((named.writer.finish()?, report));
            }
            let mut builder = Builder::new(output, variant)?;
            let report = reading.read_one(&mut builder, variant, tell)?;
            tell(Event::Finishing)?;
            let built = builder.finish()?;
            totals.add(&built);
            Ok((built, report))
        })?;
        let advice = advice(variant, totals.file_bytes, built.auto_bytes());
        Ok((built, Summary { advice, ..Summary::new(report, totals) }))
    }

    /// Appends the bits of an input that holds one index to those that `builder` has.
    ///
    /// ```
    /// use spider_index::input::{Input, Options};
    /// use spider_index::{BuildOptions, Builder, Output};
    ///
    /// let mut builder = Builder::new(Output::memory(), BuildOptions::new())?;
    /// for text in ["110", "[false, true]"] {
    ///     let input = Input::from_reader(text.as_bytes(), "bits.txt", None);
    ///     assert_eq!(input.read_into(&Options::default(), &mut builder)?.reading, "text");
    /// }
    /// assert!(builder.finish()?.into_index()?.iter_ones(..).eq([0, 1, 4]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn read_into(self, options: &Options, builder: &mut Builder) -> Result<Summary> {
        options.check()?;
        let report = self.read(options, settle, |reading, tell| {
            reading.read_one(builder, BuildOptions::new(), tell)
        })?;
        Ok(Summary::new(report, Totals::default()))
    }

    /// Reads whole numbers into memory, as for a [`WaveletMatrix`](crate::WaveletMatrix).
    ///
    /// The formats are bytes, NumPy, text and Parquet. A table's column is read as for bits.
    ///
    /// ```
    /// use spider_index::input::{Format, Input, Options, Sequence};
    ///
    /// let mut options = Options::default();
    /// options.format = Some(Format::Text);
    /// let input = Input::from_reader(&b"5 700 9"[..], "tokens.txt", None);
    /// assert_eq!(input.read_sequence(&options)?.0, Sequence::U16(vec![5, 700, 9]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn read_sequence(self, options: &Options) -> Result<(Sequence, Summary)> {
        let (sequence, report) =
            self.read(options, settle_sequence, |reading, _| reading.read_sequence())?;
        Ok((sequence, Summary::new(report, Totals::default())))
    }

    pub(super) fn name(&self) -> &Path {
        &self.name
    }

    /// Gives `read` the name and the bytes as they are stored, and names the input in its errors.
    pub(super) fn read_source<T>(
        self,
        read: impl FnOnce(&Path, Source<'a>) -> anyhow::Result<T>,
    ) -> Result<T> {
        let Self { name, source, place, watch } = self;
        if matches!(place, Some(Place::Folder(..))) {
            return Err(Error::io(storage::is_a_directory(), &name));
        }
        read(&name, source).map_err(|error| blame(error, &name, &watch))
    }

    fn read<T>(
        self,
        options: &Options,
        settle: Settle,
        read: impl FnOnce(Reading, Tell) -> anyhow::Result<T>,
    ) -> Result<T> {
        let Self { name, source, place, watch } = self;
        Reading::start(source, place, &name, options, settle)
            .and_then(|reading| read(reading, &|event| watch.tell(event)))
            .map_err(|error| blame(error, &name, &watch))
    }
}

impl Summary {
    fn new((reading, messages): Report, totals: Totals) -> Self {
        let Totals { indexes, len, ones, file_bytes } = totals;
        let notes = messages.iter().map(Message::to_string).collect();
        Self { reading, notes, messages, advice: None, indexes, len, ones, file_bytes }
    }
}

/// A remark on a layout that takes `bytes` where the automatic one would take much less.
fn advice(variant: BuildOptions, bytes: u64, auto_bytes: u64) -> Option<Message> {
    let is_wasteful = !variant.auto && bytes - bytes / 10 > auto_bytes;
    let why = match variant.layout.filter(|_| is_wasteful) {
        Some(Layout::Sparse) => message!("the ones are too dense for " {layout = "sparse"}),
        Some(Layout::Runs) => message!("the runs are too dense for " {layout = "runs"}),
        // A file of one page is as small as a file gets.
        None if is_wasteful && bytes / 4 >= auto_bytes && bytes > 4096 => {
            "these bits compress well".into()
        }
        _ => return None,
    };
    Some(message!((why) "; " {layout = "auto"} " would take about " (count(auto_bytes, "byte"))))
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A reader's error as the library's. The builder's own are about the output, and name it.
fn blame(error: anyhow::Error, name: &Path, watch: &Watch) -> Error {
    if let Some(error) = watch.stopped.take() {
        return error.in_file(Some(name));
    }
    error.downcast().unwrap_or_else(|error| convert(error).in_file(Some(name)))
}
