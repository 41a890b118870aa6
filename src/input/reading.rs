//! Unpacks an input, settles its format, and hands it to the reader of that format.

use std::path::Path;

use anyhow::{Context, Result};

use super::compression::{self, Layers};
use super::failure::refuse;
use super::formats::{
    bed, bytes, fasta, intervals, npy, positions, raw, roaring, sdsl, simple_sds, text,
};
use super::gather::sink::{Bits, Indexes};
use super::gather::target::Target;
use super::guess;
use super::guess::ending::Ending;
use super::options::{BitOrder, Format, Options};
use super::source::{Seekable, Source};
use crate::error::Message;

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
    pub notes: Vec<Message>,
}

/// The format in words, and the notes.
pub type Report = (String, Vec<Message>);

impl<'a> Reading<'a> {
    pub fn start(
        source: Source<'a>,
        file: Option<Seekable>,
        name: &Path,
        options: &'a Options,
    ) -> Result<Self> {
        let (mut source, layers) = compression::unpack(source, options.compression)?;
        let (ending, mut notes) = (Ending::of(&name.to_string_lossy()), Vec::new());
        let (format, wrapper) = guess::format::settle(&mut source, &ending, options, &mut notes)?;
        let file = file.filter(|_| layers.names.is_empty());
        Ok(Self { format, wrapper, source, file, options, ending, layers, notes })
    }

    /// Whether the input holds a named index for each chromosome or record.
    pub fn has_names(&self) -> bool {
        matches!(self.format, Format::Bed | Format::Fasta)
    }

    pub fn read_named(mut self, indexes: &mut Indexes) -> Result<Report> {
        match &self.options.ones {
            Some(ones) => fasta::read(&mut self.source, ones, indexes)?,
            None => self.notes.extend(bed::read(&mut self.source, self.options, indexes)?),
        }
        self.finish()
    }

    pub fn read_one(mut self, target: Target) -> Result<Report> {
        let (source, options, is_sheet) = (&mut self.source, self.options, self.ending.is_sheet());
        let mut all = Bits::new(target, options.len)?;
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
                refuse!((self.format.name()) " gives many named indexes, which one builder "
                    "cannot take")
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
    anyhow::bail!(
        "this is Parquet, and the cargo feature `parquet` is off; turn it on, or save the column as CSV"
    )
}
