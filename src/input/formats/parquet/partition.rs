//! A column that stands only in the names of subfolders, as `month` does in `month=3/`.

use std::path::Path;

use anyhow::{Context, Result};
use percent_encoding::percent_decode;

use super::batch::{BATCH, Batch, TEXT, Take};
use crate::input::show::quote;
use crate::input::tables::column;

/// What Hive, Spark and pyarrow call the folder of the nulls.
const NULL: &[u8] = b"__HIVE_DEFAULT_PARTITION__";

/// The value that the folders above `part` give to the column `name`. A null is empty.
pub fn value(part: &Path, name: &str) -> Option<Vec<u8>> {
    part.parent()?.iter().find_map(|folder| {
        let mut halves = folder.as_encoded_bytes().splitn(2, |&byte| byte == b'=');
        let mut next = || halves.next().map(|half| Vec::from_iter(percent_decode(half)));
        let (key, value) = (next()?, next()?);
        let is_named = !column::places(&[&key], name).is_empty();
        is_named.then(|| if value == NULL { Vec::new() } else { value })
    })
}

/// Gives `take` so many rows of one value, and says whether it wants more.
pub fn repeat<U: Take>(value: &[u8], rows: u64, take: &mut U) -> Result<bool> {
    let text = str::from_utf8(value).ok();
    let number = match text {
        _ if U::TAKES_TEXT => text.map(|_| u64::MAX),
        Some("" | "false" | "False") => Some(0),
        Some("true" | "True") => Some(1),
        _ => text.and_then(|text| text.parse().ok()),
    };
    let wanted = if U::TAKES_TEXT { "UTF-8" } else { "a boolean or a whole number" };
    let (number, text) = number.zip(text).with_context(|| {
        format!("its folder's value {} is not {wanted}; choose another column", quote(value))
    })?;
    let most = if U::TAKES_TEXT { TEXT } else { u64::MAX };
    let len = rows.min(BATCH as u64) as usize;
    let (texts, nulls) = (vec![text; len], vec![0; len]);
    for done in (0..rows).step_by(BATCH) {
        let len = (rows - done).min(BATCH as u64) as usize;
        let (values, levels) =
            if text.is_empty() { (&[][..], &nulls[..len]) } else { (&texts[..len], &[][..]) };
        let batch = Batch { first: done + 1, len, values, levels, present: 1, most };
        if !take.take(batch, |_| number)? {
            return Ok(false);
        }
    }
    Ok(true)
}
