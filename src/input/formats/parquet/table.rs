//! One Parquet file: its columns, and the rows of one in batches.

use std::sync::Arc;

use ::parquet::basic::ConvertedType::{ENUM, UINT_8, UINT_16, UINT_32, UINT_64, UTF8};
use ::parquet::basic::ConvertedType::{INT_8, INT_16, INT_32, INT_64, NONE};
use ::parquet::basic::{LogicalType, Type};
use ::parquet::column::reader::ColumnReaderImpl;
use ::parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type,
};
use ::parquet::file::metadata::ParquetMetaData;
use anyhow::{Context, Result, ensure};

use super::batch::{BATCH, Batch, TEXT, Take};
use super::fault::{attempt, damaged};
use super::pages::{CheckedPages, File};
use crate::error::{Message, message};
use crate::input::failure::{refuse, require};
use crate::input::gather::names::some_of;
use crate::input::guess::words::Kind;
use crate::input::show::{count, quote};
use crate::input::source::Seekable;
use crate::input::tables::column;

pub struct Table {
    file: Arc<File>,
    footer: ParquetMetaData,
    /// The columns that are encrypted.
    encrypted: Vec<usize>,
}

impl Table {
    pub fn open(file: Seekable) -> Result<Self> {
        let file = File::new(file);
        require!(file.has_magic(),
            "this does not start as a Parquet file does; choose another " {format});
        let (footer, encrypted, is_joined) = attempt(|| file.footer())?;
        ensure!(
            !is_joined,
            "this is several Parquet files joined into one, which that format does not allow; give \
             the folder that holds them, as in parts/ for parts/*.parquet"
        );
        Ok(Self { file, footer, encrypted })
    }

    pub fn rows(&self) -> u64 {
        let rows = self.footer.row_groups().iter().map(|group| group.num_rows().cast_unsigned());
        rows.fold(0, u64::saturating_add)
    }

    /// The rows, for a reader that sees no page. The footer counts them twice.
    pub fn checked_rows(&self) -> Result<u64> {
        let agree = self.footer.file_metadata().num_rows().cast_unsigned() == self.rows();
        ensure!(agree, damaged("its row groups have not the rows that it says"));
        Ok(self.rows())
    }

    pub fn names(&self) -> Vec<String> {
        let columns = self.footer.file_metadata().schema_descr().columns();
        columns.iter().map(|column| column.path().string()).collect()
    }

    pub fn choose(&self, flag: Option<&str>, notes: &mut Vec<Message>) -> Result<usize> {
        let (names, schema) = (self.names(), self.footer.file_metadata().schema_descr());
        let Some(flag) = flag else {
            require!(names.len() == 1, "this has " (count(names.len() as u64, "column"))
                "; choose one with " {column} ": " (some_of(names.iter().map(String::as_str))));
            return Ok(0);
        };
        let Some(number) = column::number(flag).filter(|&number| number <= names.len()) else {
            return self.find(flag);
        };
        let at = number - 1;
        if schema.get_column_root_idx(at) != at || schema.column(at).path().parts().len() > 1 {
            notes.push(message!({column number} " counts each field of a struct, so it read "
                (quote(&names[at])) "; to be sure of a column, give its name"));
        }
        Ok(at)
    }

    pub fn find(&self, name: &str) -> Result<usize> {
        let names = self.names();
        let places = column::places(&names.iter().map(String::as_bytes).collect::<Vec<_>>(), name);
        require!(!places.is_empty(), "no column is named " (quote(name)) "; give " {column}
            " one of " (some_of(names.iter().map(String::as_str))));
        column::only(&places, name)
    }

    /// Gives `take` the rows of the column `at`, and says whether it wants more.
    pub fn read<U: Take>(&self, at: usize, take: &mut U) -> Result<bool> {
        let columns = self.footer.file_metadata().schema_descr().columns();
        let kind = columns.get(at).context("it changed while it was read")?;
        let name = quote(kind.path().string());
        ensure!(
            !self.encrypted.contains(&at),
            "the column {name} is encrypted; save it without encryption"
        );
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
        let whole = |float: f64| if float as u64 as f64 == float { float as u64 } else { u64::MAX };
        let (most, mask) =
            if is_unsigned { (u64::MAX, u32::MAX.into()) } else { (u64::MAX / 2, u64::MAX) };
        let is_text = kind.physical_type() == Type::BYTE_ARRAY
            && matches!(kind.converted_type(), NONE | UTF8 | ENUM);
        match Some(kind.physical_type()).filter(|_| is_plain && (is_signed || is_unsigned)) {
            _ if U::TAKES_TEXT && is_text => {
                self.batches::<ByteArrayType>(at, TEXT, |_| u64::MAX, take)
            }
            _ if is_text && U::KIND == Kind::Bits => refuse!("the column {name} holds text, and "
                "neither booleans nor integers; for an index of each value, add " {by_value = true}),
            Some(Type::BOOLEAN) if U::TAKES_TEXT => refuse!("the column {name} holds booleans, "
                "which need only one index; leave out " {by_value = true}),
            Some(Type::BOOLEAN) if U::KIND == Kind::Positions => refuse!("the column {name} holds "
                "bits, not positions; leave out " {format = "positions"}),
            Some(Type::BOOLEAN) => self.batches::<BoolType>(at, most, |&bit| bit.into(), take),
            Some(Type::INT32) => self.batches::<Int32Type>(
                at,
                most,
                |&int| i64::from(int).cast_unsigned() & mask,
                take,
            ),
            Some(Type::INT64) => {
                self.batches::<Int64Type>(at, most, |int| int.cast_unsigned(), take)
            }
            // Larger numbers than bits may have been rounded.
            Some(Type::FLOAT) if U::KIND == Kind::Bits => {
                self.batches::<FloatType>(at, most, |&float| whole(float.into()), take)
            }
            Some(Type::DOUBLE) => self.batches::<DoubleType>(at, most, |&float| whole(float), take),
            _ => {
                refuse!("the column {name} holds neither " (if U::TAKES_TEXT { "text" } else { "booleans" })
                " nor integers; cast it, or choose another " {column})
            }
        }
    }

    fn batches<T: DataType>(
        &self,
        at: usize,
        most: u64,
        number: impl Fn(&T::T) -> u64,
        take: &mut impl Take,
    ) -> Result<bool> {
        let kind = self.footer.file_metadata().schema_descr().column(at);
        let (mut values, mut levels, mut first) = (Vec::new(), Vec::new(), 1);
        let present = kind.max_def_level();
        for group in self.footer.row_groups().iter().filter(|group| group.num_rows() != 0) {
            let pages = attempt(|| CheckedPages::new(&self.file, group.column(at)))?;
            let mut reader = ColumnReaderImpl::<T>::new(kind.clone(), Box::new(pages));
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
                // NaN, which alone is unequal to itself, is a null.
                let is_nan = |value: &T::T| value.ne(value);
                if values.iter().any(is_nan) {
                    levels.resize(len, present);
                    let rows = levels.iter_mut().filter(|level| **level == present);
                    rows.zip(&values).for_each(|(level, value)| *level -= i16::from(is_nan(value)));
                    values.retain(|value| !is_nan(value));
                }
                let batch = Batch { first, len, values: &values, levels: &levels, present, most };
                if !take.take(batch, &number)? {
                    return Ok(false);
                }
                first += len as u64;
            }
        }
        Ok(true)
    }
}
