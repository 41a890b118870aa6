//! The public way in: a source and options in, indexes and notes out.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::formats;
use super::options::Options;
use super::sink::Sink;
use super::source::Source;
use super::watch::{Event, Watch};
use crate::build::{BuildOptions, Builder, Built, Output};
use crate::error::{Error, Result};

/// A file or a stream to build from. The [module](super) has an example.
///
/// Its name is what errors call it, and the name's ending helps to tell its format.
pub struct Input<'a> {
    name: PathBuf,
    source: Source<'a>,
    watch: Rc<Watch<'a>>,
}

/// How an input was read. The [module](super) has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The format in words, such as `gzip, raw (lsb first)`.
    pub reading: String,
    /// What the user should know of guesses, skipped lines and padding.
    pub notes: Vec<String>,
}

impl<'a> Input<'a> {
    /// Opens a file or a named pipe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_file(File::open(path).map_err(|error| Error::io(error, path))?, path)
    }

    /// Reads an open file or pipe, from where it stands.
    ///
    /// ```
    /// use spider_index::input::Input;
    ///
    /// assert!(Input::from_file(tempfile::tempfile()?, "nameless")?.head()?.is_empty());
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_file(mut file: File, name: impl AsRef<Path>) -> Result<Self> {
        let mut measure = || match file.metadata()? {
            metadata if metadata.is_dir() => {
                Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a folder; name a file"))
            }
            // The files of /proc say 0 whatever they hold.
            metadata if !metadata.is_file() || metadata.len() == 0 => Ok(None),
            metadata => Ok(Some(metadata.len().saturating_sub(file.stream_position()?))),
        };
        let size = measure().map_err(|error| Error::io(error, name.as_ref()))?;
        Ok(Self::from_reader(file, name, size))
    }

    /// Reads any stream. `size` is the number of bytes in it, if that is known.
    ///
    /// [`read_into`](Self::read_into) has an example.
    pub fn from_reader(reader: impl Read + 'a, name: impl AsRef<Path>, size: Option<u64>) -> Self {
        let watch = Rc::<Watch>::default();
        let source = Source::new(Counted { reader, bytes: 0, watch: watch.clone() }, size);
        Self { name: name.as_ref().to_owned(), source, watch }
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
    /// [`from_file`](Self::from_file) has an example.
    pub fn head(&mut self) -> Result<&[u8]> {
        self.source.peek(8).map_err(|error| blame(error.into(), &self.name, &self.watch))
    }

    /// Builds all that the input holds, and finishes `output`.
    pub fn build(
        self,
        options: &Options,
        output: Output,
        variant: BuildOptions,
    ) -> Result<(Built, Summary)> {
        let beside = output.temp_path().and_then(Path::parent).map(Path::to_owned);
        let options = Options { scratch: options.scratch.clone().or(beside), ..options.clone() };
        let mut builder = Builder::new(output, variant)?;
        let summary = self.feed(&options, &mut builder, variant)?;
        Ok((builder.finish()?, summary))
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
        self.feed(options, builder, BuildOptions::new())
    }

    fn feed(
        self,
        options: &Options,
        builder: &mut Builder,
        variant: BuildOptions,
    ) -> Result<Summary> {
        options.check()?;
        let Self { name, source, watch } = self;
        let mut feed = Feed { start: builder.len(), builder, variant, watch: &watch };
        let (reading, notes) = formats::read(source, &name.to_string_lossy(), options, &mut feed)
            .and_then(|read| Ok(watch.tell(Event::Finishing).map(|()| read)?))
            .map_err(|error| blame(error, &name, &watch))?;
        Ok(Summary { reading, notes })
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
        None => Error::invalid(message).in_file(Some(name)),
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

/// The builder as the formats see it.
struct Feed<'a, 'w> {
    builder: &'a mut Builder,
    /// The bits that it had before.
    start: u64,
    variant: BuildOptions,
    watch: &'a Watch<'w>,
}

impl Sink for Feed<'_, '_> {
    fn expect(&mut self, len: u64) -> anyhow::Result<()> {
        Ok(self.watch.tell(Event::Expect { len, bytes: self.variant.max_file_bytes(len) })?)
    }

    fn bits(&mut self, bytes: &[u8], range: Range<u64>) -> anyhow::Result<()> {
        Ok(self.builder.push_bits(bytes, range)?)
    }

    fn zeros(&mut self, mut count: u64) -> anyhow::Result<()> {
        while count > 0 {
            self.watch.tell(Event::Written { len: self.builder.len() })?;
            let step = count.min(1 << 28);
            self.builder.push_run(false, step)?;
            count -= step;
        }
        Ok(())
    }

    fn ones_at(&mut self, positions: &[u64]) -> anyhow::Result<()> {
        self.watch.tell(Event::Written { len: self.builder.len() })?;
        Ok(match self.start {
            0 => self.builder.push_positions(positions),
            start => {
                let moved: Vec<_> = positions.iter().map(|position| position + start).collect();
                self.builder.push_positions(&moved)
            }
        }?)
    }
}
