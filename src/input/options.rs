//! The flags that say how to read an input, and which of them go together.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, ensure};

use super::byte_set::ByteSet;
use crate::error::{Error, by_name};

/// A way of storing bits in a file.
///
/// ```
/// use spider_index::input::Format;
///
/// assert_eq!("simple-sds".parse::<Format>()?, Format::SimpleSds);
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Packed bits, eight a byte.
    Raw,
    /// `0` and `1`, or `true` and `false`, written out.
    Text,
    /// The positions of the ones, in any order.
    Positions,
    /// A bit for each byte, by [`Options::ones`].
    Bytes,
    /// A NumPy array with an element for each bit.
    Npy,
    /// A bit vector of sdsl-lite.
    Sdsl,
    /// A `RawVector` or `BitVector` of simple-sds.
    SimpleSds,
    /// A Roaring bitmap in its portable form.
    Roaring,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] = &[
        Self::Raw,
        Self::Text,
        Self::Positions,
        Self::Bytes,
        Self::Npy,
        Self::Sdsl,
        Self::SimpleSds,
        Self::Roaring,
    ];

    /// The value of `--format`, which `parse` reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Text => "text",
            Self::Positions => "positions",
            Self::Bytes => "bytes",
            Self::Npy => "npy",
            Self::Sdsl => "sdsl",
            Self::SimpleSds => "simple-sds",
            Self::Roaring => "roaring",
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name("format", name, Self::ALL, Self::name)
    }
}

/// Which bit of a packed byte comes first.
///
/// ```
/// use spider_index::input::BitOrder;
///
/// assert_eq!("msb".parse::<BitOrder>()?, BitOrder::Msb);
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    /// The least significant, as in an array of words.
    Lsb,
    /// The most significant, as `numpy.packbits` writes.
    Msb,
}

impl BitOrder {
    /// The value of `--bit-order`, which `parse` reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lsb => "lsb",
            Self::Msb => "msb",
        }
    }
}

impl FromStr for BitOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name("bit order", name, &[Self::Lsb, Self::Msb], Self::name)
    }
}

/// How an input is packed.
///
/// ```
/// use spider_index::input::Compression;
///
/// assert_eq!("auto".parse::<Compression>()?, Compression::default());
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// As its magic number says.
    #[default]
    Auto,
    /// Not at all, whatever it starts with.
    None,
    /// By gzip or bgzip.
    Gzip,
    /// By zstd.
    Zstd,
}

impl Compression {
    /// Every choice.
    pub const ALL: &'static [Self] = &[Self::Auto, Self::None, Self::Gzip, Self::Zstd];

    /// The value of `--compression`, which `parse` reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::None => "none",
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name("compression", name, Self::ALL, Self::name)
    }
}

/// One column of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    Name(String),
    /// Counted from 0, though the flag counts from 1.
    Index(usize),
}

impl Column {
    /// Columns count from 1, which leaves `0` free to be the name that pandas
    /// gives to a column that has none.
    pub fn parse(flag: &str) -> Self {
        match flag.parse::<u32>() {
            Ok(number @ 1..) => Self::Index(number as usize - 1),
            _ => Self::Name(flag.trim().to_owned()),
        }
    }
}

/// How to read an input. Each field but the last is the flag of `spider-index build` that has
/// its name, and messages call it by that flag.
///
/// ```
/// use spider_index::input::{Format, Options};
///
/// let mut options = Options::default();
/// options.one_based = true;
/// assert!(options.check().is_ok());
/// options.format = Some(Format::Raw);
/// assert!(options.check().is_err());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format, if the other options and the input itself are not to decide it.
    pub format: Option<Format>,
    /// Which bit of a raw byte is first. The default is the least significant.
    pub bit_order: Option<BitOrder>,
    /// The bytes that are ones.
    pub ones: Option<ByteSet>,
    /// Whether positions count from 1.
    pub one_based: bool,
    /// The length in bits, which cuts the input or pads it with zeros.
    pub len: Option<u64>,
    /// The bits to skip at the start of raw input.
    pub offset: Option<u64>,
    /// One column of a table: its name, or its number from 1.
    pub column: Option<String>,
    /// Whether the first row is a header, if that is not to be guessed.
    pub header: Option<bool>,
    /// How the input is compressed.
    pub compression: Compression,
    /// The folder for nameless scratch files. The default is the output's, or else the system's.
    pub scratch: Option<PathBuf>,
}

impl Options {
    /// Refuses options that do not go together, as reading does before it starts.
    pub fn check(&self) -> Result<(), Error> {
        self.implied_format().map(drop).map_err(|error| Error::invalid(error.to_string()))
    }

    /// The format that the flags name or imply. Flags that disagree are an error.
    pub(super) fn implied_format(&self) -> Result<Option<Format>> {
        let mut chosen = self.format.map(|format| (format!("--format {}", format.name()), format));
        for (given, flag, format) in [
            (self.ones.is_some(), "--ones", Format::Bytes),
            (self.bit_order.is_some(), "--bit-order", Format::Raw),
            (self.offset.is_some(), "--offset", Format::Raw),
            (self.one_based, "--one-based", Format::Positions),
        ] {
            if given {
                let (other, first) = chosen.get_or_insert((flag.to_owned(), format));
                let name = format.name();
                ensure!(*first == format, "{flag} is for {name} input; it cannot go with {other}");
            }
        }
        let Some((other, format)) = chosen else {
            return Ok(self.column.as_ref().map(|_| Format::Text));
        };
        for (given, flag) in [
            (self.column.is_some(), "--column"),
            (self.header == Some(true), "--header"),
            (self.header == Some(false), "--no-header"),
        ] {
            ensure!(
                !given || matches!(format, Format::Text | Format::Positions),
                "{flag} is for text and positions; it cannot go with {other}"
            );
        }
        ensure!(
            format != Format::Bytes || self.ones.is_some(),
            "--format bytes must know which bytes are ones; add --ones SET"
        );
        Ok(Some(format))
    }

    /// A scratch file that stays in memory while it is small.
    pub(super) fn scratch_file(&self) -> tempfile::SpooledTempFile {
        const IN_MEMORY: usize = 4 << 20;
        match &self.scratch {
            Some(folder) => tempfile::spooled_tempfile_in(IN_MEMORY, folder),
            None => tempfile::spooled_tempfile(IN_MEMORY),
        }
    }
}
