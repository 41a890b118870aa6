//! The public way in: a source and options in, indexes and notes out.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::gather::target::{BuilderSink, Named, Totals};
use super::options::{Compression, Format, Options};
use super::reading::{Reading, Report};
use super::sequence::{self, Sequence};
use super::source::{Seekable, Source};
use super::watch::{Event, Watch};
use crate::bits::builder::{BuildOptions, Builder, Built, IndexWriter, Output};
use crate::error::{Error, ErrorKind, Result};
use crate::storage;

/// A file or a stream to build from. The [module](super) has an example.
///
/// Its name is what errors call it, and the name's ending helps to tell its format.
pub struct Input<'a> {
    name: PathBuf,
    source: Source<'a>,
    /// The same bytes, if they lie in a regular file.
    file: Option<Seekable>,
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
    /// Opens a file or a named pipe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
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
            Some(metadata) if metadata.is_dir() => {
                Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a folder; name a file"))
            }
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
        let whole = UnshrunkFile { file: file.clone(), len: place.end };
        let input = Self::from_reader(whole, name, Some(place.end - place.start));
        Ok(Self { file: Some((Box::new(file), place)), ..input })
    }

    /// Reads any stream. `size` is the number of bytes in it, if that is known.
    ///
    /// [`read_into`](Self::read_into) has an example.
    pub fn from_reader(reader: impl Read + 'a, name: impl AsRef<Path>, size: Option<u64>) -> Self {
        let watch = Rc::<Watch>::default();
        let source = Source::new(Counted { reader, bytes: 0, watch: watch.clone() }, size);
        Self { name: name.as_ref().to_owned(), source, file: None, watch }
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
    #[doc(hidden)]
    pub fn head(&mut self) -> Result<&[u8]> {
        self.source.peek(8).map_err(|error| blame(error.into(), &self.name, &self.watch))
    }

    /// Builds all that the input holds, and finishes `output`.
    ///
    /// If `variant` names no layout, intervals and BED get [`BuildOptions::auto_layout`].
    /// BED and FASTA give a file of named indexes, which [`IndexFile`](crate::IndexFile) opens.
    /// The [`Built`] then describes the last of them, and the [`Summary`] all.
    pub fn build(
        self,
        options: &Options,
        output: Output,
        variant: BuildOptions,
    ) -> Result<(Built, Summary)> {
        let options = Options { scratch: output.folder().map(Path::to_owned), ..options.clone() };
        let mut totals = Totals::default();
        let (built, report) = self.read(&options, |reading, watch| {
            let is_sparse = matches!(reading.format, Format::Intervals | Format::Bed);
            let variant =
                if is_sparse && variant.layout.is_none() { variant.auto_layout() } else { variant };
            if reading.has_names() {
                let format = reading.format.name();
                anyhow::ensure!(
                    output.name.is_none() && output.attachment.is_none(),
                    "{format} names its own indexes, so it cannot go with --name or an attachment; \
                     leave that out"
                );
                let writer = IndexWriter::new(output);
                let mut named = Named { writer, variant, watch, totals: &mut totals };
                let report = reading.read_named(&mut named)?;
                watch.tell(Event::Finishing)?;
                return Ok((named.writer.finish()?, report));
            }
            let mut builder = Builder::new(output, variant)?;
            let report = reading.read_one(&mut BuilderSink::new(&mut builder, variant, watch))?;
            watch.tell(Event::Finishing)?;
            let built = builder.finish()?;
            totals.add(&built);
            Ok((built, report))
        })?;
        Ok((built, Summary::new(report, totals)))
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
        let report = self.read(options, |reading, watch| {
            reading.read_one(&mut BuilderSink::new(builder, BuildOptions::new(), watch))
        })?;
        Ok(Summary::new(report, Totals::default()))
    }

    /// The values for `wavelet build`, their format in words, and the notes.
    #[doc(hidden)]
    pub fn read_sequence(
        self,
        format: Option<Format>,
        compression: Compression,
    ) -> Result<(Sequence, String, Vec<String>)> {
        sequence::read(self.source, format, compression)
            .map_err(|error| blame(error, &self.name, &self.watch))
    }

    fn read<T>(
        self,
        options: &Options,
        read: impl FnOnce(Reading, &Watch) -> anyhow::Result<T>,
    ) -> Result<T> {
        options.check()?;
        let Self { name, source, file, watch } = self;
        Reading::start(source, file, &name.to_string_lossy(), options)
            .and_then(|reading| read(reading, &watch))
            .map_err(|error| blame(error, &name, &watch))
    }
}

impl Summary {
    fn new((reading, notes): Report, totals: Totals) -> Self {
        let Totals { indexes, len, ones, file_bytes } = totals;
        Self { reading, notes, indexes, len, ones, file_bytes }
    }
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
    let error = match error.downcast() {
        Ok(error) => return error,
        Err(error) => error,
    };
    let message = format!("{error:#}");
    match error.downcast_ref::<io::Error>().filter(|cause| cause.raw_os_error().is_some()) {
        Some(cause) => Error::io(io::Error::new(cause.kind(), message), name),
        None => Error::from(ErrorKind::BadInput { message }).in_file(Some(name)),
    }
}

struct Counted<'a, R> {
    reader: R,
    bytes: u64,
    watch: Rc<Watch<'a>>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.watch.tell(Event::Read { bytes: self.bytes })?;
        let read = self.reader.read(out)?;
        self.bytes += read as u64;
        Ok(read)
    }
}

/// A regular file, whose end must not have come nearer when it is reached.
struct UnshrunkFile {
    file: Arc<File>,
    len: u64,
}

impl Read for UnshrunkFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(out)?;
        if read == 0 && !out.is_empty() && self.file.metadata()?.len() < self.len {
            return Err(io::Error::other(
                "the file shrank while it was read; build again once it is whole",
            ));
        }
        Ok(read)
    }
}
