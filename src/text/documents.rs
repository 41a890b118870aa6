//! The documents: their names, their lengths and their bytes.

use std::io::Write;
use std::ops::{Bound, Range, RangeBounds};

use super::index::{Placed, TextIndex};
use super::shard::Span;
use crate::error::{Error, ErrorKind, Result};
use crate::storage;

/// The bytes that a stream extracts at a time.
pub(super) const CHUNK: u64 = 1 << 20;

/// What one shard holds of a document.
pub(super) struct Piece<'a> {
    pub shard: &'a Placed,
    /// In the shard's text.
    pub positions: Range<u64>,
    /// The bytes and the line ends of the document before it.
    pub offset: u64,
    pub line: u64,
}

impl Piece<'_> {
    /// The offset in the document at which it ends.
    pub(super) fn end(&self) -> u64 {
        self.offset + (self.positions.end - self.positions.start)
    }
}

impl TextIndex {
    /// The name of a document, if there is one of this number. A name may be any bytes, so escape it
    /// before it goes to a terminal.
    pub fn document_name(&self, document: u64) -> Option<&[u8]> {
        let is_before = |shard: &Placed| shard.document + shard.view().shape.pieces <= document;
        let shard = self.shards.get(self.shards.partition_point(is_before))?;
        Some(shard.view().name(document - shard.document))
    }

    /// The bytes of a document, if there is one of this number.
    pub fn document_len(&self, document: u64) -> Option<u64> {
        Some(self.last_piece(document, |_| true)?.end())
    }

    /// The number of the document of this name. It is an error if there is none, or more than one.
    /// It reads every name.
    pub fn find_document(&self, name: impl AsRef<[u8]>) -> Result<u64> {
        const LISTED: u64 = 5;
        let (name, count) = (name.as_ref(), self.document_count());
        self.will_step(count / 256);
        let quote =
            |name: &[u8]| format!("{:?}", String::from_utf8_lossy(&name[..name.len().min(60)]));
        let mut found = (0..count).filter(|&document| self.document_name(document) == Some(name));
        let message = match (found.next(), found.next()) {
            (Some(document), None) => return Ok(document),
            (Some(first), Some(second)) => format!(
                "documents {first} and {second} are both named {}; pick one by its number",
                quote(name)
            ),
            (None, _) => {
                let names = (0..LISTED).filter_map(|document| self.document_name(document));
                let listed = Vec::from_iter(names.map(quote)).join(", ");
                let more = if count > LISTED { " and more" } else { "" };
                format!("no document is named {}; the index has {listed}{more}", quote(name))
            }
        };
        Err(Error::from(ErrorKind::NoSuchIndex { message }).in_file(self.path()))
    }

    /// Some bytes of a document. It is an error if they are not all in it.
    pub fn extract(&self, document: u64, offsets: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let offsets = self.inside(document, "bytes", &offsets, self.document_len(document))?;
        let mut bytes = Vec::new();
        self.read(&[(document, offsets)], &mut bytes).map(|()| bytes)
    }

    /// Writes what [`extract`](Self::extract) returns, with a megabyte of memory.
    ///
    /// ```
    /// # #[cfg(feature = "text")] {
    /// # use spider_index::{Output, TextBuilder, TextIndex, TextOptions};
    /// # let mut builder = TextBuilder::new(Output::memory(), TextOptions::new())?;
    /// builder.push("motto", "less is more")?;
    /// # let text = TextIndex::from_bytes(builder.finish()?.into_bytes()?)?;
    /// let mut file = Vec::new();
    /// text.extract_to(text.find_document("motto")?, 5.., &mut file)?;
    /// assert_eq!((&file[..], text.document_len(0)), (&b"is more"[..], Some(12)));
    /// # }
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn extract_to(
        &self,
        document: u64,
        offsets: impl RangeBounds<u64>,
        mut writer: impl Write,
    ) -> Result<()> {
        let offsets = self.inside(document, "bytes", &offsets, self.document_len(document))?;
        let mut bytes = Vec::new();
        for start in offsets.clone().step_by(CHUNK as usize) {
            self.read(&[(document, start..offsets.end.min(start + CHUNK))], &mut bytes)?;
            writer.write_all(&bytes)?;
        }
        Ok(())
    }

