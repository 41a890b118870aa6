//! The documents of a text index, from a stream, or from files and folders.

use std::fs;
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::ensure;

use super::build::Input;
use super::compression::unpack;
use super::folder::Tree;
use super::formats::{fasta, jsonl};
use super::guess::ending::Ending;
use super::guess::magic;
use super::options::Compression;
use super::show::{grouped, quote};
use super::source::{HEAD, Source};
use super::tables::rows::Rows;
use crate::bits::builder::{Built, Output};
use crate::error::{Error, ErrorKind, Message, Result, by_name, message};
use crate::text::{TextBuilder, TextOptions, TextProgress};

/// How a file holds documents.
///
/// ```
/// use spider_index::input::DocumentFormat;
///
/// assert_eq!("jsonl".parse::<DocumentFormat>()?, DocumentFormat::Jsonl);
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DocumentFormat {
    /// The file is one document, named by its path.
    Bytes,
    /// Each record is one, named by the first word of its header. The index is of DNA.
    Fasta,
    /// JSON Lines. One field of each line is a document, named by the number of that line.
    Jsonl,
}

impl DocumentFormat {
    /// Every format.
    pub const ALL: &'static [Self] = &[Self::Bytes, Self::Fasta, Self::Jsonl];

    /// The value of `--format`, which `parse` reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Fasta => "fasta",
            Self::Jsonl => "jsonl",
        }
    }

    fn by_ending(path: &Path) -> Self {
        match Ending::of(&path.to_string_lossy()).as_str() {
            "fa" | "fasta" | "fna" | "faa" | "ffn" | "frn" | "fas" | "mfa" => Self::Fasta,
            "jsonl" | "ndjson" => Self::Jsonl,
            _ => Self::Bytes,
        }
    }
}

impl FromStr for DocumentFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("format", name, Self::ALL, Self::name)
    }
}

/// How to read [`Documents`], which has an example. Each field is the flag of
/// `spider-index text build` that has its name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DocumentOptions {
    /// Without it, a file's ending decides, and each file of a folder is one document.
    pub format: Option<DocumentFormat>,
    /// The field of JSON Lines, if it is not `text`. It implies that format.
    pub column: Option<String>,
    /// How each file is packed.
    pub compression: Compression,
}

/// A stream, or files and folders, to build a [`TextIndex`](crate::TextIndex) from.
///
/// ```
/// use spider_index::input::{DocumentOptions, Documents, Input};
/// use spider_index::{Output, TextIndex, TextOptions};
///
/// let lines = "{\"body\": \"to be or not to be\"}\n{\"body\": \"let it be\"}\n";
/// let documents = Documents::from(Input::from_reader(lines.as_bytes(), "corpus.jsonl", None));
/// let mut options = DocumentOptions::default();
/// options.column = Some("body".into());
/// let (built, notes) = documents.build(&options, Output::memory(), TextOptions::new(), |_| Ok(()))?;
/// let text = TextIndex::from_bytes(built.into_bytes()?)?;
/// assert_eq!((text.document_count(), text.count(b"be"), notes.len()), (2, 3, 0));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Debug)]
pub struct Documents<'a>(Origin<'a>);

#[derive(Debug)]
enum Origin<'a> {
    One(Input<'a>),
    /// Each path that was given, with its files if it is a folder.
    Several(Vec<(PathBuf, Option<Tree>)>),
}

impl<'a> From<Input<'a>> for Documents<'a> {
    fn from(input: Input<'a>) -> Self {
        Self(Origin::One(input))
    }
}

