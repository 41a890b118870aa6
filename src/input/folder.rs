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

/// The files in `folder` and below it, relative to it, in the order in which their writer's own
/// reader takes them. That is letter by letter, but for Dask's `part.2` and `part.10`. Indexes, and
/// names that start with `_` or `.`, are not parts.
pub fn parts(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut parts, mut entries) =
        (Vec::new(), fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?);
    entries.sort_by_cached_key(|entry| {
        let mut name = entry.file_name().into_encoded_bytes();
        name.extend(entry.path().is_dir().then_some(b'/'));
        (if name.starts_with(b"part.") { padded(&name) } else { name.clone() }, name)
    });
    for entry in entries {
        let name = PathBuf::from(entry.file_name());
        match name.as_os_str().as_encoded_bytes() {
            [b'_' | b'.', ..] | [.., b'.', b's', b'p', b'd', b'r'] => {}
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

/// A note, if the letters and the numbers of two `parts` put them in different orders.
#[cfg(feature = "parquet")]
pub fn order_note(parts: &[PathBuf]) -> Option<String> {
    let words =
        |name: &[u8]| Vec::from_iter(name.iter().copied().filter(|it| !it.is_ascii_digit()));
    parts.windows(2).find_map(|two| {
        let (early, late) = two[0].iter().zip(&two[1]).find(|(early, late)| early != late)?;
        let (early, late) = (early.as_encoded_bytes(), late.as_encoded_bytes());
        // No reader takes the partitions of a table in the order in which it was written.
        let are_numbered = words(early) == words(late) && !early.contains(&b'=');
        let why = match (early < late, padded(early) < padded(late)) {
            (false, true) if are_numbered => {
                "as Dask reads them. pyarrow, polars and DuckDB go \
                letter by letter, and so number the rows differently; to agree with them"
            }
            (true, false) if are_numbered => {
                "as pyarrow, polars and DuckDB read them. To go by \
                their numbers"
            }
            _ => return None,
        };
        let [early, late] =
            [0, 1].map(|nth| super::show::quote(two[nth].as_os_str().as_encoded_bytes()));
        Some(format!(
            "the part {early} was read before the part {late}, {why}, pad the numbers with zeros"
        ))
    })
}

/// A name with each of its numbers padded to one width.
fn padded(name: &[u8]) -> Vec<u8> {
    let pieces = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let zeros = |piece: &[u8]| {
        if piece[0].is_ascii_digit() { 20usize.saturating_sub(piece.len()) } else { 0 }
    };
    pieces.flat_map(|piece| [&b"0".repeat(zeros(piece)), piece].concat()).collect()
}
