//! A bitmap index of a column: one index for each value, in one pass over the rows.
//!
//! Each row is added to the list of its value. At the end, one list after another becomes an index.

mod lists;

use std::fmt;

use foldhash::{HashMap, HashMapExt};

use self::lists::Lists;
use super::show::{count, grouped, quote};
use crate::bits::builder::compressed::CompressedBuilder;
use crate::bits::builder::container::Container;
use crate::bits::builder::{BuildOptions, Built, IndexWriter, Output};
use crate::error::{Error, ErrorKind, Message, Result, message};
use crate::format::check_name;
use crate::storage::{self, out_of_memory, require_memory};

/// Each value costs about 200 bytes of memory and 400 of the file, however rare it is.
const MOST_VALUES: usize = 1_000_000;

/// Builds one index for each value of a column, from its rows in their order.
///
/// Each index is named by its value, has a bit for every row, and has ones in the rows of that
/// value. They stand in the order in which their values first came. There may be 1,000,000.
/// Unless the output is memory, the rows take at most 64 MiB, and the rest wait on its disk.
///
/// ```
/// use spider_index::input::ByValue;
/// use spider_index::{BuildOptions, IndexFile, Output};
///
/// let mut column = ByValue::new(Output::memory(), BuildOptions::new())?;
/// let peru = column.push("Peru")?;
/// column.push("")?;
/// column.push_integer(-7)?;
/// column.push_again(peru)?;
/// assert_eq!(column.rows(), 4);
/// assert_eq!(column.note().unwrap().to_string(), "1 row without a value went into no index");
///
/// let file = IndexFile::from_bytes(column.finish(|_| Ok(()))?.into_bytes()?)?;
/// assert!(file.named("Peru")?.iter_ones(..).eq([0, 3]));
/// assert_eq!((file.len(), file.named("-7")?.len()), (2, 4));
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct ByValue {
    writer: IndexWriter,
    variant: BuildOptions,
    names: HashMap<Box<[u8]>, Value>,
    /// Spares each row of integers the spelling of its name.
    integers: HashMap<i128, Value>,
    lists: Lists,
    missing: u64,
}

/// Stands for a value that a [`ByValue`], which has an example, has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(u32);

impl Value {
    /// A null or an empty text.
    pub const MISSING: Self = Self(u32::MAX);
}

impl ByValue {
    /// Starts a column with no rows. If `variant` names no layout, each index gets
    /// [`BuildOptions::auto_layout`].
    pub fn new(output: Output, variant: BuildOptions) -> Result<Self> {
        if output.name.is_some() || output.attachment.is_some() {
            return Err(Error::invalid(message!(
                "each index is named by its value, so " {by_value = true} " cannot go with " {name}
                " or an attachment; leave that out"
            )));
        }
        let variant = if variant.layout.is_none() { variant.auto_layout() } else { variant };
        variant.settle(&output, None)?;
        let lists = Lists::new(output.folder());
        let (names, integers) = (HashMap::new(), HashMap::new());
        Ok(Self { writer: IndexWriter::new(output), variant, names, integers, lists, missing: 0 })
    }

    /// Appends a row of text, which must be able to [name](Output::name) an index. An empty one is
    /// in no index.
    #[inline]
    pub fn push(&mut self, text: impl AsRef<[u8]>) -> Result<Value> {
        let value = match text.as_ref() {
            [] => Value::MISSING,
            text => self.names.get(text).copied().map_or_else(|| self.add(text), Ok)?,
        };
        self.push_again(value).map(|()| value)
    }

    /// Appends a row whose value is the number's digits.
    #[inline]
    pub fn push_integer(&mut self, number: impl Into<i128>) -> Result<Value> {
        let number = number.into();
        if let Some(&value) = self.integers.get(&number) {
            return self.push_again(value).map(|()| value);
        }
        self.integers.try_reserve(1).map_err(|_| out_of_memory())?;
        self.push(number.to_string()).inspect(|&value| _ = self.integers.insert(number, value))
    }

