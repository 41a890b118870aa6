//! The index itself, and the ways to open one.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use super::shard::{Shard, ShardView};
use crate::bits::builder::{IndexWriter, Output};
use crate::error::{Error, Result, expect_eq};
use crate::file::{IndexFile, Member, OpenOptions};
use crate::format::Layout;
use crate::format::structures::text::{HEAD, Head};

/// A step of a search reads about three pages, and a page alone takes as long to read as eight in a
/// row. So after a step for every so many bytes, reading the whole file costs at most as much again.
const BYTES_FOR_A_STEP: u64 = 3 * 8 * 4096;

/// A few patterns take fewer steps than this, so they never bring in all of a small file.
const LEAST_STEPS: u64 = 500;

/// Counts and locates any string in a set of documents, and gives their text back.
///
#[doc = include_str!("README.md")]
#[derive(Clone)]
pub struct TextIndex {
    /// At least one.
    pub(super) shards: Arc<[Placed]>,
    len: u64,
    /// Until the system may read ahead in a file that was mapped for random access.
    steps_left: Arc<AtomicI64>,
}

/// A shard, and where its first piece lies among the documents.
pub(super) struct Placed {
    member: Member<Shard>,
    pub document: u64,
    /// The bytes and the line ends of that document in earlier shards.
    pub offset: u64,
    pub line: u64,
    /// How many of those bytes are in the shard just before.
    pub reach: u64,
}

impl Placed {
    #[inline(always)]
    pub(super) fn view(&self) -> &ShardView<'_> {
        self.member.view()
    }

    /// Places the shard that comes after `before`.
    fn new(member: Member<Shard>, before: Option<&Self>) -> Result<Self> {
        let (head, earlier) = (*member.view().head, before.map(|before| before.view().head));
        let unfinished = earlier.filter(|earlier| !earlier.has(Head::IS_LAST));
        let number = unfinished.map_or(0, |earlier| earlier.number.get() + 1);
        expect_eq(HEAD.name, "the number of the next shard", number, head.number.get())?;
        let mut placed = Self { member, document: 0, offset: 0, line: 0, reach: 0 };
        let Some(before) = before else { return Ok(placed) };
        if before.view().head.has(Head::IS_DNA) != head.has(Head::IS_DNA) {
            return Err(Error::invalid(
                "the file joins an index of DNA and one of other text, which match patterns in \
                 different ways; keep them in two files",
            ));
        }
        let piece = before.view().shape.pieces - 1;
        placed.document = before.document + piece + u64::from(!head.has(Head::CONTINUES));
        if head.has(Head::CONTINUES) {
            let positions = before.view().piece(piece);
            let line_ends = before.view().line_ends_in(positions.clone());
            let (offset, line) = before.before_piece(piece);
            placed.reach = positions.end - positions.start;
            placed.offset = offset + placed.reach;
            placed.line = line + (line_ends.end - line_ends.start);
        }
        Ok(placed)
    }

    /// The bytes and the line ends of a piece's document that come before the piece.
    #[inline]
    pub(super) fn before_piece(&self, piece: u64) -> (u64, u64) {
        if piece == 0 { (self.offset, self.line) } else { (0, 0) }
    }
}

