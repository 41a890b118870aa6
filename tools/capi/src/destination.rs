//! Where a build goes, and the guard on what is there.

use std::ffi::c_char;
use std::path::{Path, PathBuf};

use spider_index::{Output, Replacement};

use crate::pointers;
use crate::status::{Result, SpiderStatus, guard};

/// The path of a build, unless it goes to memory.
#[derive(Default)]
pub struct Destination {
    pub path: Option<PathBuf>,
    force: bool,
}

impl Destination {
    pub fn new(path: Option<&Path>, force: bool) -> Result<(Output, Self)> {
        let output = path.map_or_else(|| Ok(Output::memory()), Output::file)?;
        // The working directory may change before the first bits come.
        let path = path.map(|path| std::path::absolute(path).unwrap_or_else(|_| path.into()));
        Ok((output, Self { path, force }))
    }

    /// Refuses to replace data with an index of `input`, if that is itself an index.
    pub fn check(&self, input: &[u8]) -> Result {
        let path = self.path.as_ref().filter(|_| !self.force);
        Ok(path.map_or(Ok(()), |path| Replacement::check(path, None, input))?)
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
