//! Chooses the column, and turns its values into bits or positions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ::parquet::basic::ConvertedType::{INT_8, INT_16, INT_32, INT_64, NONE};
use ::parquet::basic::ConvertedType::{UINT_8, UINT_16, UINT_32, UINT_64};
use ::parquet::basic::{LogicalType, Type};
use ::parquet::column::reader::ColumnReaderImpl;
use ::parquet::data_type::{BoolType, DataType, DoubleType, FloatType, Int32Type, Int64Type};
use ::parquet::errors::ParquetError;
use ::parquet::file::metadata::ParquetMetaData;
use ::parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};
use anyhow::{Context, Result, anyhow, ensure};

use super::pages::{CheckedPages, File};
use crate::error::message;
use crate::input::failure::{refuse, require};
use crate::input::formats::positions::Positions;
use crate::input::gather::names::some_of;
use crate::input::gather::pack::pack;
use crate::input::gather::sink::Bits;
use crate::input::options::Options;
use crate::input::show::{count, grouped, quote, shorten};
use crate::input::source::Seekable;
use crate::input::tables::column;

/// The rows that are decoded at once.
const BATCH: usize = 8192;

/// Stands for a value that is not a whole number from 0 up.
const BAD: u64 = u64::MAX;

fn damaged(cause: &str) -> anyhow::Error {
    let cause = cause.trim_start_matches("Parquet error: ");
    let cause: String = crate::input::show::escape(cause).chars().take(200).collect();
    anyhow!("this Parquet file is damaged or cut short ({cause}); copy or save it again")
}

/// Runs a step of the crate. A panic there is one more sign of damage.
fn attempt<T>(step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let result =
        catch_unwind(AssertUnwindSafe(step)).map_err(|_| damaged("it cannot be decoded"))?;
    result.map_err(|error| damaged(&error.to_string()))
}

pub fn read(file: Seekable, as_positions: bool, options: &Options, bits: &mut Bits) -> Result<()> {
    let file = File::new(file);
    require!(file.has_magic(),
        "this does not start as a Parquet file does; choose another " {format});
    let footer = attempt(|| file.footer())?;
    let schema = footer.file_metadata().schema_descr();
    let at = choose(schema, options.column.as_deref())?;
    let column =
        Column { file, footer: &footer, at, kind: schema.column(at), as_positions, options };
    let (kind, name) = (&column.kind, quote(column.kind.path().string()));
    ensure!(
        kind.max_rep_level() == 0,
        "the column {name} holds lists; save it with a value in each row"
    );
    let is_unsigned = matches!(kind.converted_type(), UINT_8 | UINT_16 | UINT_32 | UINT_64);
    let is_signed = matches!(kind.converted_type(), NONE | INT_8 | INT_16 | INT_32 | INT_64);
    let is_plain = matches!(
        kind.logical_type_ref(),
        None | Some(LogicalType::Integer { .. } | LogicalType::Unknown)
    );
    let whole = |float: f64| if float as u64 as f64 == float { float as u64 } else { BAD };
    match kind.physical_type() {
        Type::BOOLEAN if as_positions => refuse!("the column {name} holds bits, not positions; "
            "leave out " {format = "positions"}),
        _ if !(is_plain && (is_signed || is_unsigned)) => None,
        Type::BOOLEAN => Some(column.read::<BoolType>(|&bit| bit.into(), bits)),
        Type::INT32 => {
            // A negative number is then too large for a bit or a position.
            let mask = if is_unsigned { u32::MAX.into() } else { u64::MAX };
            Some(column.read::<Int32Type>(|&number| i64::from(number).cast_unsigned() & mask, bits))
        }
        Type::INT64 => Some(column.read::<Int64Type>(|number| number.cast_unsigned(), bits)),
        Type::FLOAT if !as_positions => {
            Some(column.read::<FloatType>(|&float| whole(float.into()), bits))
        }
        Type::DOUBLE => Some(column.read::<DoubleType>(|&float| whole(float), bits)),
        _ => None,
    }
    .ok_or_else(|| {
        message!("the column {name} holds neither booleans nor integers; cast it, "
        "or choose another " {column})
    })?
}

/// The column that `flag` names or counts, or the only one.
fn choose(schema: &SchemaDescriptor, flag: Option<&str>) -> Result<usize> {
    let names: Vec<_> = schema.columns().iter().map(|column| column.path().string()).collect();
    let known = some_of(names.iter().map(String::as_str));
    let Some(flag) = flag else {
        require!(names.len() == 1, "this has " (count(names.len() as u64, "column"))
            "; choose one with " {column} ": {known}");
        return Ok(0);
    };
    if let Some(number) = column::number(flag).filter(|&number| number <= names.len()) {
        return Ok(number - 1);
    }
    let places = column::places(&names.iter().map(String::as_bytes).collect::<Vec<_>>(), flag);
    require!(!places.is_empty(), "no column is named " (quote(flag)) "; give " {column}
        " one of {known}");
    column::only(&places, flag)
}

struct Column<'a> {
    file: Arc<File>,
    footer: &'a ParquetMetaData,
    at: usize,
    kind: ColumnDescPtr,
    as_positions: bool,
    options: &'a Options,
}

