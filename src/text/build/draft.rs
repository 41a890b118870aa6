//! A shard that is being filled.

use std::ops::Range;

use super::options::TextOptions;
use crate::error::Result;
use crate::storage::{self, Memory};

pub(super) struct Draft {
    pub options: TextOptions,
    pub number: u64,
    /// Whether the first piece goes on with a document of the shard before.
    pub continues: bool,
    /// The pieces, with a zero between two.
    pub text: Memory,
    pub starts: Vec<u32>,
    pub names: Vec<u8>,
    pub name_ends: Vec<u32>,
}

impl Draft {
    pub(super) fn new(options: TextOptions, number: u64, continues: bool) -> Self {
        let (starts, names, name_ends) = Default::default();
        Self { options, number, continues, text: Memory::new(), starts, names, name_ends }
    }

    pub(super) fn len(&self) -> usize {
        self.text.as_ref().len()
    }

    /// The bytes of documents in it.
    pub(super) fn bytes(&self) -> u64 {
        (self.len() + 1 - self.starts.len()) as u64
    }

    /// The bytes that it can still take.
    pub(super) fn room(&self) -> usize {
        self.options.shard_size as usize - self.len()
    }

    /// Whether it can take no more documents. Their names and starts take memory too.
    pub(super) fn is_full(&self) -> bool {
        let labels = (self.names.len() + 8 * self.starts.len()) as u64;
        self.room() == 0 || labels > self.options.shard_size / 8 + (64 << 10)
    }

    pub(super) fn start_piece(&mut self, name: &[u8]) -> Result<()> {
        storage::reserve(&mut self.starts, 1)?;
        storage::reserve(&mut self.name_ends, 1)?;
        storage::reserve(&mut self.names, name.len())?;
        if !self.starts.is_empty() {
            self.append(&[0])?;
        }
        self.starts.push(self.len() as u32);
        self.names.extend(name);
        self.name_ends.push(self.names.len() as u32);
        Ok(())
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let start = self.len();
        self.text.grow((start + bytes.len()) as u64)?;
        let added = &mut self.text.as_mut()[start..];
        added.copy_from_slice(bytes);
        if self.options.is_dna {
            added.make_ascii_uppercase();
        }
        Ok(())
    }

    pub(super) fn piece(&self, piece: usize) -> Range<usize> {
        let end = self.starts.get(piece + 1).map_or(self.len(), |&next| next as usize - 1);
        self.starts[piece] as usize..end
    }
}
