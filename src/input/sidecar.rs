//! An input whose bits stay where they are.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;

use super::failure::{convert, require};
use super::formats::npy_header;
use super::guess::format::settle;
use super::guess::magic;
use super::options::{BitOrder, Compression, Format, Options};
use super::reading::Reading;
use super::show::count;
use super::source::Source;
use crate::error::{Error, Message, message};

/// The range of a file's `bytes` to give to [`Builder::sidecar`](crate::Builder::sidecar), and the
/// notes on that reading. It refuses a file that is not packed bits as it stands.
///
/// ```
/// use spider_index::input::{Options, sidecar_range};
///
/// let mut options = Options::default();
/// options.offset = Some(3);
/// assert_eq!(sidecar_range(&[0x0b, 0x02], "a.bits", &options)?.0, 3..16);
/// assert!(sidecar_range(b"0,1,1,0", "a.csv", &Options::default()).is_err());
/// # Ok::<(), spider_index::Error>(())
/// ```
pub fn sidecar_range(
    bytes: &[u8],
    name: impl AsRef<Path>,
    options: &Options,
) -> Result<(Range<u64>, Vec<Message>), Error> {
    let as_raw = Options { format: options.format.or(Some(Format::Raw)), ..options.clone() };
    let is_packed = matches!(options.compression, Compression::Gzip | Compression::Zstd);
    if is_packed || as_raw.format != Some(Format::Raw) || as_raw.check().is_err() {
        return Err(Error::invalid(message!({sidecar = true} " uses the input as it is, so that "
            "must be an uncompressed file of raw bits")));
    } else if options.bit_order == Some(BitOrder::Msb) {
        return Err(Error::invalid(
            message!({sidecar = true} " needs the lowest bit first, so it "
            "cannot go with " {bit_order = "msb"}),
        ));
    }
    let name = name.as_ref();
    locate(bytes, name, options).map_err(|error| convert(error).in_file(Some(name)))
}

fn locate(bytes: &[u8], name: &Path, options: &Options) -> Result<(Range<u64>, Vec<Message>)> {
    let why =
        message!(", and " {sidecar = true} " needs raw bits that can be used where they are; ");
    if options.compression == Compression::Auto {
        let layer = magic::compression(bytes)?;
        require!(layer == Compression::None,
            "this is " (layer.name()) " data" (why) "unpack it, or add " {compression = "none"});
    }
    let source = Source::new(bytes, Some(bytes.len() as u64));
    let Reading { format, mut notes, .. } = Reading::start(source, None, name, options, settle)?;
    if bytes.starts_with(npy_header::MAGIC) {
        require!(options.offset.is_some(), "this is a NumPy file" (why) "leave out "
            {sidecar = true} ", or skip the header of packed bits with " {offset});
        notes.push(message!("with " {sidecar = true} ", " {offset} " counts the NumPy header too"));
    }
    require!(format == Format::Raw, "this looks like " (format.name()) (why) "leave out "
        {sidecar = true} ", or add " {format = "raw"});
    let (held, start) = (bytes.len() as u64 * 8, options.offset.unwrap_or(0));
    let end = options.len.map_or(held.max(start), |len| start.saturating_add(len));
    require!(end <= held, {offset} " and " {len} " reach past the file's " (count(held, "bit"))
        ", and a sidecar cannot pad it");
    Ok((start..end, notes))
}
