//! The records of FASTA, and their bases as bits by the `--ones` set.
//!
//! The crates for FASTA hold a record or a line in memory, and either may be a whole chromosome.

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};

use crate::error::Part;
use crate::input::byte_set::ByteSet;
use crate::input::gather::names::Names;
use crate::input::gather::sink::Indexes;
use crate::input::show::quote;
use crate::input::source::Source;
use crate::input::tables::rows::Rows;

/// Few enough bytes that the steps on them stay in the L1 cache.
const PIECE: usize = 16 << 10;

pub const NO_RECORDS: &str = "there are no records; each starts with a line like >name";

pub fn read(source: &mut Source, ones: &ByteSet, indexes: &mut Indexes) -> Result<()> {
    let (mut rows, mut names) = (Rows::new(source), Names::default());
    let (mut records, mut packed) = (Records::default(), Vec::new());
    while let Some((name, line)) = records.next_header(&mut rows)? {
        let index = names.add(name).with_context(|| Part::Line(line))?;
        indexes.add(&names.all[index], |bits| {
            records.read_bases(&mut rows, |bases| {
                ones.pack(bases, &mut packed);
                bits.push(&packed, 0..bases.len() as u64)
            })
        })?;
    }
    ensure!(!names.all.is_empty(), NO_RECORDS);
    Ok(())
}

/// Reads a header and its bases in turn.
#[derive(Default)]
pub struct Records {
    staged: Vec<u8>,
}

#[inline]
fn is_base(byte: u8) -> bool {
    byte.is_ascii_graphic() & (byte != b'>') & (byte != b';') & (byte != b'#')
}

impl Records {
    /// The name of the next record, and its line.
    pub fn next_header(&mut self, rows: &mut Rows) -> Result<Option<(&[u8], u64)>> {
        loop {
            let line = rows.line;
            let Some(text) = rows.text.peek_line()? else { return Ok(None) };
            match text.trim_ascii() {
                [] | [b';' | b'#', ..] => rows.pass_line(None)?,
                [b'>', title @ ..] => {
                    let name = title.trim_ascii().split(u8::is_ascii_whitespace).next();
                    name.unwrap_or_default().clone_into(&mut self.staged);
                    rows.pass_line(None)?;
                    return Ok(Some((&self.staged, line)));
                }
                [b'@', ..] => {
                    bail!("line {line}: this looks like FASTQ; convert it, as with seqtk seq -a")
                }
                text => bail!(
                    "line {line}: {} is not a header; start the record with a line like >name",
                    quote(text)
                ),
            }
        }
    }

    /// Gives `take` the bases up to the next header, in pieces.
    pub fn read_bases(
        &mut self,
        rows: &mut Rows,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        // Whether the line in hand has had bases.
        let mut is_inside = false;
        loop {
            let text = rows.text.fill_buf()?;
            let text = &text[..text.len().min(PIECE)];
            let text = &text[..memchr::memchr3(b'>', b';', b'#', text).unwrap_or(text.len())];
            let (len, lines) = (text.len(), self.stage(text, rows.line)?);
            if let Some(&last) = text.iter().rfind(|&&byte| byte == b'\n' || is_base(byte)) {
                is_inside = last != b'\n';
            }
            take(&self.staged)?;
            rows.text.advance(len);
            rows.line += lines;
            match *rows.text.peek(1)? {
                [byte @ (b'>' | b';' | b'#')] if is_inside => bail!(
                    "line {}: {} stands among the bases; put a line end before it",
                    rows.line,
                    quote([byte])
                ),
                [b';' | b'#'] => rows.pass_line(None)?,
                [] | [b'>'] => return Ok(()),
                _ => {}
            }
        }
    }

    /// Joins the bases of `text`, which starts on `line`, and counts its line ends.
    fn stage(&mut self, text: &[u8], line: u64) -> Result<u64> {
        self.staged.clear();
        let (mut start, mut lines) = (0, 0);
        for end in memchr::memchr_iter(b'\n', text) {
            self.staged.extend_from_slice(&text[start..end]);
            (start, lines) = (end + 1, lines + 1);
        }
        self.staged.extend_from_slice(&text[start..]);
        if !self.staged.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
            if let Some(at) =
                text.iter().position(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace())
            {
                let line = line + memchr::memchr_iter(b'\n', &text[..at]).count() as u64;
                bail!("line {line}: {} is not a base; remove it", quote([text[at]]));
            }
            self.staged.retain(u8::is_ascii_graphic);
        }
        Ok(lines)
    }
}
