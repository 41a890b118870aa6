//! Gives any common text as UTF-8, with `\n` after every line.

use std::io::{self, BufRead, Read};

use crate::input::source::Source;

/// It reads no further than it must, since a person may be typing.
pub struct Decoder<'a, 'b> {
    source: &'a mut Source<'b>,
    /// The bytes in a code unit, 1 for UTF-8 and the older encodings, and whether it is big-endian.
    encoding: Option<(usize, bool)>,
    /// The last byte decoded, before line ends were changed.
    last: u8,
}

impl<'a, 'b> Decoder<'a, 'b> {
    pub fn new(source: &'a mut Source<'b>) -> Self {
        Self { source, encoding: None, last: b'\n' }
    }

    /// Goes by a byte-order mark, or by the zero half of an ASCII character.
    fn sniff(&mut self) -> io::Result<(usize, bool)> {
        let may_be_marked = matches!(self.source.peek(1)?, [0 | 0xef | 0xfe | 0xff]);
        self.source.peek(if may_be_marked { 4 } else { 2 })?;
        let (unit, big_endian, mark) = match self.source.buffered() {
            [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
            [0xff, 0xfe, 0, 0, ..] => (4, false, 4),
            [0, 0, 0xfe, 0xff, ..] => (4, true, 4),
            [0xff, 0xfe, ..] => (2, false, 2),
            [0xfe, 0xff, ..] => (2, true, 2),
            [1..0x80, 0, ..] => (2, false, 0),
            [0, 1..0x80, ..] => (2, true, 0),
            _ => (1, false, 0),
        };
        self.source.advance(mark);
        Ok(*self.encoding.insert((unit, big_endian)))
    }

    fn decode(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let (unit, big_endian) = self.encoding.map_or_else(|| self.sniff(), Ok)?;
        if unit == 1 {
            return self.source.read(out);
        }
        let code = |bytes: &[u8]| {
            let join = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
            if big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rfold(0, join) }
        };
        // The bytes of the character that `bytes` start with: two units for a surrogate pair.
        let size = |bytes: &[u8]| match bytes.get(..2).map(code) {
            Some(0xd800..0xdc00) => 4,
            _ => unit,
        };
        let first = size(self.source.peek(unit)?);
        self.source.peek(first)?;
        let (mut read, mut written) = (0, 0);
        let buffered = self.source.fill_buf()?;
        while read < buffered.len() {
            let (rest, size) = (&buffered[read..], size(&buffered[read..]));
            // A part of a character is left for the next read, unless it is all there is.
            if rest.len() < size && read > 0 {
                break;
            }
            let (code, len) = match (code(&rest[..unit.min(rest.len())]), rest.get(2..4).map(code))
            {
                (high, Some(low @ 0xdc00..0xe000)) if size > unit => {
                    (0x1_0000 + ((high - 0xd800) << 10) + (low - 0xdc00), 4)
                }
                (code, _) => (code, unit.min(rest.len())),
            };
            let c = char::from_u32(code).filter(|_| len >= unit);
            let c = c.unwrap_or(char::REPLACEMENT_CHARACTER);
            if written + c.len_utf8() > out.len() {
                if written == 0 {
                    // Saying that nothing was read would mean the end.
                    out[0] = b'?';
                    (read, written) = (len, 1);
                }
                break;
            }
            written += c.encode_utf8(&mut out[written..]).len();
            read += len;
        }
        self.source.advance(read);
        Ok(written)
    }

    /// Turns CRLF and CR into LF, and returns the new length.
    fn mend_line_ends(&mut self, text: &mut [u8]) -> usize {
        let mut previous = std::mem::replace(&mut self.last, text[text.len() - 1]);
        if previous != b'\r' && memchr::memchr(b'\r', text).is_none() {
            return text.len();
        }
        let mut len = 0;
        for at in 0..text.len() {
            let byte = text[at];
            text[len] = if byte == b'\r' { b'\n' } else { byte };
            len += usize::from((byte != b'\n') | (previous != b'\r'));
            previous = byte;
        }
        len
    }
}

impl Read for Decoder<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !out.is_empty() {
            let mut len = self.decode(out)?;
            if len == 0 {
                if matches!(self.last, b'\n' | b'\r') {
                    break;
                }
                (out[0], len) = (b'\n', 1);
            }
            if let len @ 1.. = self.mend_line_ends(&mut out[..len]) {
                return Ok(len);
            }
        }
        Ok(0)
    }
}
