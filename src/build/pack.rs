//! The first pass: bits become basic blocks, and go to the output.

use std::io;

use super::options::Variant;
use super::pipeline::Pipeline;
use super::tally::Tally;
use crate::arch::{Job, Line, Ops};
use crate::dense::census::CHUNK_LINES;
use crate::format::{BLOCKS_PER_SUPERBLOCK, Layout};

/// Spare bytes before the staged bits. With them, the 64 bytes that end with any interleaved
/// block's data are that block, less its local rank.
const LEAD: usize = 2;

pub(super) struct Packer {
    pub variant: Variant,
    /// [`LEAD`] bytes, then `staged` bits, then zeros.
    stage: Vec<u8>,
    pub staged: usize,
    /// The bits that the stage holds when full: whole superblocks.
    capacity: usize,
    lines: Vec<Line>,
    /// Of the bits that have left the stage.
    pub tally: Tally,
    pub crc: crc32fast::Hasher,
}

impl Packer {
    pub(super) fn new(variant: Variant) -> Self {
        let capacity = CHUNK_LINES * variant.layout.block_bits() as usize;
        let (stage, crc) = (vec![0; LEAD + capacity / 8], crc32fast::Hasher::new());
        Self {
            variant,
            stage,
            staged: 0,
            capacity,
            lines: Vec::new(),
            tally: Tally::default(),
            crc,
        }
    }

    #[inline]
    pub(super) fn stage(&mut self) -> &mut [u8] {
        &mut self.stage[LEAD..]
    }

    /// The bits that the stage has room for.
    #[inline]
    pub(super) fn room(&self) -> usize {
        self.capacity - self.staged
    }

    /// Empties the stage. Only the last call may find it less than full.
    pub(super) fn flush(&mut self, pipeline: &mut Pipeline) -> io::Result<()> {
        let layout = self.variant.layout;
        let blocks = self.staged.div_ceil(layout.block_bits() as usize);
        let used = LEAD + blocks * layout.block_bits() as usize / 8;
        let ones;
        let lines = match layout {
            Layout::Interleaved => {
                self.lines.resize(blocks, [0; 64]);
                ones = self.variant.cpu.run(Interleave(&self.stage, &mut self.lines));
                &self.lines[..]
            }
            Layout::Plain => {
                let lines = self.stage[LEAD..used].as_chunks().0;
                ones = self.variant.cpu.run(CountOnes(lines));
                lines
            }
        };
        self.crc.update(lines.as_flattened());
        pipeline.append(lines.as_flattened())?;
        self.stage[..used].fill(0);
        self.tally.add(std::mem::take(&mut self.staged) as u64, ones);
        Ok(())
    }
}

/// Fills lines with the blocks of a stage, and counts their ones.
struct Interleave<'a>(&'a [u8], &'a mut [Line]);

impl Job for Interleave<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        let (mut source, mut ones) = (self.0, 0);
        for superblock in self.1.chunks_mut(BLOCKS_PER_SUPERBLOCK as usize) {
            let mut local_rank = 0;
            for line in superblock {
                let block: &Line = source.first_chunk().expect("the stage holds whole blocks");
                *line = *block;
                line[..LEAD].copy_from_slice(&(local_rank as u16).to_le_bytes());
                local_rank += ops.count(block, Layout::Interleaved.skip());
                source = &source[64 - LEAD..];
            }
            ones += local_rank;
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
