//! A wavelet matrix: get, rank and select on a string of bytes, by eight queries on bits.
//!
//! Each level holds one bit of every byte, the highest first. Between levels, the bytes whose
//! bit was 0 move to the front, in order. After the last, equal bytes lie together.

use std::io::Write;

use spider_index::{BuildOptions, Builder, Output, Result, SpiderIndex};

const LEVELS: usize = 8;

fn bit_of(byte: u8, level: usize) -> bool {
    byte << level & 0x80 != 0
}

/// Where `position` of a level leads in the next one, for a byte that has `bit` there.
fn down(level: &SpiderIndex, bit: bool, position: u64) -> u64 {
    if bit { level.count_zeros() + level.rank1(position) } else { level.rank0(position) }
}

pub struct WaveletMatrix {
    levels: [SpiderIndex; LEVELS],
    /// Where each byte's run starts below the last level.
    starts: [u64; 256],
}

impl WaveletMatrix {
    /// Writes the levels one after another.
    pub fn write(mut bytes: Vec<u8>, mut writer: impl Write) -> Result<()> {
        for level in 0..LEVELS {
            let mut builder = Builder::new(Output::memory(), BuildOptions::new().select0(true))?;
            bytes.iter().try_for_each(|&byte| builder.push(bit_of(byte, level)))?;
            builder.finish()?.write_to(&mut writer)?;
            let (ones, zeros): (Vec<u8>, _) = bytes.iter().partition(|&&byte| bit_of(byte, level));
            bytes = [zeros, ones].concat();
        }
        Ok(())
    }

    /// Takes the levels that `open_all` found, if they are eight of one length.
    pub fn new(levels: Vec<SpiderIndex>) -> Option<Self> {
        let levels: [SpiderIndex; LEVELS] = levels.try_into().ok()?;
        let mut matrix = Self { levels, starts: [0; 256] };
        matrix.starts = std::array::from_fn(|byte| matrix.descend(byte as u8, 0));
        matrix.levels.iter().all(|level| level.len() == matrix.len()).then_some(matrix)
    }

    pub fn len(&self) -> u64 {
        self.levels[0].len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The byte at `position`.
    pub fn get(&self, mut position: u64) -> Option<u8> {
        let mut byte = 0;
        for level in &self.levels {
            let (bit, ones) = level.get_rank1(position)?;
            position = if bit { level.count_zeros() + ones } else { position - ones };
            byte = byte << 1 | u8::from(bit);
        }
        Some(byte)
    }

    /// How often `byte` occurs before `position`.
    pub fn rank(&self, byte: u8, position: u64) -> u64 {
        // Saturating, since a damaged file may give wrong ranks.
        self.descend(byte, position).saturating_sub(self.starts[usize::from(byte)])
    }

    /// The position of the `byte` that has `rank` others like it before it.
    pub fn select(&self, byte: u8, rank: u64) -> Option<u64> {
        let mut position = self.starts[usize::from(byte)].checked_add(rank)?;
        for (number, level) in self.levels.iter().enumerate().rev() {
            position = match bit_of(byte, number) {
                true => level.select1(position.checked_sub(level.count_zeros())?)?,
                false => level.select0(position)?,
            };
        }
        Some(position)
    }

    fn descend(&self, byte: u8, position: u64) -> u64 {
        let levels = self.levels.iter().enumerate();
        levels
            .fold(position, |position, (number, level)| down(level, bit_of(byte, number), position))
    }
}
