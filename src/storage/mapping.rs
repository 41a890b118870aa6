//! A file, opened or mapped for reading.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use memmap2::Mmap;

/// Hints for a mapping. The system is free to ignore them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Advice {
    pub huge_pages: bool,
    pub prefault: bool,
    pub random_access: bool,
}

pub(crate) fn is_a_directory() -> io::Error {
    io::Error::new(io::ErrorKind::IsADirectory, "this is a directory; name a file")
}

/// Only Unix says so when a file is a folder.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    if !cfg!(unix) && path.is_dir() { Err(is_a_directory()) } else { File::open(path) }
}

/// Windows has no metadata of a pipe or a console, or else takes it for a file. Those give `None`.
pub(crate) fn metadata_of(file: &File) -> io::Result<Option<Metadata>> {
    #[cfg(windows)]
    {
        use std::os::windows::io::{AsRawHandle, RawHandle};
        unsafe extern "system" {
            fn GetFileType(file: RawHandle) -> u32;
        }
        const DISK: u32 = 1;
        // SAFETY: the handle is open.
        if unsafe { GetFileType(file.as_raw_handle()) } != DISK {
            return Ok(None);
        }
    }
    file.metadata().map(Some)
}

/// Maps a whole file for reading.
///
/// # Safety
/// The file must not be changed or cut short in place while the mapping lives.
pub(crate) unsafe fn map(path: &Path, advice: Advice) -> io::Result<Mmap> {
    // Asked before opening, since opening a named pipe waits for a writer.
    let metadata = std::fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(is_a_directory());
    }
    if !metadata.is_file() {
        let message = "is a pipe or a device, which cannot be mapped; save it to a file first";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    // SAFETY: the caller's promise.
    unsafe { map_file(&File::open(path)?, advice) }
}

/// # Safety
/// As for [`map`].
pub(crate) unsafe fn map_file(file: &File, advice: Advice) -> io::Result<Mmap> {
    // SAFETY: the caller's promise.
    let map = unsafe { Mmap::map(file)? };
    #[cfg(target_os = "linux")]
    if advice.huge_pages {
        let _ = map.advise(memmap2::Advice::HugePage);
    }
    #[cfg(unix)]
    if advice.random_access {
        let _ = map.advise(memmap2::Advice::Random);
    }
    // Last, so that the pages come in at the size advised.
    if advice.prefault {
        std::hint::black_box(map.iter().step_by(4096).fold(0, |sum, byte| sum ^ byte));
    }
    Ok(map)
}
