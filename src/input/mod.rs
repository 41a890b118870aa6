//! Turns a file, as its users save it, into bits.
//!
//! [`read`] is the entry point.

mod bytes;
mod compression;
mod detect;
mod npy;
mod npy_header;
mod options;
mod positions;
mod raw;
mod roaring;
mod sdsl;
mod show;
mod simple_sds;
mod sink;
mod source;
mod text;
mod tokenizer;

use std::io::Read;

use anyhow::{Result, bail, ensure};

pub use self::bytes::ByteSet;
pub use self::options::{BitOrder, Column, Compression, Format, Options};
pub use self::show::{count, escape, grouped, shorten};
pub use self::sink::Sink;
pub use self::tokenizer::{Queries, parse_argument, read_queries};

use self::sink::Bits;
use self::source::Source;

/// How an input was read.
#[derive(Debug)]
pub struct Summary {
    /// The format in words, such as `gzip, raw (lsb first)`.
    pub reading: String,
    /// What the user should know of guesses, skipped lines and padding.
    pub notes: Vec<String>,
}

/// Reads all of an input and gives its bits to `sink`.
///
/// Only the ending of `name` matters. `size` is the number of bytes in
/// `reader`, which a pipe does not know. Errors do not name the file.
pub fn read(
    options: &Options,
    name: &str,
    size: Option<u64>,
    reader: &mut dyn Read,
    sink: &mut dyn Sink,
) -> Result<Summary> {
    let given = options.implied_format()?;
    let mut bits = Bits::new(sink, options.len)?;
    let (mut source, mut steps) = compression::unpack(Source::new(reader, size), options)?;
    let packed = !steps.is_empty();
    let ending = detect::Ending::of(name);
    let format = match given {
        Some(format) => format,
        None => detect::format(&mut source, ending, options, &mut bits.notes)?,
    };
    let is_npy = source.peek(npy_header::MAGIC.len())?.starts_with(npy_header::MAGIC);
    if is_npy && matches!(format, Format::Raw | Format::Positions) {
        steps.push("npy");
    }
    match format {
        Format::Raw if is_npy => npy::read_packed(&mut source, options, &mut bits)?,
        Format::Positions if is_npy => npy::read_positions(&mut source, options, &mut bits)?,
        Format::Text | Format::Sdsl | Format::SimpleSds | Format::Roaring if is_npy => {
            bail!("this is a NumPy array, not {}; use --format npy", format.name())
        }
        Format::Raw => raw::read(&mut source, options, &mut bits)?,
        Format::Text => text::read(&mut source, ending, options, &mut bits)?,
        Format::Positions => positions::read(&mut source, ending, options, &mut bits)?,
        Format::Bytes => bytes::read(&mut source, options, &mut bits)?,
        Format::Npy => npy::read_bits(&mut source, &mut bits)?,
        Format::Sdsl => sdsl::read(&mut source, options, &mut bits)?,
        Format::SimpleSds => simple_sds::read(&mut source, &mut bits)?,
        Format::Roaring => roaring::read(&mut source, &mut bits)?,
    }
    if is_npy && format == Format::Bytes {
        bits.notes.push("this is a NumPy file, and --ones reads its header too".into());
    }
    if packed {
        // The checksum is at the end, and covers the bits that --len kept.
        source.skip(u64::MAX)?;
    }
    steps.push(match (format, options.bit_order) {
        (Format::Raw, Some(BitOrder::Msb)) => "raw (msb first)",
        (Format::Raw, _) => "raw (lsb first)",
        _ => format.name(),
    });
    Ok(Summary { reading: steps.join(", "), notes: bits.finish()? })
}

/// Checks that a file is packed bits as it stands, as the bits of a sidecar
/// must be, and returns the notes on that reading.
pub fn check_in_place(options: &Options, name: &str, bytes: &[u8]) -> Result<Vec<String>> {
    const WHY: &str = "--sidecar needs raw bits that can be used where they are";
    let mut notes = Vec::new();
    let source = Source::new(bytes, Some(bytes.len() as u64));
    let (mut source, steps) = compression::unpack(source, options)?;
    if let Some(step) = steps.first() {
        bail!("this is {step} data, and {WHY}; unpack it, or add --compression none");
    }
    if bytes.starts_with(npy_header::MAGIC) {
        ensure!(
            options.offset.is_some(),
            "this is a NumPy file, and {WHY}; leave out --sidecar, or skip the header of \
             packed bits with --offset"
        );
        notes.push("with --sidecar, --offset counts the NumPy header too".into());
    }
    if options.implied_format()?.is_none() {
        let format = detect::format(&mut source, detect::Ending::of(name), options, &mut notes)?;
        ensure!(
            format == Format::Raw,
            "this looks like {}, and {WHY}; leave out --sidecar, or add --format raw",
            format.name()
        );
    }
    Ok(notes)
}
