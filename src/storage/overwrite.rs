//! Knows an output that was named by mistake, before the file that is there is lost.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::destination::Destination;
use super::replace::Replacement;
use crate::error::{Error, ErrorKind, Result};
use crate::format::MAGIC;

impl Replacement {
    /// Refuses to build an index over a file that looks like data: one that is neither empty nor
    /// an index, if it has the input's ending or the input is an index. Those are the mistakes
    /// `build *.bits` and `build OUTPUT INPUT`.
    ///
    /// Give the input's path, or for an input in memory its first bytes.
    ///
    /// ```
    /// # use spider_index::Replacement;
    /// # let folder = tempfile::tempdir()?;
    /// # let [a, b] = ["a.bits", "b.bits"].map(|name| folder.path().join(name));
    /// assert!(Replacement::check(&b, Some(&a), &[]).is_ok());
    /// std::fs::write(&b, "precious")?;
    /// assert!(Replacement::check(&b, Some(&a), &[]).is_err());
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn check(output: impl AsRef<Path>, input: Option<&Path>, input_head: &[u8]) -> Result<()> {
        let output = output.as_ref();
        if !holds_data(output)? {
            return Ok(());
        }
        let real = |path: &Path| fs::canonicalize(path).ok();
        if input.is_some_and(|input| real(input) == real(output)) {
            Err(refusal(output, "it is the input too"))
        } else if input
            .and_then(real)
            .zip(real(output))
            .is_some_and(|(input, output)| output.starts_with(input))
        {
            Err(refusal(output, "it is not an index, and lies in the folder that is the input"))
        } else if input_head.starts_with(&MAGIC)
            || input.map_or(Ok(false), |path| starts_with(path, &MAGIC))?
        {
            Err(refusal(output, "the input is an index and this is not, so they may be swapped"))
        } else if input
            .is_some_and(|input| ending(input).is_some() && ending(input) == ending(output))
        {
            Err(refusal(output, "it is not an index, and has the same ending as the input"))
        } else {
            Ok(())
        }
    }

    /// Refuses any file that is neither empty nor an index. A text index needs this, since its
    /// input may have any name, as in `text build app.log*`.
    ///
    /// ```
    /// # use spider_index::Replacement;
    /// assert!(Replacement::require_index("Cargo.toml").is_err());
    /// assert!(Replacement::require_index("no-such-file").is_ok());
    /// ```
    pub fn require_index(output: impl AsRef<Path>) -> Result<()> {
        match holds_data(output.as_ref())? {
            true => Err(refusal(output.as_ref(), "it is not an index")),
            false => Ok(()),
        }
    }
}

/// Whether writing to `output` would replace a file that is neither empty nor an index.
fn holds_data(output: &Path) -> Result<bool> {
    Ok(replaced_len(output).unwrap_or(0) > 0 && !starts_with(output, &MAGIC)?)
}

/// The ending of a name in lower case, before that of its compression if it has both.
fn ending(path: &Path) -> Option<OsString> {
    let last = path.extension()?.to_ascii_lowercase();
    let inner = path.file_stem().filter(|_| ["gz", "bgz", "zst"].iter().any(|one| last == *one));
    inner.and_then(|inner| ending(inner.as_ref())).or(Some(last))
}

/// Refuses to put a sidecar in the place of its own `bits`. Only their bytes can tell, since
/// they may come from a mapping that the caller made. It looks for them at the start of the file,
/// and at its end, where they are if a header was skipped.
pub(crate) fn spare_bits(output: &Path, bits: &[u8]) -> Result<()> {
    let Some(len) = replaced_len(output).filter(|_| !bits.is_empty()) else { return Ok(()) };
    let Some(header) = len.checked_sub(bits.len() as u64) else { return Ok(()) };
    let holds_them = starts_with(output, bits)? || holds_at(output, header, bits)?;
    // A few bits may agree with an end of an older index by chance.
    if holds_them && (header == 0 || !starts_with(output, &MAGIC)?) {
        return Err(refusal(output, "it holds the bits of this sidecar, which needs them"));
    }
    Ok(())
}

/// The length of the file that writing to `output` would replace.
fn replaced_len(output: &Path) -> Option<u64> {
    match Destination::of(output) {
        Ok(Destination::File(_, old)) => Some(old?.len()),
        _ => None,
    }
}

fn starts_with(path: &Path, bytes: &[u8]) -> Result<bool> {
    holds_at(path, 0, bytes)
}

/// A file that cannot be opened does not. One that fails midway is an error, not a guess.
fn holds_at(path: &Path, offset: u64, bytes: &[u8]) -> Result<bool> {
    const PIECE: usize = 64 << 10;
    // Reading a pipe would take the bytes from its reader.
    let holds = |metadata: fs::Metadata| metadata.is_file() && metadata.len() >= bytes.len() as u64;
    let opened = fs::metadata(path).is_ok_and(holds).then(|| File::open(path));
    let Some(Ok(mut file)) = opened else { return Ok(false) };
    file.seek(SeekFrom::Start(offset)).map_err(|error| Error::io(error, path))?;
    let mut found = vec![0; bytes.len().min(PIECE)];
    for piece in bytes.chunks(PIECE) {
        let found = &mut found[..piece.len()];
        file.read_exact(found).map_err(|error| Error::io(error, path))?;
        if found != piece {
            return Ok(false);
        }
    }
    Ok(true)
}

fn refusal(output: &Path, reason: &'static str) -> Error {
    Error::from(ErrorKind::WouldReplace { reason }).in_file(Some(output))
}
