//! The parts of a table that is saved as a folder, as by Spark and Dask.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// The files in `folder` and below it, in the order of their names, and relative to it. Those whose
/// names start with `_` or `.` are not parts. Numbers count by their value, since Dask puts no zeros
/// before them.
pub fn parts(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut parts, mut entries) =
        (Vec::new(), fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?);
    entries.sort_by_cached_key(|entry| {
        (order(entry.file_name().as_encoded_bytes()), entry.file_name())
    });
    for entry in entries {
        let name = PathBuf::from(entry.file_name());
        match name.as_os_str().as_encoded_bytes() {
            [b'_' | b'.', ..] => {}
            _ if entry.file_type()?.is_dir() => {
                parts.extend(self::parts(&entry.path())?.iter().map(|part| name.join(part)))
            }
            // Opening a pipe would wait for its writer.
            _ if entry.path().is_file() => parts.push(name),
            _ => {
                return Err(io::Error::other(format!(
                    "{name:?} in this folder is not a file; move it away"
                )));
            }
        }
    }
    Ok(parts)
}

/// A name with each of its numbers padded to one width.
fn order(name: &[u8]) -> Vec<u8> {
    let pieces = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let zeros = |piece: &[u8]| {
        if piece[0].is_ascii_digit() { 20usize.saturating_sub(piece.len()) } else { 0 }
    };
    pieces.flat_map(|piece| [&b"0".repeat(zeros(piece)), piece].concat()).collect()
}
