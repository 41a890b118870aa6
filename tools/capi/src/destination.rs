//! Where a build goes, and the guard on what is there.

use std::ffi::c_char;
use std::path::{Path, PathBuf};

use spider_index::{Built, IndexFile, OpenOptions, Output, Replacement};

use crate::pointers;
use crate::status::{Result, SpiderStatus, guard};

#[derive(Default)]
pub enum Destination {
    #[default]
    Memory,
    /// A pipe, a device or an open descriptor, which cannot be opened again.
    Stream,
    File {
        path: PathBuf,
        force: bool,
    },
}

impl Destination {
    pub fn new(path: Option<&Path>, force: bool) -> Result<(Output, Self)> {
        let Some(path) = path else { return Ok((Output::memory(), Self::Memory)) };
        let output = Output::file(path)?;
        if output.temp_path().is_none() {
            return Ok((output, Self::Stream));
        }
        // The working directory may change before the end.
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Ok((output, Self::File { path, force }))
    }

    pub fn has_path(&self) -> bool {
        !matches!(self, Self::Memory)
    }

    /// Refuses to replace data with an index of `input`, if that is itself an index.
    pub fn check(&self, input: &[u8]) -> Result {
        match self {
            Self::File { path, force: false } => Ok(Replacement::check(path, None, input)?),
            _ => Ok(()),
        }
    }

    /// # Safety
    /// Nothing may change the file in place.
    pub unsafe fn open(self, built: Built, options: &OpenOptions) -> Result<IndexFile> {
        Ok(match self {
            // SAFETY: the caller's promise.
            Self::File { path, .. } => unsafe { options.open_file(path, 0) }?,
            _ => options.file_from_bytes(built.into_bytes()?, 0)?,
        })
    }
}

/// Gives `SPIDER_WOULD_REPLACE` if a build from the file `input` to `output` looks like a slip:
/// `output` is neither empty nor an index, and it has the input's ending or the input is an index.
///
/// A build sees only bytes, so by itself it makes only the second check.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_check_output(
    output: *const c_char,
    input: *const c_char,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let input = pointers::given_path("input", input)?;
        Ok(Replacement::check(pointers::given_path("output", output)?, Some(input), &[])?)
    })
}
