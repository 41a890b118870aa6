//! Unpacks an input, settles its format, and hands it to the reader of that format.

use std::io;
use std::path::Path;

use anyhow::{Result, ensure};

use super::by_value::{ByValue, of_input};
use super::compression::{self, Layers};
use super::failure::{refuse, require};
#[cfg(feature = "parquet")]
use super::formats::parquet;
use super::formats::{
    bytes, fasta, genome, intervals, npy, positions, raw, roaring, sdsl, sequence, simple_sds,
    text, values,
};
use super::gather::sequence::Sequence;
use super::gather::sink::{Bits, Indexes};
use super::guess::ending::Ending;
use super::options::{BitOrder, Format, Options};
use super::source::{Place, Source};
use super::watch::Tell;
use crate::bits::builder::{BuildOptions, Builder};
use crate::error::Message;

/// An input whose format is known.
pub struct Reading<'a> {
    pub format: Format,
    /// The format of the file that wraps raw bits, positions or intervals.
    wrapper: Option<Format>,
    source: Source<'a>,
    /// The same bytes, if they lie in a file as they are.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    place: Option<Place>,
    options: &'a Options,
    ending: Ending,
    layers: Layers,
    pub notes: Vec<Message>,
}

/// The format in words, and the notes.
pub type Report = (String, Vec<Message>);

/// Finds the format and its wrapper, and adds notes on that.
pub type Settle =
    fn(&mut Source, &Ending, &Options, &mut Vec<Message>) -> Result<(Format, Option<Format>)>;

impl<'a> Reading<'a> {
    pub fn start(
        source: Source<'a>,
        place: Option<Place>,
        name: &Path,
        options: &'a Options,
        settle: Settle,
    ) -> Result<Self> {
        let (mut source, layers) = compression::unpack(source, options.compression)?;
        let (ending, mut notes) = (Ending::of(&name.to_string_lossy()), Vec::new());
        let (format, wrapper) = settle(&mut source, &ending, options, &mut notes)?;
        let is_parquet = [Some(format), wrapper].contains(&Some(Format::Parquet));
        ensure!(
            cfg!(feature = "parquet") || !is_parquet,
            "this is Parquet, and the cargo feature `parquet` is off; turn it on, or save the column as CSV"
        );
        ensure!(
            !matches!(place, Some(Place::Folder(..))) || (is_parquet && layers.names.is_empty()),
            "this is a folder, which is read only as parts of Parquet; name a file"
        );
        let place = place.filter(|_| layers.names.is_empty());
        Ok(Self { format, wrapper, source, place, options, ending, layers, notes })
    }

    pub fn read_named(mut self, indexes: &mut Indexes) -> Result<Report> {
        match &self.options.ones {
            Some(ones) => fasta::read(&mut self.source, ones, indexes)?,
            None => self.notes.extend(genome::read(
                &mut self.source,
                self.format,
                self.options,
                indexes,
            )?),
        }
        self.finish()
    }

    pub fn read_one(
        mut self,
        builder: &mut Builder,
        variant: BuildOptions,
        tell: Tell,
    ) -> Result<Report> {
        let (source, options, is_sheet) = (&mut self.source, self.options, self.ending.is_sheet());
        require!(!options.by_value, {by_value = true} " gives many indexes, which one builder cannot take");
        let mut all = Bits::new(builder, variant, tell, options.len)?;
        let bits = &mut all;
        match (self.format, self.wrapper) {
            #[cfg(feature = "parquet")]
            (Format::Parquet, _) => {
                parquet::read_bits(seekable(self.place.take(), source, options)?, options, bits)?
            }
            #[cfg(feature = "parquet")]
            (_, Some(Format::Parquet)) => parquet::read_positions(
                seekable(self.place.take(), source, options)?,
                options,
                bits,
            )?,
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
            _ => {
                refuse!((self.format.name()) " gives many named indexes, which one builder "
                    "cannot take")
            }
        }
        self.notes.extend(all.finish()?);
        self.finish()
    }

    pub fn read_sequence(mut self) -> Result<(Sequence, Report)> {
        let (source, options, mut values) =
            (&mut self.source, self.options, Sequence::U8(Vec::new()));
        match self.format {
            Format::Bytes => values = sequence::read_bytes(source)?,
            Format::Npy => sequence::read_npy(source, |number| values.push(number))?,
            Format::Text => {
                let is_sheet = self.ending.is_sheet();
                self.notes.extend(sequence::read_text(source, is_sheet, options, &mut values)?);
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => {
                let place = seekable(self.place.take(), source, options)?;
                self.notes.extend(parquet::read_sequence(place, options, &mut values)?);
            }
            format => refuse!((format.name()) " holds bits, not a sequence of values"),
        }
        Ok((values, self.finish()?))
    }

    #[cfg_attr(not(feature = "parquet"), allow(unused_variables))]
    pub fn read_values(mut self, column: &mut ByValue, tell: Tell) -> Result<Report> {
        let (source, options) = (&mut self.source, self.options);
        match self.format {
            #[cfg(feature = "parquet")]
            Format::Parquet => {
                let place = seekable(self.place.take(), source, options)?;
                self.notes.extend(parquet::read_values(place, options, column, tell)?);
            }
            Format::Npy => sequence::read_npy(source, |number| {
                column.push_integer(number).map(drop).map_err(of_input)
            })?,
            _ => self.notes.extend(values::read(source, options, column)?),
        }
        self.notes.extend(column.note());
        self.finish()
    }

    fn finish(mut self) -> Result<Report> {
        if !self.layers.names.is_empty() {
            // The checksum is at the end, and covers the bits that --len kept.
            io::copy(&mut self.source, &mut io::sink())?;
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

/// The `place` of an input, or else that of a copy.
#[cfg(feature = "parquet")]
fn seekable(place: Option<Place>, source: &mut Source, options: &Options) -> Result<Place> {
    place.map(Ok).unwrap_or_else(|| {
        let mut copy = options.scratch_file();
        let len = anyhow::Context::context(
            io::copy(source, &mut copy),
            "cannot copy it to a scratch file",
        )?;
        Ok(Place::File((Box::new(copy), 0..len)))
    })
}
