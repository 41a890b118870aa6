//! Lines, from the positions of their ends. A line ends after a line feed, or with its document.

use std::ops::{Range, RangeBounds};

use super::documents::{CHUNK, Piece};
use super::index::TextIndex;
use super::search::Hit;
use crate::error::Result;
use crate::storage;

type FoundLine<'a> = dyn FnMut(u64, u64, &[u8]) -> Result<()> + 'a;

impl Piece<'_> {
    /// The line feeds of its document before an offset that is in the piece, or at its end.
    fn line_at(&self, offset: u64) -> u64 {
        let start = self.positions.start;
        let numbers = self.shard.view().line_ends_in(start..start + (offset - self.offset));
        self.line + (numbers.end - numbers.start)
    }
}

/// # Lines
///
/// Lines count from 0. Each ends with a line feed, but the last of a document may lack it.
///
/// ```
/// # #[cfg(feature = "text")] {
/// # use spider_index::{Output, TextBuilder, TextIndex, TextOptions};
/// # let mut builder = TextBuilder::new(Output::memory(), TextOptions::new())?;
/// builder.push("log", "start\nerror: no error\nstop")?;
/// # let log = TextIndex::from_bytes(builder.finish()?.into_bytes()?)?;
/// assert_eq!((log.line_count(0), log.line_of(0, 6)), (Some(3), Some(1)));
/// assert_eq!(log.extract(0, log.line_bytes(0, 1..)?)?, b"error: no error\nstop");
///
/// let mut lines = Vec::new();
/// log.matching_lines(&["error"], u64::MAX, |_document, line, bytes| {
///     lines.push((line, bytes.to_vec()));
///     Ok(())
/// })?;
/// assert_eq!(lines, [(1, b"error: no error".to_vec())]);
/// # }
/// # Ok::<(), spider_index::Error>(())
/// ```
impl TextIndex {
    /// The lines of a document, if there is one of this number. An empty document has none.
    pub fn line_count(&self, document: u64) -> Option<u64> {
        let piece = self.last_piece(document, |_| true)?;
        let feeds = piece.line_at(piece.end());
        Some(feeds + u64::from(self.line_start(document, feeds) < piece.end()))
    }

    /// The line that holds a byte, if the document has that byte.
    pub fn line_of(&self, document: u64, offset: u64) -> Option<u64> {
        let piece = self.last_piece(document, |shard| shard.offset <= offset)?;
        (offset < piece.end()).then(|| piece.line_at(offset))
    }

    /// The offsets of some lines, with their line feeds. It is an error if they are not all there.
    pub fn line_bytes(&self, document: u64, lines: impl RangeBounds<u64>) -> Result<Range<u64>> {
        let lines = self.inside(document, "lines", &lines, self.line_count(document))?;
        Ok(self.bytes_of(document, lines))
    }

    /// Does what `grep -nF` does: calls `found` once for each line in which a match starts, in order.
    ///
    /// It gets the document, the line's number and its bytes without the line feed. Its error ends the
    /// search. At most `limit` hits of each pattern are looked at, and each takes up to 16 bytes of
    /// memory.
    pub fn matching_lines(
        &self,
        patterns: &[impl AsRef<[u8]>],
        limit: u64,
        mut found: impl FnMut(u64, u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut lines, mut room) = (Vec::new(), Ok(()));
        self.locate_batch(patterns, limit, |_, hit| {
            if room.is_ok() {
                room = self.note_line(hit, &mut lines);
            }
        });
        room.and_then(|()| self.read_lines(lines, &mut found))
    }

    fn note_line(&self, hit: Hit, lines: &mut Vec<(u64, u64)>) -> Result<()> {
        let line = self.line_of(hit.document, hit.offset).map(|line| (hit.document, line));
        if line != lines.last().copied() {
            storage::reserve(lines, 1)?;
            lines.extend(line);
        }
        Ok(())
    }

    fn read_lines(&self, mut lines: Vec<(u64, u64)>, found: &mut FoundLine<'_>) -> Result<()> {
        lines.sort_unstable();
        lines.dedup();
        let (mut lines, mut ranges, mut bytes) = (&lines[..], Vec::new(), Vec::new());
        // In a damaged index lines may overlap. Sound ones never add up to more than the text.
        let mut left = self.len();
        while !lines.is_empty() {
            let mut len = 0;
            while let Some(&(document, line)) = lines.get(ranges.len()).filter(|_| len < CHUNK) {
                let mut range = self.bytes_of(document, line..line + 1);
                range.end = range.end.min(range.start + left);
                left -= range.end - range.start;
                len += range.end - range.start + 64;
                ranges.push((document, range));
            }
            self.read(&ranges, &mut bytes)?;
            let (mut rest, done) = (&bytes[..], ranges.len());
            for ((_, range), &(document, line)) in ranges.drain(..).zip(lines) {
                let text = rest.split_off(..(range.end - range.start) as usize).unwrap_or_default();
                found(document, line, text.strip_suffix(b"\n").unwrap_or(text))?;
            }
            lines = &lines[done..];
        }
        Ok(())
    }

    fn bytes_of(&self, document: u64, lines: Range<u64>) -> Range<u64> {
        let start = self.line_start(document, lines.start);
        start..start.max(self.line_start(document, lines.end))
    }

    /// The offset after so many line feeds, or else the document's length.
    fn line_start(&self, document: u64, line: u64) -> u64 {
        let Some(feed) = line.checked_sub(1) else { return 0 };
        let Some(piece) = self.last_piece(document, |shard| shard.line <= feed) else { return 0 };
        let (shard, Range { start, end }) = (piece.shard.view(), piece.positions.clone());
        let numbers = shard.line_ends_in(start..end);
        let number = Some(numbers.start + (feed - piece.line)).filter(|it| numbers.contains(it));
        piece.offset + number.map_or(end, |it| (shard.line_end(it) + 1).clamp(start, end)) - start
    }
}
