//! The first pass: bits become basic blocks, and go to the output.

use std::io;

use super::options::Variant;
use super::pipeline::Pipeline;
use super::tally::Tally;
use crate::arch::{Job, Line, Ops};
use crate::bits::dense::census::CHUNK_LINES;
use crate::format::{BLOCKS_PER_SUPERBLOCK, Layout};

pub(super) struct Packer {
    pub variant: Variant,
    /// `staged` bits, then zeros. It grows as bits come, so that a small index costs little.
    stage: Vec<u8>,
    pub staged: usize,
    /// The bits that the stage holds when full: whole superblocks.
    capacity: usize,
    /// Of the bits that have left the stage.
    pub tally: Tally,
    pub crc: crc32fast::Hasher,
}

impl Packer {
    pub(super) fn new(variant: Variant) -> Self {
        let (capacity, crc) =
            (CHUNK_LINES * variant.layout.block_bits() as usize, crc32fast::Hasher::new());
        Self { variant, stage: Vec::new(), staged: 0, capacity, tally: Tally::default(), crc }
    }

    /// The stage, with room for `more` bits.
    #[inline]
    pub(super) fn stage(&mut self, more: usize) -> &mut [u8] {
        let needed = (self.staged + more).div_ceil(8);
        if self.stage.len() < needed {
            self.stage.resize(needed.next_multiple_of(1024), 0);
        }
        &mut self.stage
    }

    /// The bits that the stage has room for.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.capacity - self.staged
    }

    /// Whether `bytes` start with a whole chunk that need not be staged.
    pub(super) fn can_pack(&self, bytes: &[u8]) -> bool {
        self.staged == 0 && bytes.len() >= self.capacity / 8
    }

    /// Packs that chunk, and returns its bits.
    pub(super) fn pack(&mut self, bytes: &[u8], pipeline: &mut Pipeline) -> io::Result<u64> {
        let len = self.capacity as u64;
        self.send(&bytes[..self.capacity / 8], len, pipeline).map(|()| len)
    }

    /// Empties the stage. Only the last call may find it less than full.
    pub(super) fn flush(&mut self, pipeline: &mut Pipeline) -> io::Result<()> {
        let (mut stage, len) = (std::mem::take(&mut self.stage), std::mem::take(&mut self.staged));
        stage.resize(len.next_multiple_of(self.variant.layout.block_bits() as usize) / 8, 0);
        self.send(&stage, len as u64, pipeline)?;
        stage.fill(0);
        self.stage = stage;
        Ok(())
    }

    /// `bits` are whole blocks, which hold `len` bits and then zeros.
    fn send(&mut self, bits: &[u8], len: u64, pipeline: &mut Pipeline) -> io::Result<()> {
        let (Variant { cpu, layout, .. }, mut ones) = (self.variant, 0);
        let superblock = layout.superblock_bits() as usize / 8;
        // A few superblocks at a time, so that the checksum finds them in the first cache.
        for bits in bits.chunks(2 * superblock) {
            let blocks = bits.len() / (layout.block_bits() as usize / 8);
            pipeline.append_with(blocks * size_of::<Line>(), |bytes| {
                ones += if layout == Layout::Interleaved {
                    cpu.run(Interleave(bits, bytes.as_chunks_mut().0))
                } else {
                    bytes.copy_from_slice(bits);
                    cpu.run(CountOnes(bits.as_chunks().0))
                };
                self.crc.update(bytes);
            })?;
        }
        self.tally.add(len, ones);
        self.tally.glance_at(bits, len);
        Ok(())
    }
}

/// Fills lines with blocks of bits, and counts their ones.
struct Interleave<'a>(&'a [u8], &'a mut [Line]);

impl Job for Interleave<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> u64 {
        const PER_SUPERBLOCK: usize = BLOCKS_PER_SUPERBLOCK as usize;
        let (blocks, mut ones) = (self.0.as_chunks::<62>().0, 0);
        for (blocks, lines) in blocks.chunks(PER_SUPERBLOCK).zip(self.1.chunks_mut(PER_SUPERBLOCK))
        {
            let mut local_rank = 0;
            for (block, line) in blocks.iter().zip(lines) {
                line[..2].copy_from_slice(&(local_rank as u16).to_le_bytes());
                line[2..].copy_from_slice(block);
                let word = |at: usize| u64::from_le_bytes(block[at..].as_chunks().0[0]);
                local_rank += (word(54) >> 16).count_ones();
                for at in 0..7 {
                    local_rank += word(8 * at).count_ones();
                }
            }
            ones += u64::from(local_rank);
        }
        ones
    }
}

pub(super) struct CountOnes<'a>(pub &'a [Line]);

impl Job for CountOnes<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> u64 {
        let words = self.0.as_flattened().as_chunks().0;
        let mut ones = 0;
        for &word in words {
            ones += u64::from(u64::from_ne_bytes(word).count_ones());
        }
        ones
    }
}
