//! A file, mapped for reading.

use std::fs::File;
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

/// Maps a whole file for reading.
///
/// # Safety
/// The file must not be changed or cut short in place while the mapping lives.
pub(crate) unsafe fn map(path: &Path, advice: Advice) -> io::Result<Mmap> {
    // Asked before opening, since opening a named pipe waits for a writer.
    let metadata = std::fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "is a directory; name a file"));
    }
    if !metadata.is_file() {
        let message = "is a pipe or a device, which cannot be mapped; save it to a file first";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    // SAFETY: the caller's promise.
    let map = unsafe { Mmap::map(&File::open(path)?)? };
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
