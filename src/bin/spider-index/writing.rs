//! The guards around the output of a command that writes indexes.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use spider_index::{Built, ErrorKind, Output, Replacement};

use crate::files;
use crate::system::Cleanup;

/// An output on its way. Make it before any thread, and keep it until the output is finished.
pub struct Writing<'a> {
    path: &'a Path,
    force: bool,
    cleanup: Cleanup,
}

impl<'a> Writing<'a> {
    /// Refuses a terminal, and any of the `inputs`.
    pub fn start(
        path: &'a Path,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        force: bool,
    ) -> Result<Self> {
        files::refuse_terminal(path)?;
        inputs.into_iter().try_for_each(|input| files::require_distinct(input.as_ref(), path))?;
        Ok(Self { path, force, cleanup: Cleanup::start()? })
    }

    pub fn create(&self) -> Result<Output> {
        let is_dash = files::is_dash(self.path);
        let create = || Ok(if is_dash { Output::spool() } else { Output::file(self.path) }?);
        self.cleanup.create(create, Output::temp_path)
    }

    /// Keeps an output that looks like a second input, or like the input of swapped arguments.
    /// The input starts with `head`.
    pub fn refuse_slip(&self, input: &Path, head: &[u8]) -> Result<()> {
        self.unless_forced(|| Replacement::check(self.path, Some(input), head))
    }

    /// Keeps any output that is not an index.
    pub fn refuse_data(&self) -> Result<()> {
        self.unless_forced(|| Replacement::require_index(self.path))
    }

    fn unless_forced(&self, check: impl FnOnce() -> spider_index::Result<()>) -> Result<()> {
        if self.force || files::is_dash(self.path) {
            return Ok(());
        }
        check().map_err(|error| match error.kind() {
            ErrorKind::WouldReplace { .. } => anyhow!("{error}, or add --force"),
            _ => error.into(),
        })
    }

    /// Sends what was built to standard output, if that is its place.
    pub fn deliver(&self, built: Built) -> Result<()> {
        if files::is_dash(self.path) {
            built.write_to(files::unbuffered(io::stdout())?).context("standard output")?;
        }
        Ok(())
    }
}
