//! The choices of a build.

use crate::error::{Error, Message, Result, message};
use crate::format::structures::text::MAX_SAMPLE;

/// A row must fit in 31 bits.
const MAX_SHARD_SIZE: u64 = 2_000_000_000;

/// How a [`TextBuilder`](crate::TextBuilder) builds, which refuses a value that is out of range.
///
/// ```
/// use spider_index::{Output, TextBuilder, TextOptions};
///
/// let options = TextOptions::new().sample(8).shard_size(64 << 20).threads(2);
/// assert!(TextBuilder::new(Output::memory(), options).is_ok());
/// assert!(TextBuilder::new(Output::memory(), options.sample(0)).is_err());
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextOptions {
    pub(super) sample: u32,
    pub(super) shard_size: u64,
    pub(super) threads: usize,
    pub(crate) is_dna: bool,
}

impl TextOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self { sample: 32, shard_size: 1 << 30, threads: 1, is_dna: false }
    }

    /// Stores one position in so many: from 1 to 4,096, and 32 by default. Half the number makes
    /// locate twice as fast, and its samples twice as large. At 32 they take a sixth of the text's size.
    pub fn sample(self, interval: u32) -> Self {
        Self { sample: interval, ..self }
    }

    /// The most bytes of text in a shard: from 1 to 2·10⁹, and 1 GiB by default. Building a shard
    /// takes 5.3 times its size in memory, or 6.3 times if it has several documents and all 256 bytes.
    /// A search takes its time once for each shard.
    pub fn shard_size(self, bytes: u64) -> Self {
        Self { shard_size: bytes, ..self }
    }

    /// Builds so many shards at once, each in memory of its own. The default is 1, and the file is
    /// the same with any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Takes the documents for DNA: letters are stored as capitals, patterns match in either case,
    /// and both strands can be searched.
    pub fn dna(self, on: bool) -> Self {
        Self { is_dna: on, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let within = |option: Message, value: u64, most: u64| match value {
            1.. if value <= most => Ok(()),
            _ => Err(Error::invalid(message!((option) " is out of range; give 1 to {most}"))),
        };
        within(message!({sample self.sample}), self.sample.into(), MAX_SAMPLE)?;
        within(message!({shard_size self.shard_size}), self.shard_size, MAX_SHARD_SIZE)?;
        within(message!({threads self.threads}), self.threads as u64, 4096)
    }
}

impl Default for TextOptions {
    fn default() -> Self {
        Self::new()
    }
}
