//! A buffered reader that can look ahead, and that knows its size if it has one.

use std::io::{self, BufRead, ErrorKind, Read, Seek};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::failure::require;
use super::show::count;
use crate::error::message;

/// Large enough to make a system call cheap, small enough to stay in the L2 cache.
pub const CAPACITY: usize = 256 << 10;

/// How far detection and the checks on a line look ahead.
pub const HEAD: usize = 64 << 10;

pub trait ReadAndSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadAndSeek for T {}

/// A file, and where in it an input lies.
pub type Seekable = (Box<dyn ReadAndSeek>, Range<u64>);

/// Where an input lies, for a format that is not read from front to back.
#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub enum Place {
    File(Seekable),
    /// A folder, and its parts in their order.
    Folder(PathBuf, Vec<PathBuf>),
}

/// A reader that is a function.
pub struct ReadBy<F>(pub F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadBy<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0(out)
    }
}

pub struct Source<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    ended: bool,
    /// The bytes not yet consumed.
    left: Option<u64>,
}

impl<'a> Source<'a> {
    pub fn new(reader: impl Read + 'a, size: Option<u64>) -> Self {
        let buffer = vec![0; CAPACITY].into();
        Self { reader: Box::new(reader), buffer, start: 0, end: 0, ended: false, left: size }
    }

    /// The bytes still to come. A pipe does not know.
    pub fn left(&self) -> Option<u64> {
        self.left
    }

    /// Learns the size of a stream that is short enough to be looked at whole.
    pub fn measure(&mut self) -> io::Result<()> {
        let seen = self.peek(CAPACITY)?.len();
        if self.ended {
            self.left = Some(seen as u64);
        }
        Ok(())
    }

    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads once, keeping what is buffered. Says whether anything came.
    pub fn read_more(&mut self) -> io::Result<bool> {
        if self.start == self.end || self.end > CAPACITY - HEAD {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        while !self.ended && self.end < CAPACITY {
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(read) => {
                    self.end += read;
                    return Ok(true);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(false)
    }

    /// The next `len` bytes, or fewer if the input or [`CAPACITY`] ends first.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.buffered().len() < len && self.read_more()? {}
        Ok(&self.buffered()[..len.min(self.end - self.start)])
    }

    /// Whether it starts as gzip or zstd do. To look further would keep a person waiting who has
    /// typed one short line.
    pub fn may_be_packed(&mut self) -> io::Result<bool> {
        Ok(self.peek(1)? == [0x1f] || self.peek(2)? == [0x28, 0xb5])
    }

    /// The next line without its end, cut to [`HEAD`] bytes. It never waits
    /// for more than that line.
    pub fn peek_line(&mut self) -> io::Result<Option<&[u8]>> {
        let mut searched = 0;
        loop {
            let seen = self.buffered().len().min(HEAD);
            if let Some(at) = memchr::memchr(b'\n', &self.buffered()[searched..seen]) {
                return Ok(Some(&self.buffered()[..searched + at]));
            }
            searched = seen;
            if seen == HEAD || !self.read_more()? {
                return Ok((seen > 0).then(|| &self.buffered()[..seen]));
            }
        }
    }

    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.start += len;
        self.left = self.left.map(|left| left.saturating_sub(len as u64));
    }

    /// Reads a little-endian word of a header.
    pub fn word(&mut self, what: &str) -> Result<u64> {
        let Some(word) = word_at(self.peek(8)?, 0) else {
            bail!("the file is cut short: it ends before its {what}");
        };
        self.advance(8);
        Ok(word)
    }

    /// Checks a length field against the file, before anything relies on it.
    pub fn require(&self, bytes: u64) -> Result<()> {
        match self.left {
            Some(left) if left < bytes => Err(cut_short(bytes, left)),
            _ => Ok(()),
        }
    }

    /// Hands over exactly `bytes` bytes, in whole numbers of `unit`.
    pub fn for_each_chunk(
        &mut self,
        bytes: u64,
        unit: usize,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        while done < bytes {
            self.peek(unit)?;
            let seen = (self.buffered().len() as u64).min(bytes - done) as usize;
            let whole = seen - seen % unit;
            if whole == 0 {
                return Err(cut_short(bytes, done + seen as u64));
            }
            take(&self.buffered()[..whole])?;
            self.advance(whole);
            done += whole as u64;
        }
        Ok(())
    }

    /// Refuses bytes after the end of `what`: they would be dropped unseen.
    pub fn expect_end(&mut self, what: &str) -> Result<()> {
        require!(self.peek(1)?.is_empty(), "more data follows the end of the {what}; save it in "
            "a file of its own, or choose another " {format});
        Ok(())
    }
}

/// The little-endian word that is `index` words into `bytes`.
pub fn word_at(bytes: &[u8], index: u64) -> Option<u64> {
    let word = bytes.as_chunks().0.get(usize::try_from(index).ok()?)?;
    Some(u64::from_le_bytes(*word))
}

fn cut_short(expected: u64, found: u64) -> anyhow::Error {
    message!("the file is cut short, or needs another " {format} ": its header promises "
        (count(expected, "byte")) " of data, but it has " (count(found, "byte")))
    .into()
}

impl Read for Source<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(out)?;
        self.advance(read);
        Ok(read)
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    fn consume(&mut self, len: usize) {
        self.advance(len);
    }
}