impl Documents<'_> {
    /// Takes files and named pipes, and lists the files in each folder and below it.
    ///
    /// Call it before making an output inside such a folder, whose temporary file it would list.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut listed = Vec::new();
        for path in paths {
            let path = path.as_ref().to_owned();
            let is_folder = fs::metadata(&path).map_err(|error| Error::io(error, &path))?.is_dir();
            let tree = is_folder.then(|| Tree::of(&path)).transpose()?;
            listed.push((path, tree));
        }
        match &listed[..] {
            [(path, None)] => Input::open(path).map(Self::from),
            _ => Ok(Self(Origin::Several(listed))),
        }
    }

    /// Builds the index and finishes `output`. It returns the notes too, which name their files.
    ///
    /// `watch` is called often, as by [`TextBuilder::watch`]. Its error stops the build.
    pub fn build(
        self,
        options: &DocumentOptions,
        output: Output,
        text: TextOptions,
        watch: impl FnMut(TextProgress) -> Result<()> + Send + 'static,
    ) -> Result<(Built, Vec<Message>)> {
        let format = match (options.format, &options.column, &self.0) {
            (Some(DocumentFormat::Jsonl) | None, Some(_), _) => DocumentFormat::Jsonl,
            (Some(format), Some(_), _) => {
                return Err(Error::invalid(
                    message!({column} " is for JSON Lines, and cannot go with "
                    {format = format.name()}),
                ));
            }
            (Some(format), None, _) => format,
            (None, None, Origin::One(input)) => DocumentFormat::by_ending(input.name()),
            (None, None, Origin::Several(listed)) => common_format(listed)?,
        };
        let replaced = output.path.as_deref().and_then(|path| fs::canonicalize(path).ok());
        let text = if format == DocumentFormat::Fasta { text.dna(true) } else { text };
        let mut builder = TextBuilder::new(output, text)?;
        builder.watch(watch);
        let among_several = matches!(self.0, Origin::Several(_));
        let mut reader =
            Reader { builder, format, options, among_several, documents: 0, notes: Vec::new() };
        let name = match self.0 {
            Origin::One(input) => {
                let name = input.name().to_owned();
                input.read_source(|name, source| reader.read(name, source)).map(|()| Some(name))?
            }
            Origin::Several(listed) => {
                let first = listed.first().map(|(path, _)| path.clone());
                for (path, tree) in listed {
                    match tree {
                        Some(tree) => reader.read_tree(&path, tree, replaced.as_deref()),
                        None => reader.read_file(&path),
                    }?;
                }
                first
            }
        };
        if reader.documents == 0 {
            let message = "there are no documents to index".into();
            return Err(Error::from(ErrorKind::BadInput { message }).in_file(name.as_deref()));
        }
        Ok((reader.builder.finish()?, reader.notes))
    }
}

/// The format that the endings of all the paths name. That of a folder is bytes.
fn common_format(listed: &[(PathBuf, Option<Tree>)]) -> Result<DocumentFormat> {
    let mut formats = listed.iter().map(|(path, tree)| match tree {
        Some(_) => (DocumentFormat::Bytes, path),
        None => (DocumentFormat::by_ending(path), path),
    });
    let Some((format, first)) = formats.next() else { return Ok(DocumentFormat::Bytes) };
    let Some((other, path)) = formats.find(|&(other, _)| other != format) else {
        return Ok(format);
    };
    let [first, path] = [first, path].map(|path| quote(path.as_os_str().as_encoded_bytes()));
    Err(Error::invalid(message!("{first} would be read as " (format.name()) " and {path} as "
        (other.name()) "; say how to read them all with " {format})))
}

struct Reader<'a> {
    builder: TextBuilder,
    format: DocumentFormat,
    options: &'a DocumentOptions,
    among_several: bool,
    documents: u64,
    notes: Vec<Message>,
}