impl TextIndex {
    /// Maps the index in a file. The first searches read only the pages that they need. Once there
    /// have been many, the system reads ahead.
    ///
    /// # Safety
    /// As for [`SpiderIndex::open`](crate::SpiderIndex::open), while the index or a clone lives.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        Self::from_file(&unsafe { OpenOptions::new().random_access(true).open_file(path, 0) }?)
    }

    /// Reads the index in a file into memory, for those who want no `unsafe`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file(&IndexFile::load(path)?)
    }

    /// Opens the index in the bytes of `owner`, with no copy.
    pub fn from_bytes(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::from_file(&IndexFile::from_bytes(owner)?)
    }

    /// Opens all the shards of a file as one index, and passes over its other members. The file may
    /// have been opened with any [`OpenOptions`].
    ///
    /// ```
    /// # #[cfg(feature = "text")] {
    /// use spider_index::{IndexFile, Output, TextBuilder, TextIndex, TextOptions};
    ///
    /// // The files of two indexes, one after the other, are the index of all their documents.
    /// let mut bytes = Vec::new();
    /// for (name, text) in [("monday", "disk full"), ("tuesday", "disk replaced")] {
    ///     let mut builder = TextBuilder::new(Output::memory(), TextOptions::new())?;
    ///     builder.push(name, text)?;
    ///     builder.finish()?.write_to(&mut bytes)?;
    /// }
    /// let logs = TextIndex::from_file(&IndexFile::from_bytes(bytes)?)?;
    /// assert_eq!((logs.shard_count(), logs.document_count(), logs.len()), (2, 2, 22));
    /// assert_eq!(logs.count(b"disk"), 2);
    /// logs.verify()?;
    /// # }
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn from_file(file: &IndexFile) -> Result<Self> {
        let (mut shards, name_file) = (Vec::new(), |error: Error| error.in_file(file.path()));
        for number in (0..file.len()).filter(|&number| file.layout(number) == Some(Layout::Text)) {
            let placed = Placed::new(file.member(number)?, shards.last()).map_err(name_file)?;
            crate::storage::reserve(&mut shards, 1)?;
            shards.push(placed);
        }
        let Some(last) = shards.last() else {
            return Err(name_file(file.layout(0).unwrap_or_default().is_not(Layout::Text)));
        };
        let missing = u64::from(!last.view().head.has(Head::IS_LAST));
        expect_eq(HEAD.name, "shards missing from the end, at least", 0, missing)
            .map_err(name_file)?;
        let sum = |each: fn(&Placed) -> u64| shards.iter().map(each).sum::<u64>();
        let steps = sum(|shard| shard.member.directory().file_bytes) / BYTES_FOR_A_STEP;
        let steps = steps.max(LEAST_STEPS * shards.len() as u64) as i64;
        Ok(Self {
            len: sum(|shard| shard.view().shape.rows - shard.view().shape.pieces),
            steps_left: Arc::new(AtomicI64::new(steps)),
            shards: shards.into(),
        })
    }

    /// The bytes of all documents.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether every document is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of documents, which is at least 1.
    pub fn document_count(&self) -> u64 {
        let last = &self.shards[self.shards.len() - 1];
        last.document + last.view().shape.pieces
    }

    /// The number of shards. A search takes its time once for each.
    pub fn shard_count(&self) -> usize {
        self.shards.len()
    }

    /// Whether it was built as DNA: it holds capitals, and a pattern matches in either case.
    pub fn is_dna(&self) -> bool {
        self.shards[0].view().head.has(Head::IS_DNA)
    }

    /// Checks every byte, and reads the whole text back to prove the transform and the samples.
    pub fn verify(&self) -> Result<()> {
        self.will_step(u64::MAX);
        self.shards.iter().try_for_each(|shard| shard.member.verify())
    }

    /// Writes its shards to a file, atomically, as [`Output::file`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.will_step(u64::MAX);
        let mut writer = IndexWriter::new(Output::file(path)?);
        for Placed { member, .. } in self.shards.iter() {
            writer.push_member(member.directory().info(), member.parsed().bytes)?;
        }
        writer.finish().map(drop)
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.shards[0].member.path()
    }

    /// Tells the paging of about so many steps to come.
    #[inline]
    pub(super) fn will_step(&self, steps: u64) {
        let steps = steps.min(1 << 48) as i64;
        if self.steps_left.load(Ordering::Relaxed) > 0
            && self.steps_left.fetch_sub(steps, Ordering::Relaxed) <= steps
        {
            self.shards[0].member.read_ahead();
        }
    }
}

impl fmt::Debug for TextIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextIndex")
            .field("path", &self.path())
            .field("len", &self.len)
            .field("documents", &self.document_count())
            .field("shards", &self.shards.len())
            .finish_non_exhaustive()
    }
}
