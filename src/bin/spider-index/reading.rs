//! What the commands that read a user's file have in common: its flags, and how it is opened.

use std::path::Path;

use anyhow::Result;
use spider_index::input::{Compression, Input, Options};

use crate::args::one_of;
use crate::files::{self, InputFile};

/// The flags for one column of a table.
#[derive(clap::Args)]
pub struct TableFlags {
    /// Read one column of a table, by its header or counted from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<String>,

    /// The first row is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,

    /// The first row is data
    #[arg(long)]
    no_header: bool,

    /// What a missing value stands for: a null, an empty cell, NA, or a blank line in a column
    #[arg(long, value_name = "BIT")]
    #[arg(value_parser = one_of(&[false, true], |bit| if bit { "1" } else { "0" }))]
    nulls: Option<bool>,

    /// How the input is compressed
    #[arg(long, value_name = "KIND", default_value = "auto")]
    #[arg(value_parser = one_of(Compression::ALL, Compression::name))]
    compression: Compression,
}

impl TableFlags {
    pub fn set(&self, options: &mut Options) {
        options.column = self.column.clone();
        options.header = (self.header || self.no_header).then_some(self.header);
        options.nulls = self.nulls;
        options.compression = self.compression;
    }
}

/// The flags for a table of chromosomes, starts and ends.
#[derive(clap::Args)]
pub struct GenomeFlags {
    /// The columns of a genome table, by their headers or counted from 1; without END, each row
    /// covers one base
    #[arg(long, value_name = "CHROM,START,END", value_delimiter = ',')]
    columns: Option<Vec<String>>,

    /// Positions and intervals count from 1, and an interval includes its end
    #[arg(long)]
    one_based: bool,

    /// Read the blocks of BED12, such as exons, and not the gaps between them
    #[arg(long)]
    split: bool,
}

impl GenomeFlags {
    pub fn set(&self, options: &mut Options) {
        options.columns = self.columns.clone();
        options.one_based = self.one_based;
        options.split = self.split;
    }
}

/// Opens a file, a pipe or a folder of Parquet. A regular file gives its size too.
pub fn open<'a>(path: &Path) -> Result<(Input<'a>, Option<u64>)> {
    if !files::is_dash(path) && path.is_dir() {
        return Ok((Input::open(path)?, None));
    }
    let InputFile { name, file, size, .. } = InputFile::open(path)?;
    Ok((Input::from_file(file, name)?, size))
}