    /// The last piece of a document that starts its document, or whose shard `is_early` enough.
    pub(super) fn last_piece(
        &self,
        document: u64,
        is_early: impl Fn(&Placed) -> bool,
    ) -> Option<Piece<'_>> {
        let after = self.shards.partition_point(|shard| {
            shard.document < document || (shard.document == document && is_early(shard))
        });
        let shard = &self.shards[after.checked_sub(1)?];
        let piece = Some(document - shard.document).filter(|&it| it < shard.view().shape.pieces)?;
        let (offset, line) = shard.before_piece(piece);
        Some(Piece { shard, positions: shard.view().piece(piece), offset, line })
    }

    /// Checks a range of a document's bytes or lines, of which it has `len` if it exists.
    pub(super) fn inside(
        &self,
        document: u64,
        units: &str,
        range: &dyn Bounds,
        len: Option<u64>,
    ) -> Result<Range<u64>> {
        let error = match len.map(|len| (range.up_to(len), len)) {
            Some((range, len)) if range.start <= range.end && range.end <= len => return Ok(range),
            Some((Range { start, end }, len)) => Error::invalid(format!(
                "{units} {start} to {end} are not in document {document}, which has {len}; give a \
                 start and then an end from 0 to {len}"
            )),
            None => {
                let last = self.document_count() - 1;
                let message = format!("there is no document {document}; give 0 to {last}");
                ErrorKind::NoSuchIndex { message }.into()
            }
        };
        Err(error.in_file(self.path()))
    }

    /// Replaces `bytes` by those of some ranges, one after another. Each is inside its document.
    pub(super) fn read(&self, ranges: &[(u64, Range<u64>)], bytes: &mut Vec<u8>) -> Result<()> {
        let len = ranges.iter().map(|(_, range)| range.end - range.start).sum::<u64>();
        bytes.clear();
        storage::reserve_exact(bytes, len.try_into().unwrap_or(usize::MAX))?;
        bytes.resize(len as usize, 0);
        self.read_into(ranges, bytes);
        Ok(())
    }

    /// Likewise, into as many bytes as the ranges have.
    pub(super) fn read_into(&self, ranges: &[(u64, Range<u64>)], bytes: &mut [u8]) {
        self.will_step(bytes.len() as u64 + 32 * ranges.len() as u64);
        let (mut spans, mut shard, mut output) = (Vec::new(), &self.shards[0], 0);
        for &(document, Range { mut start, end }) in ranges {
            while start < end {
                let piece = self.last_piece(document, |shard| shard.offset <= start);
                let piece = piece.expect("the range is in a document");
                if !std::ptr::eq(shard, piece.shard) {
                    shard.view().extract(&std::mem::take(&mut spans), bytes);
                    shard = piece.shard;
                }
                let (first, len) =
                    (piece.positions.start + (start - piece.offset), piece.end().min(end) - start);
                spans.push(Span { start: first, end: first + len, output });
                (start, output) = (start + len, output + len as usize);
            }
        }
        shard.view().extract(&spans, bytes);
    }
}

/// [`RangeBounds`] as an object, so that the checks are compiled once.
pub(super) trait Bounds {
    /// The range, in which an open end is `len`.
    fn up_to(&self, len: u64) -> Range<u64>;
}

impl<R: RangeBounds<u64>> Bounds for R {
    fn up_to(&self, len: u64) -> Range<u64> {
        let start = match self.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        match self.end_bound() {
            Bound::Included(&end) => start..end.saturating_add(1),
            Bound::Excluded(&end) => start..end,
            Bound::Unbounded => start..len,
        }
    }
}
