//! Where a build goes, and how a file is replaced all at once.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::storage::{HUGE_PAGE, Memory};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Where a [`Builder`](crate::Builder) puts an index.
///
/// ```
/// use spider_index::{BuildOptions, Builder, Output};
///
/// let mut builder = Builder::new(Output::spool()?, BuildOptions::new())?;
/// builder.push_run(true, 1000)?;
/// let mut socket = Vec::new();
/// builder.finish()?.write_to(&mut socket)?;
/// assert_eq!(spider_index::IndexView::from_bytes(&socket)?.count_ones(), 1000);
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct Output {
    pub(super) store: Store,
    destination: Destination,
    /// The file that errors name.
    pub(super) path: Option<PathBuf>,
}

pub(super) enum Store {
    Memory(Memory),
    File(File),
}

enum Destination {
    /// The index stays in the store.
    Nowhere,
    /// The store is the file `temporary`, which takes the place of `target`.
    Rename { temporary: TempPath, target: PathBuf },
    /// The store is copied to a device or a pipe.
    Stream(PathBuf),
}

impl Output {
    /// Memory that starts on a cache line, and lies on huge pages once it is large.
    pub fn memory() -> Self {
        Self { store: Store::Memory(Memory::new()), destination: Destination::Nowhere, path: None }
    }

    /// A file, which at every moment is either what it was or the whole new index.
    ///
    /// The index is written to a temporary file beside it, synced, and renamed over it, so that
    /// programs that have mapped the old file keep their answers. A build that fails or is
    /// dropped removes the temporary file. A symbolic link's target is what gets replaced.
    /// A device or a pipe is written to, once the index is complete.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => {
                let message = "is a directory; name a file for the index";
                Err(Error::io(io::Error::new(io::ErrorKind::IsADirectory, message), path))
            }
            Ok(metadata) if !metadata.is_file() => {
                Ok(Self { destination: Destination::Stream(path.to_owned()), ..Self::spool()? })
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::io(error, path)),
            _ => Self::beside(path).map_err(|error| Error::io(error, path)),
        }
    }

    /// A nameless file in the system's temporary folder, for an index that is too large for
    /// memory and will go to a writer through [`Built::write_to`](crate::Built::write_to).
    pub fn spool() -> Result<Self> {
        let folder = std::env::temp_dir();
        let file = tempfile::tempfile_in(&folder).map_err(|error| Error::io(error, &folder))?;
        Ok(Self { store: Store::File(file), destination: Destination::Nowhere, path: Some(folder) })
    }

    /// The temporary file of [`Output::file`], for a signal handler to remove.
    pub fn temp_path(&self) -> Option<&Path> {
        match &self.destination {
            Destination::Rename { temporary, .. } => Some(temporary),
            _ => None,
        }
    }

    fn beside(path: &Path) -> io::Result<Self> {
        let mut target = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let Ok(link) = fs::read_link(&target) else { break };
            target = folder_of(&target).join(link);
        }
        // Opened here, not by `tempfile`, so that it has the mode that any new file would get,
        // and so that errors name no random path.
        let create =
            |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let mut names = tempfile::Builder::new();
        names.prefix(".spider-index-").suffix(".tmp");
        let (file, temporary) = names.make_in(folder_of(&target), create)?.into_parts();
        let destination = Destination::Rename { temporary, target };
        Ok(Self { store: Store::File(file), destination, path: Some(path.to_owned()) })
    }

    /// The file, if it will be synced.
    pub(super) fn durable_file(&self) -> Option<&File> {
        match (&self.store, &self.destination) {
            (Store::File(file), Destination::Rename { .. }) => Some(file),
            _ => None,
        }
    }

    /// Stores a finished index.
    pub(crate) fn save(mut self, bytes: &[u8]) -> Result<()> {
        for (index, piece) in bytes.chunks(HUGE_PAGE).enumerate() {
            let written = self.store.write_at((index * HUGE_PAGE) as u64, piece);
            written.map_err(|error| Error::from(error).in_file(self.path.as_deref()))?;
        }
        self.commit().map(drop)
    }

    /// Makes the store's bytes those of the destination.
    pub(super) fn commit(self) -> Result<Store> {
        match (self.destination, &self.store) {
            (Destination::Rename { temporary, target }, Store::File(file)) => {
                replace(file, temporary, &target)
                    .map_err(|error| Error::from(error).in_file(self.path.as_deref()))?;
            }
            (Destination::Stream(path), store) => {
                let stream = File::options().write(true).open(&path);
                stream
                    .and_then(|stream| store.copy_to(stream))
                    .map_err(|error| Error::io(error, &path))?;
            }
            _ => {}
        }
        Ok(self.store)
    }
}

fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}

fn replace(file: &File, temporary: TempPath, target: &Path) -> io::Result<()> {
    file.sync_all()?;
    temporary.persist(target).map_err(|failure| failure.error)?;
    match File::open(folder_of(target)).and_then(|folder| folder.sync_all()) {
        // Some folders cannot be read, and some systems cannot sync one.
        Err(error)
            if matches!(
                error.kind(),
                io::ErrorKind::PermissionDenied
                    | io::ErrorKind::InvalidInput
                    | io::ErrorKind::Unsupported
            ) =>
        {
            Ok(())
        }
        result => result,
    }
}

impl Store {
    pub(super) fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Memory(memory) => {
                memory.grow(offset + bytes.len() as u64)?;
                memory.as_mut()[offset as usize..][..bytes.len()].copy_from_slice(bytes);
                Ok(())
            }
            Self::File(file) => {
                file.seek(SeekFrom::Start(offset))?;
                file.write_all(bytes)
            }
        }
    }

    pub(super) fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(memory) => {
                bytes.copy_from_slice(&memory.as_ref()[offset as usize..][..bytes.len()]);
                Ok(())
            }
            Self::File(file) => {
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(bytes)
            }
        }
    }

    pub(super) fn copy_to(&self, mut writer: impl Write) -> io::Result<()> {
        match self {
            Self::Memory(memory) => writer.write_all(memory.as_ref())?,
            Self::File(file) => {
                let (mut file, mut piece) = (file, Vec::with_capacity(HUGE_PAGE));
                file.rewind()?;
                while file.take(HUGE_PAGE as u64).read_to_end(&mut piece)? > 0 {
                    writer.write_all(&piece)?;
                    piece.clear();
                }
            }
        }
        writer.flush()
    }

    pub(super) fn into_memory(self) -> io::Result<Memory> {
        match self {
            Self::Memory(memory) => Ok(memory),
            Self::File(mut file) => {
                file.rewind()?;
                Memory::read(&file, file.metadata()?.len())
            }
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("path", &self.path).finish_non_exhaustive()
    }
}
