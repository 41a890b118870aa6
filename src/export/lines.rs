//! The formats that have a line for each one, or for each run of ones.

use std::io::{Result, Write};

/// Writes a line for each row: `prefix`, and then its numbers with tabs between them.
pub(super) fn write<const N: usize>(
    rows: impl Iterator<Item = [u64; N]>,
    prefix: &str,
    out: &mut impl Write,
    progress: &mut impl FnMut(u64),
) -> Result<()> {
    for (count, row) in rows.enumerate() {
        if count % 4096 == 0 {
            progress(row[0]);
        }
        if !prefix.is_empty() {
            out.write_all(prefix.as_bytes())?;
        }
        for (column, number) in row.into_iter().enumerate() {
            out.write_all(itoa::Buffer::new().format(number).as_bytes())?;
            out.write_all(if column + 1 < N { b"\t" } else { b"\n" })?;
        }
    }
    Ok(())
}
