//! What an output's path stands for: a file to replace, or a stream to write to.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::mapping::is_a_directory;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    /// An absolute path that is no link, and the file that is there now.
    File(PathBuf, Option<Metadata>),
    Stream(Stream),
}

/// A pipe, a device, or whatever an open descriptor leads to.
pub(super) struct Stream {
    path: PathBuf,
    /// The descriptor of this process that the path stands for.
    descriptor: Option<i32>,
}

pub(super) fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let metadata = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => return Err(is_a_directory()),
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mut target = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            if let Some(stream) = Stream::of_descriptor(&target).filter(|_| metadata.is_some()) {
                return Ok(Self::Stream(stream));
            }
            let Ok(link) = fs::read_link(&target) else { break };
            target = folder_of(&target).join(link);
        }
        Ok(match metadata {
            Some(metadata) if !metadata.is_file() => {
                Self::Stream(Stream { path: path.to_owned(), descriptor: None })
            }
            _ => Self::File(target, metadata),
        })
    }
}

impl Stream {
    /// Knows `/dev/fd/N` and `/proc/PID/fd/N`, to which `/dev/stdout` is a link.
    fn of_descriptor(path: &Path) -> Option<Self> {
        let number = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
        let folder = fs::canonicalize(folder_of(path)).ok()?;
        let is_ours = match folder.to_str()? {
            "/dev/fd" => true,
            other if other.starts_with("/proc/") && other.ends_with("/fd") => {
                fs::canonicalize("/proc/self").is_ok_and(|ours| folder.starts_with(ours))
            }
            _ => return None,
        };
        Some(Self { path: path.to_owned(), descriptor: is_ours.then_some(number) })
    }

    /// Whether to open it at once: its number may come to mean another file, and it never waits.
    pub(super) fn is_our_descriptor(&self) -> bool {
        self.descriptor.is_some()
    }

    /// This may wait for a pipe's reader.
    pub(super) fn open(&self) -> io::Result<File> {
        // A copy shares the descriptor's offset. Opening its path again would not.
        #[cfg(unix)]
        if let Some(number) = self.descriptor {
            // SAFETY: the caller named this descriptor, which has just been seen to be open. It is
            // only copied.
            let descriptor = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) };
            return descriptor.try_clone_to_owned().map(File::from);
        }
        let is_file = fs::metadata(&self.path)?.is_file();
        File::options().write(true).append(is_file).open(&self.path)
    }
}
