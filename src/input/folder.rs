//! The files of a folder: the parts of a table, as Spark and Dask save one, or else documents.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Error, Result};

/// What `grep -r` would read in a folder.
#[derive(Debug, Default)]
pub struct Tree {
    /// Every regular file, by the bytes of each name. A path starts with the folder's.
    pub files: Vec<PathBuf>,
    /// The symbolic links, pipes and devices.
    pub others: Vec<PathBuf>,
}

impl Tree {
    pub fn of(folder: &Path) -> Result<Self> {
        let mut tree = Self::default();
        tree.add(folder).map(|()| tree)
    }

    fn add(&mut self, folder: &Path) -> Result<()> {
        let list = || -> io::Result<Vec<_>> {
            let typed = |entry: fs::DirEntry| Ok((entry.path(), entry.file_type()?));
            fs::read_dir(folder)?.map(|entry| entry.and_then(typed)).collect()
        };
        let mut entries = list().map_err(|error| Error::io(error, folder))?;
        entries.sort_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
        for (path, kind) in entries {
            match (kind.is_dir(), kind.is_file()) {
                (true, _) => self.add(&path)?,
                (_, true) => self.files.push(path),
                _ => self.others.push(path),
            }
        }
        Ok(())
    }
}

/// The files in `folder` and below it, in the order of their names, and relative to it. Those whose
/// names start with `_` or `.` are not parts. Numbers count by their value, since Dask puts no zeros
/// before them. But partitions such as `month=10` go letter by letter, as pyarrow has them.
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

/// What pyarrow sorts a part by.
#[cfg(feature = "parquet")]
pub fn letters(part: &Path) -> Vec<u8> {
    Vec::from_iter(part.iter().map(|name| name.as_encoded_bytes())).join(&b'/')
}

/// What a name sorts by. Each of its numbers is padded to one width, unless it is a partition's.
fn order(name: &[u8]) -> Vec<u8> {
    if name.contains(&b'=') {
        return [name, b"/"].concat();
    }
    let pieces = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let zeros = |piece: &[u8]| {
        if piece[0].is_ascii_digit() { 20usize.saturating_sub(piece.len()) } else { 0 }
    };
    pieces.flat_map(|piece| [&b"0".repeat(zeros(piece)), piece].concat()).collect()
}