impl Reader<'_> {
    /// `replaced` is the output, if it is there already. An index does not index its older self.
    fn read_tree(&mut self, folder: &Path, mut tree: Tree, replaced: Option<&Path>) -> Result<()> {
        if let Some(replaced) = replaced {
            let has_its_name = |path: &Path| path.file_name() == replaced.file_name();
            tree.files.retain(|path| {
                !has_its_name(path) || !fs::canonicalize(path).is_ok_and(|path| path == replaced)
            });
        }
        if let Some(first) = tree.others.first().and_then(|path| path.strip_prefix(folder).ok()) {
            let (others, first) =
                (grouped(tree.others.len() as u64), quote(first.as_os_str().as_encoded_bytes()));
            self.note(
                folder,
                format!("links and special files are left out: {others}, such as {first}"),
            );
        }
        let mut endings = tree.files.iter().map(|path| DocumentFormat::by_ending(path));
        if let Some(common) = endings.next().filter(|&first| endings.all(|other| other == first))
            && common != self.format
            && self.options.format.is_none()
            && self.options.column.is_none()
        {
            self.note(
                folder,
                message!("each file is one document, as it stands; for what their "
                "endings say, add " {format = common.name()}),
            );
        }
        tree.files.iter().try_for_each(|path| self.read_file(path))
    }

    fn read_file(&mut self, path: &Path) -> Result<()> {
        let file = fs::File::open(path).map_err(|error| Error::io(error, path))?;
        Input::from_file(file, path)?.read_source(|name, source| self.read(name, source))
    }

    fn read(&mut self, path: &Path, mut source: Source) -> anyhow::Result<()> {
        let mut compression = self.options.compression;
        if compression == Compression::Auto
            && let Some(container) = magic::container(source.peek(10)?)
        {
            // One archive among many files must not stop the build.
            ensure!(self.among_several, container.refusal("text build"));
            self.note(
                path,
                format!("this is {}; its bytes are indexed as they are", container.what),
            );
            compression = Compression::None;
        }
        let (mut source, layers) = unpack(source, compression)?;
        let name = path.as_os_str().as_encoded_bytes();
        match self.format {
            DocumentFormat::Bytes => {
                if !self.among_several && self.options.format.is_none() {
                    hint(source.peek(HEAD)?).into_iter().for_each(|hint| self.note(path, hint));
                }
                self.start(name)?;
                while let piece @ [_, ..] = source.fill_buf()? {
                    let len = self.append(piece).map(|()| piece.len())?;
                    source.advance(len);
                }
            }
            DocumentFormat::Fasta => {
                let (mut rows, mut records) = (Rows::new(&mut source), fasta::Records::default());
                while let Some((name, _)) = records.next_header(&mut rows)? {
                    self.start(name)?;
                    records.read_bases(&mut rows, |bases| Ok(self.append(bases)?))?;
                }
                ensure!(self.among_several || self.documents > 0, fasta::NO_RECORDS);
            }
            DocumentFormat::Jsonl => {
                let prefix = if self.among_several { [name, b":"].concat() } else { Vec::new() };
                let field = self.options.column.as_deref().unwrap_or("text");
                let note = jsonl::read(&mut Rows::new(&mut source), field, |line, text| {
                    self.start(&[&prefix, line.to_string().as_bytes()].concat())?;
                    Ok(self.append(text)?)
                })?;
                note.into_iter().for_each(|note| self.note(path, note));
            }
        }
        layers.note().into_iter().for_each(|note| self.note(path, note));
        Ok(())
    }

    fn start(&mut self, name: &[u8]) -> Result<()> {
        self.documents += 1;
        self.builder.start(name)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.builder.append(bytes)?;
        self.builder.tell()
    }

    fn note(&mut self, path: &Path, note: impl Into<Message>) {
        const MOST_NOTES: usize = 20;
        match self.notes.len() {
            ..MOST_NOTES => {
                self.notes.push(message!((path.display().to_string()) ": " (note.into())))
            }
            MOST_NOTES => self.notes.push("the notes on further files are left out".into()),
            _ => {}
        }
    }
}

/// A note on a file that is taken as it stands, if its `head` shows that more could be made of it.
fn hint(head: &[u8]) -> Option<Message> {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).take(2);
    let format = match head {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            let note = "this looks like UTF-16, in which patterns in UTF-8 find nothing; convert it \
                        first, as with iconv -f UTF-16 -t UTF-8";
            return Some(note.into());
        }
        _ if magic::is_fasta(head) => "fasta",
        _ if lines.all(|line| line.starts_with(b"{\"")) => "jsonl",
        _ => return None,
    };
    Some(message!("this is indexed as it stands, as one document; for one for each record, add "
        {format = format}))
}