    /// Appends a row of a value that an earlier row has returned, which spares a dictionary-encoded
    /// column the search. It may panic on a value of another `ByValue`.
    #[inline]
    pub fn push_again(&mut self, value: Value) -> Result<()> {
        self.missing += u64::from(value == Value::MISSING);
        self.lists.push(value.0)
    }

    /// The number of rows so far.
    pub fn rows(&self) -> u64 {
        self.lists.rows()
    }

    /// What the user should know of the rows so far.
    pub fn note(&self) -> Option<Message> {
        let rows = count(self.missing, "row");
        (self.missing > 0).then(|| message!("{rows} without a value went into no index"))
    }

    /// Builds the indexes, and finishes the output. The [`Built`] describes the last of them.
    ///
    /// `progress` is shown each index as it is finished, and its error stops the work.
    pub fn finish(mut self, mut progress: impl FnMut(&Built) -> Result<()>) -> Result<Built> {
        if self.names.is_empty() {
            return Err(bad("no row has a value, so there is no index to build; check the column"));
        }
        let bytes = self
            .variant
            .min_file_bytes(self.lists.rows(), 0)
            .saturating_mul(self.names.len() as u64);
        self.writer.scratch().require_space_for_bits(bytes)?;
        self.lists.sort()?;
        let mut names = storage::with_capacity(self.names.len())?;
        names.extend(self.names);
        names.sort_unstable_by_key(|(_, value)| value.0);
        for (name, Value(number)) in names {
            let output = self.writer.scratch().name(&String::from_utf8_lossy(&name))?;
            let folder = output.path.clone();
            let built = build_one(&mut self.lists, number as usize, output, self.variant);
            let built = built.map_err(|error| error.in_file(folder.as_deref()))?;
            progress(&built)?;
            self.writer.push(built)?;
        }
        self.writer.finish()
    }

    #[cold]
    fn add(&mut self, text: &[u8]) -> Result<Value> {
        let row = format!("row {}, counted from 0", grouped(self.rows()));
        if !str::from_utf8(text).is_ok_and(|name| check_name(name).is_ok()) {
            return Err(bad(format!(
                "{row}: {} cannot name an index; give it at most 1,024 bytes of UTF-8, without \
                 control characters",
                quote(text)
            )));
        }
        if self.names.len() == MOST_VALUES {
            return Err(bad(format!(
                "{row}: the column has more distinct values than the limit of {}; number them, and \
                 build a wavelet matrix, which finds the rows of any value",
                grouped(MOST_VALUES as u64)
            )));
        }
        self.names.try_reserve(1).map_err(|_| out_of_memory())?;
        if self.names.len().is_multiple_of(256) {
            require_memory(0)?;
        }
        let value = Value(self.lists.add()? as u32);
        self.names.insert(text.into(), value);
        Ok(value)
    }
}

/// Gives a builder the rows of one list, a block at a time.
fn build_one(
    lists: &mut Lists,
    number: usize,
    output: Output,
    options: BuildOptions,
) -> Result<Built> {
    let variant = options.settle(&output, None)?;
    let (mut builder, mut points, mut len) =
        (CompressedBuilder::new(output, variant), Vec::new(), 0);
    lists.take(number, |mut rows| {
        while let Some(&first) = rows.first() {
            let near = rows
                .split_off(..rows.partition_point(|row| row - first < 1 << 30))
                .unwrap_or_default();
            points.clear();
            points.extend(near.iter().map(|row| (row - first) as u32));
            builder.push_run(false, first - len)?;
            len = near[near.len() - 1] + 1;
            builder.push_container(Container::Points(&points), len - first)?;
        }
        Ok(())
    })?;
    builder.push_run(false, lists.rows() - len)?;
    builder.finish()
}

/// A row that was refused is a fault of the input, which its reader will name.
pub(super) fn of_input(error: Error) -> anyhow::Error {
    if matches!(error.kind(), ErrorKind::BadInput { .. }) {
        error.message().into()
    } else {
        error.into()
    }
}

fn bad(message: impl Into<String>) -> Error {
    ErrorKind::BadInput { message: message.into() }.into()
}

impl fmt::Debug for ByValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ByValue").field("rows", &self.rows()).finish_non_exhaustive()
    }
}
