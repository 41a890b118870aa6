//! The bytes of a build so far, in memory or in a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::storage::{self, HUGE_PAGE, Memory};

pub(super) enum Store {
    Memory(Memory),
    File(File),
}

impl Store {
    pub(super) fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        match self {
            _ if bytes.is_empty() => Ok(()),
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

    /// `len` bytes: in place, or else read into `buffer`.
    pub(super) fn read_at<'a>(
        &'a mut self,
        offset: u64,
        len: usize,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<&'a [u8]> {
        match self {
            Self::Memory(memory) => Ok(&(*memory).as_ref()[offset as usize..][..len]),
            Self::File(file) => {
                buffer.resize(len, 0);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(buffer).map(|()| &buffer[..])
            }
        }
    }

    pub(super) fn clear(&mut self) -> io::Result<()> {
        match self {
            Self::Memory(memory) => *memory = Memory::new(),
            Self::File(file) => file.set_len(0).and_then(|()| file.rewind())?,
        }
        Ok(())
    }

    pub(super) fn copy_to(&self, mut writer: impl Write) -> io::Result<()> {
        match self {
            Self::Memory(memory) => writer.write_all(memory.as_ref())?,
            Self::File(file) => {
                let (mut file, mut piece) = (file, storage::with_capacity(HUGE_PAGE)?);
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
            Self::Memory(memory) => Ok(memory.trimmed()),
            Self::File(mut file) => {
                file.rewind()?;
                Memory::read(&file, file.metadata()?.len())
            }
        }
    }
}
