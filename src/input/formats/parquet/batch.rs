//! Some decoded rows of a column, and what takes them.

use std::fmt::Display;

use ::parquet::data_type::AsBytes;
use anyhow::Result;

use crate::input::guess::words::Kind;
use crate::input::show::grouped;

/// The rows that are decoded at once.
pub const BATCH: usize = 8192;

/// The [`Batch::most`] of text, which is never a number.
pub const TEXT: u64 = 0;

/// Takes the rows of a column.
pub trait Take {
    const KIND: Kind;
    /// Whether it takes text in place of booleans.
    const TAKES_TEXT: bool = false;

    /// Learns the number of rows before the first.
    fn expect(&mut self, _rows: u64) -> Result<()> {
        Ok(())
    }

    /// Takes some rows, whose values `number` reads, and says whether it wants more.
    fn take<T: Display + AsBytes>(
        &mut self,
        batch: Batch<T>,
        number: impl Fn(&T) -> u64,
    ) -> Result<bool>;
}

/// Some rows of a column.
pub struct Batch<'a, T> {
    /// The number of the first in its file, from 1.
    pub first: u64,
    pub len: usize,
    /// Those that are not null.
    pub values: &'a [T],
    /// For each row, `present` or less. If no row is null, it may be empty.
    pub levels: &'a [i16],
    pub present: i16,
    /// A value that is not a whole number from 0 up is read as a greater one than this.
    pub most: u64,
}

impl<T> Batch<'_, T> {
    /// The row that has the value `at`, in words.
    pub fn row(&self, at: usize) -> String {
        let is_present =
            |&row: &usize| self.levels.get(row).is_none_or(|&level| level == self.present);
        let row = (0..self.len).filter(is_present).nth(at).unwrap_or(0);
        format!("row {}", grouped(self.first + row as u64))
    }
}
