//! Unpacks gzip and zstd, and refuses the containers that we do not open.

use std::io::{self, Read};

use anyhow::{Result, bail};

use super::options::{Compression, Options};
use super::source::Source;

/// A file that was compressed twice by accident is common; a deeper one is a trap.
const MOST_LAYERS: usize = 3;

const INDEX_MAGIC: &[u8] = b"\x89SPD\r\n\x1a\n";

/// Returns the unpacked input, and the name of each layer that came off.
pub fn unpack<'a>(
    mut source: Source<'a>,
    options: &Options,
) -> Result<(Source<'a>, Vec<&'static str>)> {
    let mut layers = Vec::new();
    loop {
        let compression = match options.compression {
            Compression::Auto => recognise(source.peek(10)?)?,
            forced if layers.is_empty() => forced,
            _ => Compression::None,
        };
        let from_file = source.left().is_some();
        let decoder: Box<dyn Read> = match compression {
            Compression::Auto | Compression::None => return Ok((source, layers)),
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
            Compression::Zstd => Box::new(zstd::Decoder::with_buffer(source)?),
        };
        if layers.len() == MOST_LAYERS {
            bail!("this is compressed more than {MOST_LAYERS} times over; unpack it first");
        }
        let name = compression.name();
        layers.push(name);
        source = Source::new(Explained { name, decoder }, None);
        if from_file {
            source.measure()?;
        }
    }
}

fn recognise(head: &[u8]) -> Result<Compression> {
    let (what, remedy) = match head {
        [0x1f, 0x8b, 8, ..] => return Ok(Compression::Gzip),
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            return Ok(Compression::Zstd);
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("compressed with xz", "pipe it in: xz -dc FILE | spider-index build - OUTPUT")
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => {
            ("compressed with bzip2", "pipe it in: bzip2 -dc FILE | spider-index build - OUTPUT")
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => (
            "a zip archive, as .npz and .xlsx files are",
            "unzip the one file that you want, or save the sheet as CSV",
        ),
        _ if head.starts_with(INDEX_MAGIC) => {
            ("already an index", "get its bits with spider-index export")
        }
        _ => return Ok(Compression::None),
    };
    bail!("this is {what}; {remedy}. To read its bytes as they are, add --compression none")
}

/// Says which layer an error is from, and how to do without that layer.
struct Explained<R> {
    name: &'static str,
    decoder: R,
}

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(format!(
                "cannot unpack it as {}, so it may be cut short or damaged ({error}); if it is \
                 not compressed, add --compression none",
                self.name
            )),
        })
    }
}
