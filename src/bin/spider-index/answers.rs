//! What `query` and `wavelet query` have in common.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::args::usage;
use crate::files;

/// Whether the queries are to come from standard input, for want of `numbers` as arguments.
pub fn from_stdin<'a>(
    numbers: &[u64],
    mut paths: impl Iterator<Item = &'a PathBuf>,
) -> Result<bool> {
    const BOTH: &str = "standard input cannot hold both the file and the queries";
    if numbers.is_empty() && paths.any(|path| files::is_dash(path)) {
        return Err(usage(format!("{BOTH}; give the numbers as arguments")));
    }
    Ok(numbers.is_empty())
}

#[inline]
pub fn in_order(start: u64, end: u64) -> Result<()> {
    ensure!(start <= end, "the start, {start}, is past the end, {end}; swap them");
    Ok(())
}

/// Appends a line for each answer.
pub fn write(answers: impl Iterator<Item = Option<u64>>, text: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    for answer in answers {
        text.extend_from_slice(answer.map_or("none", |number| digits.format(number)).as_bytes());
        text.push(b'\n');
    }
}
