//! The one place that walks a file of several indexes.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::index::SpiderIndex;
use super::member::{Member, Structure};
use super::source::Source;
use crate::arch::Cpu;
use crate::bits::view::IndexView;
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Directory, Info, Layout};
use crate::storage;

/// The indexes that follow one another in a file, by number or by name. There is at least one.
///
/// Opening reads each one's header, once. Then any is found and opened in constant time, and all
/// share the file's bytes. [`IndexWriter`](crate::IndexWriter) writes such a file, as does `cat`.
///
/// A member may also be a structure that does not hold bits, such as a
/// [`PackedInts`](crate::PackedInts). It is numbered and named like an index, and its own type opens it.
///
/// ```
/// use spider_index::{BuildOptions, Builder, IndexFile, IndexWriter, Output};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("genome.spdr");
/// let mut writer = IndexWriter::new(Output::file(&path)?);
/// for (name, ones) in [("chr1", [5, 900]), ("chr2", [7, 30])] {
///     let mut builder = Builder::new(writer.scratch().name(name)?, BuildOptions::new())?;
///     builder.push_positions(&ones)?;
///     writer.push(builder.finish()?)?;
/// }
/// writer.finish()?;
///
/// // SAFETY: nothing changes the file in place.
/// let file = unsafe { IndexFile::open(&path)? };
/// assert_eq!((file.len(), file.name(0), file.find("chr2")?), (2, Some("chr1"), 1));
/// assert_eq!(file.named("chr2")?.select1(1), Some(30));
/// assert_eq!(file.index(0)?.len(), file.info(0)?.len);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct IndexFile {
    source: Source,
    bits: Option<Source>,
    cpu: Cpu,
    /// Where each index starts, its name and its layout.
    indexes: Vec<(usize, Option<Arc<str>>, Layout)>,
    /// The first index of each name, and the second if there is one.
    numbers: HashMap<Arc<str>, (usize, Option<usize>)>,
}

#[allow(clippy::len_without_is_empty, reason = "it is never empty")]
impl IndexFile {
    pub(super) fn walk(
        source: Source,
        offset: u64,
        bits: Option<Source>,
        cpu: Cpu,
    ) -> Result<Self> {
        let (mut indexes, mut numbers) = (Vec::new(), HashMap::new());
        let bytes = source.bytes();
        let fail = |error: Error| Err(error.in_file(source.path.as_deref()));
        if offset > bytes.len() as u64 {
            return fail(
                ErrorKind::Truncated { expected: offset, found: bytes.len() as u64 }.into(),
            );
        }
        let (mut start, mut has_sidecar) = (offset as usize, false);
        while indexes.is_empty() || start < bytes.len() {
            let number = indexes.len();
            let directory = match Directory::parse(&bytes[start..]) {
                Ok(directory) => directory,
                Err(error) if number == 0 => return fail(error),
                Err(error) => return fail(error.reworded(|cause| explain(cause, number, start))),
            };
            let name: Option<Arc<str>> = directory.name.map(Arc::from);
            let has_room = storage::reserve(&mut indexes, 1).is_ok()
                && numbers.try_reserve(1).is_ok()
                // Each name is a small allocation, and so many fit in the margin.
                && (number % 256 != 255 || storage::require_memory(0).is_ok());
            if !has_room {
                return fail(storage::out_of_memory().into());
            }
            if let Some(name) = name.clone() {
                let twice = |(_, second): &mut (_, Option<_>)| *second = second.or(Some(number));
                numbers.entry(name).and_modify(twice).or_insert((number, None));
            }
            indexes.push((start, name, directory.shape.layout));
            has_sidecar |= directory.shape.sidecar.is_some();
            start += directory.file_bytes as usize;
        }
        if bits.is_some() && !has_sidecar {
            return fail(ErrorKind::UnexpectedBits.into());
        }
        Ok(Self { source, bits, cpu, indexes, numbers })
    }

    /// The number of indexes.
    pub fn len(&self) -> usize {
        self.indexes.len()
    }

