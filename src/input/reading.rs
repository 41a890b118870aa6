//! Unpacks an input, settles its format, and hands it to the reader of that format.

use anyhow::{Context, Result, bail, ensure};

use super::compression::{self, Layers};
use super::formats::{
    bed, bytes, fasta, intervals, npy, npy_header, positions, raw, roaring, sdsl, simple_sds, text,
};
use super::gather::sink::{Bits, Indexes, Sink};
use super::guess::ending::Ending;
use super::guess::{foreign, format};
use super::options::{BitOrder, Format, Options};
use super::source::{HEAD, Seekable, Source};

/// An input whose format is known.
pub struct Reading<'a> {
    pub format: Format,
    /// The format of the file that wraps raw bits, positions or intervals.
    wrapper: Option<Format>,
    source: Source<'a>,
    /// The same bytes, if they lie in a file as they are.
    file: Option<Seekable>,
    options: &'a Options,
    ending: Ending,
    layers: Layers,
    notes: Vec<String>,
}

/// The format in words, and the notes.
pub type Report = (String, Vec<String>);

impl<'a> Reading<'a> {
    pub fn start(
        source: Source<'a>,
        file: Option<Seekable>,
        name: &str,
        options: &'a Options,
    ) -> Result<Self> {
        let given = options.implied_format()?;
        let (mut source, layers) = compression::unpack(source, options)?;
        let (ending, mut notes) = (Ending::of(name), Vec::new());
        // Bits that are taken as they come may be few and slow, so look no further than we must.
        let head =
            source.peek(if given == Some(Format::Raw) { npy_header::MAGIC.len() } else { 512 })?;
        let is_binary = !format::is_text(head);
        let has_three_columns = |line: &[u8]| line.split(|&byte| byte == b'\t').count() >= 3;
        if ending.as_str() == "bed"
            && options.one_based
            && (options.format, &options.column) == (None, &None)
            && head.split(|&byte| byte == b'\n').any(has_three_columns)
        {
            options.check_against(Format::Bed, "this file, which is bed")?;
        }
        let container = match head {
            _ if head.starts_with(npy_header::MAGIC) => Some(Format::Npy),
            [b'P', b'A', b'R', b'1', ..] if is_binary => Some(Format::Parquet),
            _ => None,
        };
        if is_binary
            && !matches!(
                given,
                Some(
                    Format::Raw
                        | Format::Bytes
                        | Format::Sdsl
                        | Format::SimpleSds
                        | Format::Roaring
                )
            )
        {
            foreign::refuse(head, ending.as_str())?;
        }
        let format = match (given, container) {
            (Some(format), _) | (_, Some(format)) => format,
            _ if options.column.is_some() => Format::Text,
            _ => format::format(&mut source, &ending, options, &mut notes)?,
        };
        if matches!(format, Format::Bed | Format::Parquet)
            || options.nulls.is_some()
            || options.column.is_some()
        {
            options.check_against(format, &format!("this file, which is {}", format.name()))?;
        }
        let wrapper = match (container, format) {
            (Some(Format::Npy), Format::Bytes) => {
                notes.push("this is a NumPy file, and --ones reads its header too".into());
                None
            }
            (Some(Format::Npy), Format::Raw | Format::Intervals) | (_, Format::Positions) => {
                container
            }
            (None, _) | (_, Format::Raw | Format::Bytes) => None,
            (Some(found), _) if found == format => None,
            (Some(found), _) => {
                let what = if found == Format::Npy { "a NumPy array" } else { "Parquet" };
                bail!("this is {what}, not {}; use --format {}", format.name(), found.name())
            }
        };
        if format == Format::Bytes && options.format.is_none() && fasta::fits(source.peek(HEAD)?) {
            notes.push("this looks like FASTA, whose headers and line ends were counted too; for just the bases, add --format fasta".into());
        }
        let file = file.filter(|_| layers.names.is_empty());
        Ok(Self { format, wrapper, source, file, options, ending, layers, notes })
    }

    /// Whether the input holds a named index for each chromosome or record.
    pub fn has_names(&self) -> bool {
        matches!(self.format, Format::Bed | Format::Fasta)
    }

