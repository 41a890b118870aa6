//! Hands an input to the reader of its format.

use anyhow::{Result, bail, ensure};

use super::ending::Ending;
use super::options::{BitOrder, Format, Options};
use super::sink::{Bits, Sink};
use super::source::Source;
use super::{
    bytes, compression, detect, npy, npy_header, positions, raw, roaring, sdsl, simple_sds, text,
};

/// Gives all of an input's bits to `sink`, and returns the format in words and the notes.
pub fn read(
    source: Source,
    name: &str,
    options: &Options,
    sink: &mut dyn Sink,
) -> Result<(String, Vec<String>)> {
    let given = options.implied_format()?;
    let mut bits = Bits::new(sink, options.len)?;
    let (mut source, mut steps) = compression::unpack(source, options)?;
    let packed = !steps.is_empty();
    let ending = Ending::of(name);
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
    Ok((steps.join(", "), bits.finish()?))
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
        let format = detect::format(&mut source, Ending::of(name), options, &mut notes)?;
        ensure!(
            format == Format::Raw,
            "this looks like {}, and {WHY}; leave out --sidecar, or add --format raw",
            format.name()
        );
    }
    Ok(notes)
}