    /// The file that was opened, unless the bytes came from elsewhere.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.source.path.as_deref()
    }

    /// The byte of the file at which an index starts, if there is one of this number.
    pub fn offset(&self, number: usize) -> Option<u64> {
        Some(self.indexes.get(number)?.0 as u64)
    }

    /// The name of an index, if it exists and has one.
    pub fn name(&self, number: usize) -> Option<&str> {
        self.indexes.get(number)?.1.as_deref()
    }

    /// The layout of a member, if it exists. That says which type opens it.
    pub fn layout(&self, number: usize) -> Option<Layout> {
        Some(self.indexes.get(number)?.2)
    }

    /// Describes an index. A sidecar's bits are not needed.
    pub fn info(&self, number: usize) -> Result<Info> {
        Info::from_bytes(self.source.bytes().get(self.start(number)?..).unwrap_or_default())
    }

    /// Opens an index by its number, which counts from 0.
    pub fn index(&self, number: usize) -> Result<SpiderIndex> {
        let start = self.start(number)?;
        SpiderIndex::adopt(&self.source, self.bits.as_ref(), |bytes, bits| {
            let bytes = bytes.get(start..).unwrap_or_default();
            IndexView::new(&Directory::parse(bytes)?, bytes, bits, self.cpu)
        })
        .map_err(|error| self.name_member(error, number))
    }

    /// Opens a member that does not hold bits.
    pub(crate) fn member<S: Structure>(&self, number: usize) -> Result<Member<S>> {
        Member::open(&self.source, self.start(number)?, self.cpu)
            .map_err(|error| self.name_member(error, number).in_file(self.path()))
    }

    /// Likewise, for a file that must have no other.
    pub(crate) fn only_member<S: Structure>(&self) -> Result<Member<S>> {
        let Some(expected) = self.offset(1) else { return self.member(0) };
        let (found, len) = (self.source.bytes().len() as u64, self.len());
        let error = Error::from(ErrorKind::TrailingBytes { expected, found }).reworded(|_| {
            format!("the file has {len} members; open it as an `IndexFile`, and use `from_file`")
        });
        Err(error.in_file(self.path()))
    }

    /// Says which of several members is of the wrong type.
    fn name_member(&self, error: Error, number: usize) -> Error {
        if self.len() == 1 || !matches!(error.kind(), ErrorKind::WrongType { .. }) {
            return error;
        }
        let name = self.name(number).map(|name| format!(" ({name})")).unwrap_or_default();
        error.reworded(|cause| format!("index {number}{name}: {cause}"))
    }

    /// The number of the index of this name. It is an error if there is none, or more than one.
    pub fn find(&self, name: &str) -> Result<usize> {
        const LISTED: usize = 5;
        let quote = |name: &str| format!("{:?}", String::from_iter(name.chars().take(60)));
        let message = match self.numbers.get(name) {
            Some(&(number, None)) => return Ok(number),
            Some((first, Some(second))) => format!(
                "indexes {first} and {second} are both named {}; pick one by its number",
                quote(name)
            ),
            None if self.numbers.is_empty() => {
                format!(
                    "no index is named {}: none has a name; pick one by its number",
                    quote(name)
                )
            }
            None => {
                let mut names = self.indexes.iter().filter_map(|(_, name, _)| name.as_deref());
                let listed: Vec<String> = names.by_ref().take(LISTED).map(quote).collect();
                let more = if names.next().is_some() { " and more" } else { "" };
                format!(
                    "no index is named {}; the file has {}{more}",
                    quote(name),
                    listed.join(", ")
                )
            }
        };
        Err(self.missing(message))
    }

    /// Opens the index that [`find`](Self::find) finds.
    pub fn named(&self, name: &str) -> Result<SpiderIndex> {
        self.index(self.find(name)?)
    }

    pub(super) fn all(&self) -> Result<Vec<SpiderIndex>> {
        (0..self.len()).map(|number| self.index(number)).collect()
    }

    fn start(&self, number: usize) -> Result<usize> {
        let last = self.len() - 1;
        let missing = || self.missing(format!("there is no index {number}; give 0 to {last}"));
        Ok(self.indexes.get(number).ok_or_else(missing)?.0)
    }

    fn missing(&self, message: String) -> Error {
        Error::from(ErrorKind::NoSuchIndex { message }).in_file(self.source.path.as_deref())
    }
}

/// The message for a fault in an index that is not the first.
fn explain(cause: &ErrorKind, number: usize, start: usize) -> String {
    match cause {
        ErrorKind::NotAnIndex => format!(
            "trailing bytes: what follows byte {start} is not another index; copy or build the \
             file again"
        ),
        _ => format!("index {number}: {cause}"),
    }
}

impl fmt::Debug for IndexFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = &self.source.path;
        f.debug_struct("IndexFile").field("path", path).field("len", &self.len()).finish()
    }
}
