//! Standard output for bytes that come from an index, which a terminal must not obey.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

/// To a file or a pipe, it writes the bytes as they are. To a terminal, it writes control
/// characters and what is not UTF-8 as escapes, but for tabs and line ends.
pub struct Screen {
    out: BufWriter<StdoutLock<'static>>,
    is_terminal: bool,
    /// The start of a character, whose rest may come with the next write.
    waiting: Vec<u8>,
    is_inside_line: bool,
}

impl Screen {
    pub fn new() -> Self {
        let out = io::stdout().lock();
        let is_terminal = out.is_terminal();
        let out = BufWriter::with_capacity(64 << 10, out);
        Self { out, is_terminal, waiting: Vec::new(), is_inside_line: false }
    }

    /// A name is one line, so a terminal gets its tabs and line ends as escapes too.
    pub fn write_name(&mut self, name: &[u8]) -> io::Result<()> {
        if self.is_terminal {
            self.write_all(shown(name, b"").as_bytes())
        } else {
            self.write_all(name)
        }
    }

    /// Flushes. On a terminal, it ends the last line too.
    pub fn finish(mut self) -> io::Result<()> {
        if self.is_inside_line {
            self.write_all(b"\n")?;
        }
        self.flush()
    }
}

impl Write for Screen {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal || bytes.is_empty() {
            return self.out.write(bytes);
        }
        self.waiting.extend_from_slice(bytes);
        let ready = self.waiting.len() - unfinished(&self.waiting);
        let text = shown(self.waiting.drain(..ready).as_slice(), b"\t\n");
        self.is_inside_line = !bytes.ends_with(b"\n");
        self.out.write_all(text.as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// How many of the last bytes may be the start of a character, or of a CRLF.
fn unfinished(bytes: &[u8]) -> usize {
    let is_start = |len: &usize| match &bytes[bytes.len() - len..] {
        b"\r" => true,
        end => str::from_utf8(end).is_err_and(|error| error.error_len().is_none()),
    };
    (1..=bytes.len().min(3)).find(is_start).unwrap_or(0)
}

/// `bytes` as text that moves no cursor and turns no line around, but for the characters `kept`.
pub fn shown(bytes: &[u8], kept: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        let mut chars = chunk.valid().chars().peekable();
        while let Some(c) = chars.next() {
            let turns = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            let stands_for = if c == '\r' && chars.peek() == Some(&'\n') { '\n' } else { c };
            match turns || c.is_control() && !kept.contains(&(stands_for as u8)) {
                true => text.extend(c.escape_debug()),
                false => text.push(c),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
