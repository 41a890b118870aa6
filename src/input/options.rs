//! The flags that say how to read an input, and which of them go together.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::Result;

use super::byte_set::ByteSet;
use super::failure::{describe, refuse, require};
use crate::error::{Error, Message, Part, by_name, message};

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
    /// A Roaring bitmap in its portable form, of 32 or 64 bits.
    Roaring,
    /// Pairs of start and end, in any order.
    Intervals,
    /// BED, or another table of chromosomes, starts and ends. It gives a named index for each
    /// chromosome.
    Bed,
    /// A bit for each base, by [`Options::ones`]. It gives a named index for each record.
    Fasta,
    /// One column of a Parquet file. Reading it needs the feature `parquet`.
    Parquet,
    /// The variants of VCF. It gives a named index for each chromosome.
    Vcf,
    /// The features of GFF3 or GTF. It gives a named index for each chromosome.
    Gff,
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
        Self::Intervals,
        Self::Bed,
        Self::Fasta,
        Self::Parquet,
        Self::Vcf,
        Self::Gff,
    ];

    /// The value of `--format`, which `parse` reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Text => "text",
            Self::Positions => "positions",
            Self::Bytes => "bytes",
            Self::Npy => "npy",
            Self::Sdsl => "sdsl",
            Self::SimpleSds => "simple-sds",
            Self::Roaring => "roaring",
            Self::Intervals => "intervals",
            Self::Bed => "bed",
            Self::Fasta => "fasta",
            Self::Parquet => "parquet",
            Self::Vcf => "vcf",
            Self::Gff => "gff",
        }
    }

    /// Whether it holds a named index for each chromosome or record.
    pub(super) fn has_names(self) -> bool {
        matches!(self, Self::Bed | Self::Vcf | Self::Gff | Self::Fasta)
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
    pub const fn name(self) -> &'static str {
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
    pub const fn name(self) -> &'static str {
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

/// How to read an input. Each field is the flag of `spider-index build` that has its name, and
/// messages call it by that flag.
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
    /// Whether positions count from 1, and an interval includes its end.
    pub one_based: bool,
    /// The length in bits, which cuts the input or pads it with zeros.
    pub len: Option<u64>,
    /// The bits to skip at the start of raw input.
    pub offset: Option<u64>,
    /// One column of a table: its name, or its number from 1.
    pub column: Option<String>,
    /// Whether to build an index for each value of the column, as [`ByValue`](super::ByValue) does.
    pub by_value: bool,
    /// The columns of a genome table's chromosome, start and end: their names, or their numbers
    /// from 1. Without the third, each row covers one base.
    pub columns: Option<Vec<String>>,
    /// Whether to read the blocks of BED12, and not the gaps between them.
    pub split: bool,
    /// Whether the first row is a header, if that is not to be guessed.
    pub header: Option<bool>,
    /// The bit that a missing value stands for. Without it, one is an error or gets a note.
    pub nulls: Option<bool>,
    /// A `chrom.sizes` or `.fai` file, which gives the order and the lengths of the chromosomes.
    pub genome: Option<PathBuf>,
    /// How the input is compressed.
    pub compression: Compression,
    /// The folder for nameless scratch files: the output's, or else the system's.
    pub(super) scratch: Option<PathBuf>,
}

impl Options {
    /// Refuses options that do not go together, as reading does before it starts.
    pub fn check(&self) -> Result<(), Error> {
        self.implied_format().map(drop).map_err(|error| Error::invalid(describe(&error)))
    }

    /// Each flag that is given and is not for every format: its name, the formats that take it,
    /// and whether it implies the first of them.
    fn flags(&self) -> impl Iterator<Item = (Part, &'static [Format], bool)> {
        use Format::{Bed, Bytes, Fasta, Gff, Intervals, Npy, Parquet, Positions, Raw, Text, Vcf};
        const TABLES: &[Format] = &[Text, Positions, Intervals, Bed];
        let option = |name| Part::Value(name, String::new());
        let header = Part::Switch("header", self.header == Some(true));
        let flags: [(_, (_, &[_], _)); _] = [
            (self.ones.is_some(), (option("ones"), &[Bytes, Fasta], true)),
            (self.bit_order.is_some(), (option("bit_order"), &[Raw], true)),
            (self.offset.is_some(), (option("offset"), &[Raw], true)),
            (self.genome.is_some(), (option("genome"), &[Bed, Vcf, Gff], true)),
            (self.columns.is_some(), (option("columns"), &[Bed], true)),
            (self.split, (Part::Switch("split", true), &[Bed], true)),
            (self.one_based, (Part::Switch("one_based", true), &[Positions, Intervals, Bed], true)),
            (self.column.is_some(), (option("column"), &[Text, Positions, Parquet], false)),
            (self.by_value, (Part::Switch("by_value", true), &[Text, Parquet, Npy], false)),
            (self.nulls.is_some(), (option("nulls"), &[Text, Parquet], false)),
            (self.header.is_some(), (header, TABLES, false)),
        ];
        flags.into_iter().filter(|(is_given, _)| *is_given).map(|(_, flag)| flag)
    }

    /// The format that the flags name or imply. Flags that disagree are an error.
    pub(super) fn implied_format(&self) -> Result<Option<Format>> {
        require!(!self.by_value || (self.len.is_none() && self.nulls.is_none()), {by_value = true}
            " keeps every row, and puts a null in no index; leave out " {len} " and " {nulls});
        let named =
            self.format.map(|format| (Part::Choice("format", format.name()).into(), format));
        let implied =
            || self.flags().find(|flag| flag.2).map(|(flag, formats, _)| (flag.into(), formats[0]));
        let Some((cause, format)) = named.or_else(implied) else { return Ok(None) };
        self.check_against(format, cause)?;
        Ok(Some(format))
    }

    /// Refuses flags that mean nothing to `format`, which `cause` has chosen.
    pub(super) fn check_flags(&self, format: Format, cause: &Message) -> Result<()> {
        if let Some((flag, formats, _)) = self.flags().find(|flag| !flag.1.contains(&format)) {
            let names: Vec<_> = formats.iter().map(|format| format.name()).collect();
            refuse!((flag) " is for " (names.join(" or ")) " input; it cannot go with " (cause.clone()));
        }
        require!(self.columns.as_ref().is_none_or(|columns| matches!(columns.len(), 2 | 3)),
            {columns} " takes those of a chromosome, a start and an end, or just the first two");
        Ok(())
    }

    /// The same, and it refuses the lack of a flag that bits in `format` need.
    pub(super) fn check_against(&self, format: Format, cause: Message) -> Result<()> {
        self.check_flags(format, &cause)?;
        let or = message!(", or give the lengths with " {genome "FILE"});
        require!(self.len.is_none() || !format.has_names(),
            {len} " is for one index, so it cannot go with " (cause) "; leave it out"
            (if format != Format::Fasta { or } else { "".into() }));
        require!(self.ones.is_some() || !matches!(format, Format::Bytes | Format::Fasta),
            (cause) " must know which bytes are ones; add " {ones "SET"});
        Ok(())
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