    pub fn read_named(mut self, indexes: &mut dyn Indexes) -> Result<Report> {
        match &self.options.ones {
            Some(ones) => fasta::read(&mut self.source, ones, indexes)?,
            None => self.notes.extend(bed::read(&mut self.source, self.options, indexes)?),
        }
        self.finish()
    }

    pub fn read_one(mut self, sink: &mut dyn Sink) -> Result<Report> {
        let (source, options, is_sheet) = (&mut self.source, self.options, self.ending.is_sheet());
        let mut all = Bits::new(sink, options.len)?;
        let bits = &mut all;
        match (self.format, self.wrapper) {
            (Format::Parquet, _) | (_, Some(Format::Parquet)) => {
                let file = self.file.take().map_or_else(|| copy_to_scratch(source, options), Ok)?;
                read_parquet(file, self.format == Format::Positions, options, bits)?;
            }
            (Format::Raw, Some(_)) => npy::read_packed(source, options, bits)?,
            (Format::Positions, Some(_)) => npy::read_positions(source, options, bits)?,
            (Format::Intervals, Some(_)) => npy::read_intervals(source, options, bits)?,
            (Format::Raw, _) => raw::read(source, options, bits)?,
            (Format::Text, _) => text::read(source, is_sheet, options, bits)?,
            (Format::Positions, _) => positions::read(source, is_sheet, options, bits)?,
            (Format::Intervals, _) => intervals::read(source, options, bits)?,
            (Format::Bytes, _) => bytes::read(source, options, bits)?,
            (Format::Npy, _) => npy::read_bits(source, bits)?,
            (Format::Sdsl, _) => sdsl::read(source, options, bits)?,
            (Format::SimpleSds, _) => simple_sds::read(source, bits)?,
            (Format::Roaring, _) => roaring::read(source, bits)?,
            (Format::Bed | Format::Fasta, _) => {
                bail!(
                    "{} gives many named indexes, which one builder cannot take",
                    self.format.name()
                )
            }
        }
        self.notes.extend(all.finish()?);
        self.finish()
    }

    fn finish(mut self) -> Result<Report> {
        if !self.layers.names.is_empty() {
            // The checksum is at the end, and covers the bits that --len kept.
            self.source.skip(u64::MAX)?;
        }
        self.notes.extend(self.layers.note());
        let mut steps = self.layers.names;
        steps.extend(self.wrapper.map(Format::name));
        steps.push(match (self.format, self.options.bit_order) {
            (Format::Raw, Some(BitOrder::Msb)) => "raw (msb first)",
            (Format::Raw, _) => "raw (lsb first)",
            (format, _) => format.name(),
        });
        Ok((steps.join(", "), self.notes))
    }
}

fn copy_to_scratch(source: &mut Source, options: &Options) -> Result<Seekable> {
    let mut copy = options.scratch_file();
    let len = std::io::copy(source, &mut copy).context("cannot copy it to a scratch file")?;
    Ok((Box::new(copy), 0..len))
}

#[cfg(feature = "parquet")]
use super::formats::parquet::read as read_parquet;

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: Seekable, _: bool, _: &Options, _: &mut Bits) -> Result<()> {
    bail!(
        "this is Parquet, and the cargo feature `parquet` is off; turn it on, or save the column as CSV"
    )
}

/// Checks that a file is packed bits as it stands, as the bits of a sidecar must be, and returns
/// the notes on that reading.
pub fn check_in_place(options: &Options, name: &str, bytes: &[u8]) -> Result<Vec<String>> {
    const WHY: &str = "--sidecar needs raw bits that can be used where they are";
    let source = || Source::new(bytes, Some(bytes.len() as u64));
    if let Some(layer) = compression::unpack(source(), options)?.1.names.first() {
        bail!("this is {layer} data, and {WHY}; unpack it, or add --compression none");
    }
    let Reading { format, mut notes, .. } = Reading::start(source(), None, name, options)?;
    if bytes.starts_with(npy_header::MAGIC) {
        ensure!(
            options.offset.is_some(),
            "this is a NumPy file, and {WHY}; leave out --sidecar, or skip the header of packed \
             bits with --offset"
        );
        notes.push("with --sidecar, --offset counts the NumPy header too".into());
    }
    ensure!(
        format == Format::Raw,
        "this looks like {}, and {WHY}; leave out --sidecar, or add --format raw",
        format.name()
    );
    Ok(notes)
}
