//! The flags that say how to read an input, and which of them go together.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::bytes::ByteSet;

/// A way of storing bits in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Raw,
    Text,
    Positions,
    Bytes,
    Npy,
    Sdsl,
    SimpleSds,
    Roaring,
}

impl Format {
    pub const ALL: [Self; 8] = [
        Self::Raw,
        Self::Text,
        Self::Positions,
        Self::Bytes,
        Self::Npy,
        Self::Sdsl,
        Self::SimpleSds,
        Self::Roaring,
    ];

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

/// Which bit of a packed byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    Lsb,
    Msb,
}

/// How an input is packed. `Auto` goes by the magic number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Compression {
    #[default]
    Auto,
    None,
    Gzip,
    Zstd,
}

impl Compression {
    pub const ALL: [Self; 4] = [Self::Auto, Self::None, Self::Gzip, Self::Zstd];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::None => "none",
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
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

/// Each field but the last is the flag of the same name.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub format: Option<Format>,
    pub bit_order: Option<BitOrder>,
    pub ones: Option<ByteSet>,
    pub one_based: bool,
    pub len: Option<u64>,
    pub offset: Option<u64>,
    pub column: Option<Column>,
    pub header: Option<bool>,
    pub compression: Compression,
    /// The folder for nameless scratch files, if not the system's.
    pub scratch: Option<PathBuf>,
}

impl Options {
    /// The format that the flags name or imply. Flags that disagree are an error.
    pub fn implied_format(&self) -> Result<Option<Format>> {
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
