//! Unpacks gzip and zstd, and refuses the containers that we do not open.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use anyhow::{Result, bail};
use flate2::bufread::GzDecoder;

use super::failure::inside;
use super::guess::magic;
use super::options::Compression;
use super::source::{ReadBy, Source};
use crate::error::{Message, message};

/// A file that was compressed twice by accident is common; a deeper one is a trap.
const MOST_LAYERS: usize = 3;

#[derive(Default)]
pub struct Layers {
    /// The name of each layer that came off.
    pub names: Vec<&'static str>,
    /// Whether the last member of gzip was a block of BGZF, and not the empty one that ends it.
    lacks_end: Rc<Cell<bool>>,
}

impl Layers {
    /// What the end of the input showed.
    pub fn note(&self) -> Option<Message> {
        let note =
            "this is BGZF without its end block, so it may be cut short; check it with bgzip -t";
        self.lacks_end.get().then(|| note.into())
    }
}

pub fn unpack<'a>(mut source: Source<'a>, given: Compression) -> Result<(Source<'a>, Layers)> {
    let mut layers = Layers::default();
    loop {
        let compression = match given {
            Compression::Auto => magic::compression(source.peek(10)?)?,
            forced if layers.names.is_empty() => forced,
            _ => Compression::None,
        };
        let from_file = source.left().is_some();
        let mut decoder: Box<dyn Read> = match compression {
            Compression::Auto | Compression::None => return Ok((source, layers)),
            Compression::Gzip => {
                let (member, lacks_end) = (Some(GzDecoder::new(source)), layers.lacks_end.clone());
                Box::new(Gzip { member, is_empty: true, lacks_end })
            }
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?;
                // As `zstd --long=31` needs.
                decoder.window_log_max(31.min(usize::BITS - 2))?;
                Box::new(decoder)
            }
        };
        if layers.names.len() == MOST_LAYERS {
            bail!("this is compressed more than {MOST_LAYERS} times over; unpack it first");
        }
        let name = compression.name();
        layers.names.push(name);
        let read = move |out: &mut [u8]| decoder.read(out).map_err(|error| explain(error, name));
        source = Source::new(ReadBy(read), None);
        if from_file {
            source.measure()?;
        }
    }
}

/// Every member of a gzip file. Zeros may follow them, as on tape and from `dd conv=sync`.
struct Gzip<'a> {
    member: Option<GzDecoder<Source<'a>>>,
    is_empty: bool,
    lacks_end: Rc<Cell<bool>>,
}

impl Read for Gzip<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !out.is_empty()) {
            if let read @ 1.. = member.read(out)? {
                self.is_empty = false;
                return Ok(read);
            }
            let extra = member.header().and_then(|header| header.extra());
            self.lacks_end
                .set(!self.is_empty && extra.is_some_and(|extra| extra.starts_with(b"BC")));
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.advance(zeros);
            }
            let has_more = !rest.buffered().is_empty();
            self.member = self
                .member
                .take()
                .filter(|_| has_more)
                .map(|member| GzDecoder::new(member.into_inner()));
            self.is_empty = true;
        }
        Ok(0)
    }
}

/// Says which layer an error is from, and how to do without that layer.
fn explain(error: io::Error, layer: &str) -> io::Error {
    if error.raw_os_error().is_some() || inside(&error).is_some() {
        return error;
    }
    io::Error::other(message!("cannot unpack it as {layer}, so it may be cut short or damaged "
        "({error}); if it is not compressed, add " {compression = "none"}))
}
