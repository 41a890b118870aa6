//! The files named on the command line, where `-` is a standard stream.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use memmap2::Mmap;

use crate::args::usage;
use crate::ui::shorten;

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether an output is `-`, or one of the system's names for the same.
pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// A path as messages name it, with `stream` standing for `-`.
fn name(path: &Path, stream: &str) -> String {
    const LONGEST: usize = 400;
    match path.as_os_str().as_encoded_bytes() {
        b"-" => stream.to_owned(),
        long if long.len() > LONGEST => shorten(long),
        _ => path.display().to_string(),
    }
}

pub fn input_name(path: &Path) -> String {
    name(path, "standard input")
}

pub fn output_name(path: &Path) -> String {
    name(if is_stdout(path) { Path::new("-") } else { path }, "standard output")
}

/// A standard stream as a file, free of the standard library's buffer.
#[cfg(unix)]
pub fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Windows has no metadata of a pipe or a console, or else takes it for a file. Those give `None`.
fn metadata_of(file: &File) -> io::Result<Option<Metadata>> {
    #[cfg(windows)]
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    file.metadata().map(Some)
}

/// A file or a pipe, open for reading.
pub struct InputFile {
    pub name: String,
    pub file: File,
    /// The bytes left to read, if it is a regular file.
    pub size: Option<u64>,
    path: PathBuf,
    metadata: Option<Metadata>,
}

/// All the bytes of an [`InputFile`].
pub enum Bytes {
    Mapped(Mmap),
    Read(Vec<u8>),
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Read(bytes) => bytes,
        }
    }
}

impl InputFile {
    pub fn open(path: &Path) -> Result<Self> {
        let name = input_name(path);
        let open = || {
            ensure!(is_dash(path) || !path.is_dir(), "this is a folder; name a file");
            let mut file = if is_dash(path) { unbuffered(io::stdin())? } else { File::open(path)? };
            let metadata = metadata_of(&file)?;
            let size = match metadata.as_ref().filter(|data| data.is_file()).map(Metadata::len) {
                // The files of /proc say 0 whatever they hold.
                None | Some(0) => None,
                Some(len) => Some(len.saturating_sub(file.stream_position()?)),
            };
            Ok(Self { name: name.clone(), file, size, path: path.into(), metadata })
        };
        open().with_context(|| name.clone())
    }

    /// All of the bytes: mapped if they can be, and else read.
    ///
    /// # Safety
    /// Nothing may change the file in place, or cut it short, while the bytes live.
    pub unsafe fn bytes(&mut self) -> Result<Bytes> {
        if self.is_whole() {
            // SAFETY: the caller's promise.
            return unsafe { Mmap::map(&self.file) }.map(Bytes::Mapped).context(self.name.clone());
        }
        self.refuse_device()?;
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).context(self.name.clone())?;
        Ok(Bytes::Read(bytes))
    }

    /// A path by which to map this very file, though it be standard input or since replaced.
    pub fn mappable(&self) -> Option<PathBuf> {
        #[cfg(unix)]
        let paths = {
            let descriptor = std::os::fd::AsRawFd::as_raw_fd(&self.file);
            [self.path.clone(), format!("/dev/fd/{descriptor}").into()]
        };
        #[cfg(not(unix))]
        let paths = [self.path.clone()];
        let is_this = |path: &PathBuf| {
            let is_same = |other| identity(&other) == self.metadata.as_ref().and_then(identity);
            !is_dash(path) && fs::metadata(path).is_ok_and(is_same) && File::open(path).is_ok()
        };
        paths.into_iter().filter(|_| self.is_whole()).find(is_this)
    }

    pub fn refuse_device(&self) -> Result<()> {
        ensure!(
            !self.metadata.as_ref().map_or_else(|| self.file.is_terminal(), is_device),
            "{}: this is a terminal or a device, which may never end; name a file",
            self.name
        );
        Ok(())
    }

    fn is_whole(&self) -> bool {
        self.size.is_some() && self.size == self.metadata.as_ref().map(Metadata::len)
    }

    pub fn is_regular(&self) -> bool {
        self.metadata.as_ref().is_some_and(Metadata::is_file)
    }
}

/// What tells a regular file from every other.
#[cfg(unix)]
fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> Option<std::time::SystemTime> {
    metadata.modified().ok()
}

#[cfg(unix)]
fn is_device(metadata: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type())
}

#[cfg(not(unix))]
fn is_device(_: &Metadata) -> bool {
    false
}

/// The [`identity`] of a path, for which `-` is `stream`.
#[cfg(unix)]
fn identify(path: &Path, stream: io::Result<File>) -> Option<(u64, u64)> {
    identity(&if is_dash(path) { stream.ok()?.metadata() } else { fs::metadata(path) }.ok()?)
}

/// Windows tells files apart only once they are open.
#[cfg(windows)]
fn identify(path: &Path, stream: io::Result<File>) -> Option<same_file::Handle> {
    let file = if is_dash(path) { stream } else { File::open(path) }.ok()?;
    metadata_of(&file).ok()??.is_file().then(|| same_file::Handle::from_file(file).ok())?
}

/// Refuses an output that is the input, under whatever name.
pub fn require_distinct(input: &Path, output: &Path) -> Result<()> {
    let read = identify(input, unbuffered(io::stdin()));
    ensure!(
        read.is_none() || read != identify(output, unbuffered(io::stdout())),
        "{} and {} are the same file, so the input would be lost; name another output",
        input_name(input),
        output_name(output)
    );
    Ok(())
}

pub fn is_terminal(output: &Path) -> bool {
    if is_stdout(output) {
        return io::stdout().is_terminal();
    }
    // Only a device is opened to ask, since opening a pipe waits for its reader.
    fs::metadata(output).is_ok_and(|metadata| is_device(&metadata))
        && File::options().write(true).open(output).is_ok_and(|device| device.is_terminal())
}

/// Keeps binary data off the screen.
pub fn refuse_terminal(output: &Path) -> Result<()> {
    if is_terminal(output) {
        return Err(usage("the output is binary; name a file, or redirect standard output"));
    }
    Ok(())
}