/// Some rows of a column.
struct Batch<'a, T> {
    /// The number of the first, from 1.
    first: u64,
    len: usize,
    /// Those that are not null.
    values: &'a [T],
    /// For each row, `present` or less. A column that cannot be null has none.
    levels: &'a [i16],
    present: i16,
}

impl<T> Batch<'_, T> {
    /// The number of the row that has the value `at`.
    fn row(&self, at: usize) -> String {
        let rows = (0..self.len)
            .filter(|&row| self.levels.get(row).is_none_or(|&level| level == self.present));
        format!("row {}", grouped(self.first + rows.into_iter().nth(at).unwrap_or(0) as u64))
    }
}

impl Column<'_> {
    fn read<T: DataType>(&self, number: impl Fn(&T::T) -> u64, bits: &mut Bits) -> Result<()> {
        if self.as_positions {
            return self.read_positions::<T>(number, bits);
        }
        let rows = self.footer.row_groups().iter().map(|group| group.num_rows().cast_unsigned());
        bits.expect(rows.fold(0, u64::saturating_add))?;
        let (mut flags, mut packed) = (Vec::new(), Vec::new());
        self.batches::<T>(|batch| {
            let Batch { values, levels, present, .. } = batch;
            let len = (batch.len as u64).min(bits.room());
            let nulls = |levels: &[i16]| levels.iter().filter(|&&level| level != present).count();
            let cut = levels.get(len as usize..).unwrap_or_default();
            let kept = values.len() + nulls(cut) - (batch.len - len as usize);
            let values = &values[..kept];
            if values.iter().fold(0, |all, value| all | number(value)) > 1 {
                let at = values.iter().position(|value| number(value) > 1).unwrap_or(0);
                refuse!((batch.row(at)) ": " (shorten(values[at].to_string().as_bytes()))
                    " is not a bit; if these are the positions of the ones, add "
                    {format = "positions"});
            }
            if kept == len as usize {
                pack(values, &mut packed, |value| number(value) & 1 == 1);
            } else {
                let null = self.options.nulls.ok_or_else(|| {
                    let row = batch.first
                        + levels.iter().position(|&level| level != present).unwrap_or(0) as u64;
                    message!("row " (grouped(row)) " is null; say which bit that is with "
                        {nulls 0} " or " {nulls 1})
                })?;
                let mut next = 0;
                flags.clear();
                // Without a branch, since nulls may come at random.
                flags.extend(levels.iter().map(|&level| {
                    let bit = values.get(next).is_some_and(|value| number(value) == 1);
                    next += usize::from(level == present);
                    (bit & (level == present)) | (null & (level != present))
                }));
                pack(&flags, &mut packed, |&bit| bit);
            }
            bits.push(&packed, 0..len)?;
            bits.report().map(|()| bits.room() > 0)
        })
    }

    fn read_positions<T: DataType>(
        &self,
        number: impl Fn(&T::T) -> u64,
        bits: &mut Bits,
    ) -> Result<()> {
        let (mut positions, mut nulls) = (Positions::new(self.options, bits), 0);
        self.batches::<T>(|batch| {
            nulls += (batch.len - batch.values.len()) as u64;
            for (at, value) in batch.values.iter().enumerate() {
                let added = match number(value) {
                    number @ ..0x8000_0000_0000_0000 => positions.add(number),
                    _ => Err(anyhow!(
                        "{} is not a whole number from 0 up",
                        shorten(value.to_string().as_bytes())
                    )),
                };
                added.with_context(|| batch.row(at))?;
            }
            Ok(true)
        })?;
        positions.finish()?;
        bits.notes.extend(
            (nulls > 0).then(|| message!("skipped " (count(nulls, "null")) " among the positions")),
        );
        Ok(())
    }

    /// Gives `take` the rows in order, for as long as it asks for more.
    fn batches<T: DataType>(
        &self,
        mut take: impl FnMut(Batch<T::T>) -> Result<bool>,
    ) -> Result<()> {
        let (mut values, mut levels, mut first) = (Vec::new(), Vec::new(), 1);
        for group in self.footer.row_groups().iter().filter(|group| group.num_rows() != 0) {
            let pages = attempt(|| CheckedPages::new(&self.file, group.column(self.at)))?;
            let mut reader = ColumnReaderImpl::<T>::new(self.kind.clone(), Box::new(pages));
            let mut left = group.num_rows().cast_unsigned();
            loop {
                values.clear();
                levels.clear();
                let (len, ..) =
                    attempt(|| reader.read_records(BATCH, Some(&mut levels), None, &mut values))?;
                if len == 0 && left == 0 {
                    break;
                }
                left = left
                    .checked_sub(len as u64)
                    .filter(|_| len > 0)
                    .ok_or_else(|| damaged("a row group has not the rows that it says"))?;
                let present = self.kind.max_def_level();
                if !take(Batch { first, len, values: &values, levels: &levels, present })? {
                    return Ok(());
                }
                first += len as u64;
            }
        }
        Ok(())
    }
}
