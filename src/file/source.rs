//! Shared bytes of any origin: mapped, read into memory, or the caller's own.

use std::fs::{File, Metadata};
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use crate::bits::builder::Built;
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Directory, MAGIC};
use crate::storage::{self, Advice, Memory};

const CAN_MAP: bool = !cfg!(any(target_family = "wasm", miri));

/// Bytes, and the file that they came from.
#[derive(Clone)]
pub(super) struct Source {
    owner: Arc<dyn AsRef<[u8]> + Send + Sync>,
    pub path: Option<Arc<Path>>,
    /// Whether it is a mapping that the system does not read ahead in.
    pub is_random: bool,
}

impl Source {
    pub(super) fn new(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { owner: Arc::new(owner), path: None, is_random: false }
    }

    /// A hostile owner may answer otherwise each time, so no proof may span two calls.
    pub(super) fn bytes(&self) -> &[u8] {
        (*self.owner).as_ref()
    }

    /// # Safety
    /// The file must not be changed or cut short in place while the source or a clone lives.
    pub(super) unsafe fn map(path: &Path, advice: Advice) -> Result<Self> {
        if !CAN_MAP {
            return Self::load_bits(path);
        }
        // SAFETY: the caller's promise.
        let source = Self::of_file(path, unsafe { storage::map(path, advice) })?;
        Ok(Self { is_random: advice.random_access, ..source })
    }

    /// # Safety
    /// As for [`map`](Self::map).
    pub(super) unsafe fn of_built(built: Built, advice: Advice) -> Result<Self> {
        let Some((file, path)) = built.file().filter(|_| CAN_MAP) else {
            return Ok(Self::new(built.into_bytes()?));
        };
        // SAFETY: the caller's promise.
        let source = Self::of_file(path, unsafe { storage::map_file(file, advice) })?;
        Ok(Self { is_random: advice.random_access, ..source })
    }

    /// Reads all of a file, a pipe or a device.
    pub(super) fn load_bits(path: &Path) -> Result<Self> {
        let read = |file: File| Memory::read(&file, regular_len(&file)?.unwrap_or(0));
        Self::of_file(path, storage::open(path).and_then(read))
    }

    /// Reads a file, a pipe or a device, unless it proves not to hold indexes.
    pub(super) fn load_indexes(path: &Path) -> Result<Self> {
        let read = |file: File| {
            let (len, mut first) = (regular_len(&file)?, Vec::new());
            (&file).take(MAGIC.len() as u64).read_to_end(&mut first)?;
            match len.filter(|_| first == MAGIC) {
                Some(len) => Memory::read(first.chain(&file), len),
                None => read_indexes(first.chain(&file)),
            }
        };
        Self::of_file(path, storage::open(path).and_then(read))
    }

    fn of_file(
        path: &Path,
        owner: io::Result<impl AsRef<[u8]> + Send + Sync + 'static>,
    ) -> Result<Self> {
        let source = Self::new(owner.map_err(|error| Error::io(error, path))?);
        Ok(Self { path: Some(path.into()), ..source })
    }
}

fn regular_len(file: &File) -> io::Result<Option<u64>> {
    Ok(storage::metadata_of(file)?.filter(Metadata::is_file).map(|metadata| metadata.len()))
}

/// Reads as far as the parser asks, so a stream that never ends is refused at its first wrong
/// bytes. What is wrong with them is left for opening to say.
pub(super) fn read_indexes(reader: impl Read) -> io::Result<Memory> {
    let (mut reader, mut memory, mut start) = (BufReader::new(reader), Memory::new(), 0);
    loop {
        match Directory::parse(&memory.as_ref()[start..]).as_ref().map_err(Error::kind) {
            Ok(directory) => start += directory.file_bytes as usize,
            Err(ErrorKind::Truncated { expected, .. })
                if memory.read_up_to(&mut reader, expected.saturating_add(start as u64))? => {}
            Err(_) => return Ok(memory),
        }
    }
}
