//! The files named on the command line, where `-` is a standard stream.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::args::usage;
use spider_index::input::shorten;

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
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
    name(path, "standard output")
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> PathBuf {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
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

/// A file or a pipe, open for reading.
pub struct InputFile {
    pub name: String,
    pub file: File,
    /// The bytes left to read, if it is a regular file.
    pub size: Option<u64>,
    metadata: Metadata,
}

impl InputFile {
    pub fn open(path: &Path) -> Result<Self> {
        let name = input_name(path);
        let open = || {
            let mut file = if is_dash(path) { unbuffered(io::stdin())? } else { File::open(path)? };
            let metadata = file.metadata()?;
            ensure!(!metadata.is_dir(), "this is a folder; name a file");
            let size = match metadata.len() {
                _ if !metadata.is_file() => None,
                // The files of /proc say 0 whatever they hold.
                0 => None,
                len => Some(len.saturating_sub(file.stream_position()?)),
            };
            Ok(Self { name: name.clone(), file, size, metadata })
        };
        open().with_context(|| name.clone())
    }

    /// All of the bytes: mapped if they can be, and else read.
    pub fn bytes(&mut self) -> Result<Box<dyn AsRef<[u8]> + Send + Sync>> {
        if self.size == Some(self.metadata.len()) {
            return Ok(Box::new(crate::system::map(&self.file).context(self.name.clone())?));
        }
        #[cfg(unix)]
        ensure!(
            !std::os::unix::fs::FileTypeExt::is_char_device(&self.metadata.file_type()),
            "{}: this is a terminal or a device, which may never end; name a file",
            self.name
        );
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).context(self.name.clone())?;
        Ok(Box::new(bytes))
    }

    pub fn is_regular(&self) -> bool {
        self.metadata.is_file()
    }
}

/// Refuses an output that is the input, under whatever name.
pub fn require_distinct(input: &Path, output: &Path) -> Result<()> {
    #[cfg(unix)]
    let same = {
        use std::os::unix::fs::MetadataExt;
        let identity = |path: &Path, stream: io::Result<File>| {
            let metadata = if is_dash(path) { stream.ok()?.metadata() } else { fs::metadata(path) };
            metadata.ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
        };
        let read = identity(input, unbuffered(io::stdin()));
        read.is_some() && read == identity(output, unbuffered(io::stdout()))
    };
    #[cfg(not(unix))]
    let same = fs::canonicalize(input)
        .is_ok_and(|read| fs::canonicalize(output).is_ok_and(|written| read == written));
    ensure!(
        !same,
        "{} and {} are the same file, so the input would be lost; name another output",
        input_name(input),
        output_name(output)
    );
    Ok(())
}

/// Keeps binary data off the screen.
pub fn refuse_terminal(output: &Path) -> Result<()> {
    if is_dash(output) && io::stdout().is_terminal() {
        return Err(usage("the output is binary; name a file, or redirect standard output"));
    }
    Ok(())
}
