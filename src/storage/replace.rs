//! The one write-then-rename.

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::destination::{Destination, Stream, folder_of};
use super::disk::require_space;
use crate::error::{Error, Result, message};

/// A file being written, whose path at every moment holds what it did or the whole new contents.
///
/// The bytes go to a temporary file beside it, which [`finish`](Self::finish) syncs and renames,
/// so programs that have mapped the old file keep it. Dropping it removes the temporary file;
/// a signal that ends the process does not. The mode of the old file is kept, and its owner where
/// that is allowed. A symbolic link's target is what gets replaced.
///
/// A device, a pipe or an open descriptor, such as `/dev/stdout`, is written to and not replaced.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ones.txt");
/// let mut file = spider_index::Replacement::new(&path)?;
/// writeln!(file, "0 1 3 9")?;
/// assert!(!path.exists());
/// file.finish()?;
/// assert!(path.exists());
/// # Ok::<(), spider_index::Error>(())
/// ```
pub struct Replacement {
    path: PathBuf,
    way: Way,
    has_failed: bool,
}

enum Way {
    Rename(File, Temporary, PathBuf),
    /// A pipe is opened by the first write, since that may wait for a reader.
    Stream(Stream, Option<File>),
}

impl Replacement {
    /// Starts the new contents of `path`.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let way = match Destination::of(path).map_err(|error| Error::io(error, path))? {
            Destination::Stream(stream) => {
                let file = stream.is_our_descriptor().then(|| stream.open()).transpose();
                Way::Stream(stream, file.map_err(|error| Error::io(error, path))?)
            }
            Destination::File(target, old) => {
                let folder = folder_of(&target);
                let (file, temporary) = create_in(folder, old.as_ref()).map_err(|error| {
                    Error::io(error, path).reworded(|cause| {
                        let folder = folder.display();
                        message!((cause) ": cannot make a file in the folder {folder}; write to another")
                    })
                })?;
                Way::Rename(file, temporary, target)
            }
        };
        Ok(Self { path: path.to_owned(), way, has_failed: false })
    }

    /// The temporary file, for a signal handler to remove. A stream has none.
    pub fn temp_path(&self) -> Option<&Path> {
        match &self.way {
            Way::Rename(_, temporary, _) => temporary.path.as_deref(),
            Way::Stream(..) => None,
        }
    }

    /// Refuses to go on if the disk has no room for so many more bytes.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// spider_index::Replacement::new(folder.path().join("ones.txt"))?.require_space(100)?;
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn require_space(&self, bytes: u64) -> Result<()> {
        let checked = self.temp_path().map(|path| require_space(folder_of(path), bytes));
        checked.unwrap_or(Ok(())).map_err(|error| error.in_file(Some(&self.path)))
    }

    /// Puts the new contents in place, unless a write has failed.
    pub fn finish(mut self) -> Result<()> {
        if self.has_failed {
            return Err(Error::failed_earlier().in_file(Some(&self.path)));
        }
        let done = match self.way {
            Way::Rename(file, temporary, target) => rename(&file, temporary, &target),
            // A pipe's reader waits for a writer, even one with nothing to say.
            Way::Stream(..) => self.file().map(drop),
        };
        done.map_err(|error| Error::io(error, &self.path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn another_handle(&mut self) -> io::Result<File> {
        // WebAssembly cannot copy a descriptor.
        match self.temp_path().filter(|_| cfg!(target_family = "wasm")) {
            Some(path) => File::options().read(true).write(true).open(path),
            None => self.file()?.try_clone(),
        }
    }

    pub(crate) fn file(&mut self) -> io::Result<&File> {
        match &mut self.way {
            Way::Rename(file, ..) | Way::Stream(_, Some(file)) => Ok(file),
            Way::Stream(stream, file) => Ok(file.insert(stream.open()?)),
        }
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file().and_then(|mut file| file.write(bytes));
        self.has_failed |=
            written.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::Interrupted);
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Replacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").field("path", &self.path).finish_non_exhaustive()
    }
}

/// A path that is removed when dropped, but not by a forked child: the parent still needs it.
struct Temporary {
    path: Option<TempPath>,
    process: u32,
}

fn this_process() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = self.path.as_mut().filter(|_| self.process != this_process()) {
            path.disable_cleanup(true);
        }
    }
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn create_in(folder: &Path, old: Option<&Metadata>) -> io::Result<(File, Temporary)> {
    // Opened here, not by `tempfile`, so that it has the mode that any new file would get, and so
    // that errors name no random path.
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        // Private until it has the old file's group.
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut names = tempfile::Builder::new();
    names.prefix(".spider-index-").suffix(".tmp");
    let (file, path) = names.make_in(folder, |path| options.open(path))?.into_parts();
    #[cfg(unix)]
    if let Some(old) = old {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        // Only root may give a file away, and some file systems have neither owners nor modes.
        let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(&file, None, Some(old.gid())));
        let _ = file.set_permissions(PermissionsExt::from_mode(old.mode() & 0o777));
    }
    Ok((file, Temporary { path: Some(path), process: this_process() }))
}

/// Syncs `file` by `how`. On a Mac that means `F_FULLFSYNC`, which a network share or a FAT disk may
/// not have. Plain `fsync` is then the most that can be done.
pub(crate) fn sync(file: &File, how: fn(&File) -> io::Result<()>) -> io::Result<()> {
    let result = how(file);
    #[cfg(unix)]
    if let Err(error) = &result {
        unsafe extern "C" {
            safe fn fsync(descriptor: std::ffi::c_int) -> std::ffi::c_int;
        }
        // Any other failure may mean lost data, which a second sync would not report.
        const ENOTTY: i32 = 25;
        const ENOTSUP: i32 = if cfg!(target_vendor = "apple") { 45 } else { ENOTTY };
        let is_lacking =
            matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
                || [Some(ENOTTY), Some(ENOTSUP)].contains(&error.raw_os_error());
        if is_lacking {
            let is_synced = fsync(std::os::fd::AsRawFd::as_raw_fd(file)) == 0;
            return if is_synced { Ok(()) } else { Err(io::Error::last_os_error()) };
        }
    }
    result
}

fn rename(file: &File, mut temporary: Temporary, target: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    sync(file, File::sync_all)?;
    if let Some(path) = &mut temporary.path {
        // On Windows this asks to replace a file that is open, which `TempPath::persist` does not.
        std::fs::rename(&path, target)?;
        path.disable_cleanup(true);
    }
    match File::open(folder_of(target)).and_then(|folder| sync(&folder, File::sync_all)) {
        // Some folders cannot be read, and some systems cannot sync one.
        Err(_) if cfg!(target_family = "wasm") => Ok(()),
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}
