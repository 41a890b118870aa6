//! Writes a file so that an older one is replaced whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::files;

pub enum Replacement {
    /// A sibling of the target, renamed over it at the end and removed if dropped.
    Sibling(NamedTempFile, PathBuf),
    /// A pipe or a device, which is written to and never replaced.
    Stream(File),
}

impl Replacement {
    /// Opens `path` if it is a stream. That may wait for a reader, so it
    /// is apart from [`Self::sibling`], during which signals are held off.
    pub fn stream(path: &Path) -> io::Result<Option<Self>> {
        let file = match fs::metadata(path) {
            _ if files::is_dash(path) => files::unbuffered(io::stdout())?,
            Ok(metadata) if !metadata.is_file() => File::options().write(true).open(path)?,
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => return Ok(None),
        };
        Ok(Some(Self::Stream(file)))
    }

    pub fn sibling(path: &Path) -> io::Result<Self> {
        // A link's target is replaced, or made. `stream` has ruled out a loop.
        let mut target = path.to_owned();
        while let Ok(next) = fs::read_link(&target) {
            target = files::folder_of(&target).join(next);
        }
        // Made as any new file is, so that its mode follows the umask.
        let create = |path: &Path| File::create_new(path);
        let mut builder = tempfile::Builder::new();
        let file = builder
            .prefix(".spider-index-")
            .suffix(".tmp")
            .make_in(files::folder_of(&target), create)?;
        Ok(Self::Sibling(file, target))
    }

    pub fn temp_path(&self) -> Option<&Path> {
        match self {
            Self::Sibling(file, _) => Some(file.path()),
            Self::Stream(_) => None,
        }
    }

    pub fn file(&self) -> &File {
        match self {
            Self::Sibling(file, _) => file.as_file(),
            Self::Stream(file) => file,
        }
    }

    pub fn finish(self) -> io::Result<()> {
        let Self::Sibling(file, target) = self else { return Ok(()) };
        file.as_file().sync_all()?;
        file.persist(&target).map_err(|failure| failure.error)?;
        // Not every system lets a folder be opened or synced, and the file is whole either way.
        let _ = File::open(files::folder_of(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}
