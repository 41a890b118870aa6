//! Typed slices over an index's sections, and the unchecked reads of its blocks and ranks.
//!
//! Opening proves the lengths of the sections and nothing about their contents. So a value read
//! from a section becomes an index only by way of a [`Block`] or of [`Samples`], each of
//! which tests it once.

use std::marker::PhantomData;
use std::ops::Deref;

use zerocopy::little_endian::{U16, U64};

use super::packing::{Packing, PackingId};
use super::samples::Samples;
use super::splice;
use crate::arch::{Line, Prefetcher, Window};
use crate::error::{ErrorKind, Result};
use crate::format::{BLOCKS_PER_SUPERBLOCK, Directory, Kind, cast};

#[derive(Clone, Copy)]
pub(crate) struct Dense<'a> {
    pub len: u64,
    pub ones: u64,
    pub packing: PackingId,
    /// For zeros, then for ones: the superblocks for each such bit, on average.
    pub spacing: [f64; 2],
    /// For each packing, how many positions and how many blocks may be read in that packing. They
    /// are zero for a packing that does not fit, so one comparison tests both packing and bounds.
    positions: [u64; 3],
    blocks: [u64; 3],
    lines: &'a [Line],
    local_ranks: &'a [U16],
    ranks: &'a [U64],
    /// For zeros, then for ones.
    samples: [Samples<'a>; 2],
    /// The plain layout's bits: `len` of them from bit `shift` on, in no more bytes than needed.
    bits: &'a [u8],
    shift: u32,
}

impl<'a> Dense<'a> {
    /// Casts the sections that `directory` found in `bytes`.
    pub(crate) fn interleaved(directory: &Directory, bytes: &'a [u8]) -> Self {
        let blocks = directory.section(Kind::Blocks, bytes).unwrap_or_default();
        Self::new(directory, bytes, PackingId::Interleaved, blocks, 0)
    }

    /// Likewise. Only a sidecar reads `outside`.
    pub(crate) fn plain(
        directory: &Directory,
        bytes: &'a [u8],
        outside: Option<&'a [u8]>,
    ) -> Result<Self> {
        let Some(offset) = directory.shape.sidecar else {
            let bits = directory.section(Kind::Bits, bytes).unwrap_or_default();
            return Ok(Self::new(directory, bytes, PackingId::Plain, bits, 0));
        };
        let bits = outside_bytes(outside, offset, directory.shape.len)?;
        Ok(Self::new(directory, bytes, PackingId::Sidecar, bits, offset % 8))
    }

    /// The lines start `shift` bits into `data`.
    fn new(
        directory: &Directory,
        bytes: &'a [u8],
        packing: PackingId,
        data: &'a [u8],
        shift: u64,
    ) -> Self {
        let shape = &directory.shape;
        let section = |kind| directory.section(kind, bytes).unwrap_or_default();
        let samples = [false, true].map(|bit| Samples::new(directory, bytes, bit));
        let superblocks = shape.len as f64 / shape.layout.superblock_bits() as f64;
        let mut dense = Self {
            len: shape.len,
            ones: shape.ones,
            packing,
            spacing: shape.counts().map(|count| superblocks / count.max(1) as f64),
            positions: [0; 3],
            blocks: [0; 3],
            lines: if shift == 0 { cast(data) } else { &[] },
            local_ranks: cast(section(Kind::LocalRanks)),
            ranks: cast(section(Kind::Ranks)),
            samples,
            bits: &[],
            shift: shift as u32,
        };
        // Parsing has checked these lengths. Repeating that here keeps the proof in one file.
        let covers = |entries: usize, blocks_each| entries as u64 * blocks_each >= shape.blocks();
        assert!(covers(dense.ranks.len(), BLOCKS_PER_SUPERBLOCK));
        assert!(packing == PackingId::Sidecar || covers(dense.lines.len(), 1));
        assert!(packing == PackingId::Interleaved || covers(dense.local_ranks.len(), 1));
        dense.positions[packing as usize] = shape.len;
        dense.blocks[packing as usize] = shape.blocks();
        if packing != PackingId::Interleaved {
            dense.bits = &data[..(shift + shape.len).div_ceil(8) as usize];
            // A sidecar's whole lines can be read in place too, if they start on a byte.
            let whole = shape.blocks().min(dense.lines.len() as u64);
            dense.positions[PackingId::Plain as usize] = shape.len.min(whole * 512);
            dense.blocks[PackingId::Plain as usize] = whole;
        }
        dense
    }

    /// The number of bits equal to `bit`.
    #[inline(always)]
    pub(crate) fn count(&self, bit: bool) -> u64 {
        if bit { self.ones } else { self.len - self.ones }
    }

    #[inline(always)]
    pub(crate) fn samples(&self, bit: bool) -> &Samples<'a> {
        &self.samples[usize::from(bit)]
    }

    #[inline(always)]
    pub(crate) fn ranks(&self) -> &'a [U64] {
        self.ranks
    }

    /// The lines, if the layout is the interleaved one.
    pub(crate) fn interleaved_lines(&self) -> Option<&'a [Line]> {
        (self.packing == PackingId::Interleaved).then_some(self.lines)
    }

    /// The plain layout's bits, and the bit of the first byte at which they start.
    pub(crate) fn plain_bits(&self) -> (&'a [u8], u32) {
        (self.bits, self.shift)
    }

    /// The lines that can be read in place, and the plain layout's local ranks.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn arrays(&self) -> (&'a [Line], &'a [U16]) {
        (self.lines, self.local_ranks)
    }

    /// The local ranks of blocks `32 * index` and on, if there are so many.
    #[inline(always)]
    pub(crate) fn window(&self, index: u64) -> Option<&'a Window> {
        self.local_ranks.as_chunks().0.get(usize::try_from(index).ok()?)
    }

    #[inline(always)]
    pub(crate) fn block<P: Packing>(&self, index: u64) -> Option<Block<'_, P>> {
        (index < self.blocks[P::ID as usize]).then_some(Block::new(self, index))
    }

    /// The block `index`, if another comes before it.
    #[inline(always)]
    pub(crate) fn inner_block<P: Packing>(&self, index: u64) -> Option<InnerBlock<'_, P>> {
        let inner = index.wrapping_sub(1) < self.blocks[P::ID as usize].saturating_sub(1);
        inner.then_some(InnerBlock(Block::new(self, index)))
    }

    /// The block that holds `position`, and the data bits before it in that block.
    #[inline(always)]
    pub(crate) fn locate<P: Packing>(&self, position: u64) -> Option<(Block<'_, P>, u64)> {
        if position >= self.positions[P::ID as usize] {
            return None;
        }
        let index = P::block_of(position);
        Some((Block::new(self, index), position - index * P::BLOCK_BITS))
    }

    /// Prefetches the bits of a block, which need not exist.
    #[inline(always)]
    pub(crate) fn prefetch_bits<P: Packing>(&self, prefetcher: &mut impl Prefetcher, block: u64) {
        if P::ID == PackingId::Sidecar {
            prefetcher.prefetch(self.bits, block.wrapping_mul(64));
            prefetcher.prefetch(self.bits, block.wrapping_mul(64) | 63);
        } else {
            prefetcher.prefetch(self.lines, block);
        }
    }

    /// Prefetches the ranks of a block, which need not exist, that lie apart from its bits.
    #[inline(always)]
    pub(crate) fn prefetch_ranks<P: Packing>(&self, prefetcher: &mut impl Prefetcher, block: u64) {
        prefetcher.prefetch(self.ranks, block / BLOCKS_PER_SUPERBLOCK);
        if P::PLAIN {
            prefetcher.prefetch(self.local_ranks, block);
        }
    }

    /// A sidecar's line, moved to start at bit 0.
    #[inline(always)]
    fn outside_line(&self, index: usize) -> Line {
        let Some(source) = self.bits.get(index * 64..).and_then(<[u8]>::first_chunk::<72>) else {
            return self.outside_line_near_end(index);
        };
        let words = source.as_chunks().0;
        let mut line = [0; 64];
        for (index, target) in line.as_chunks_mut().0.iter_mut().enumerate() {
            let [low, high] = [words[index], words[index + 1]].map(u64::from_le_bytes);
            *target =
                (low >> (self.shift % 8) | (high << 1) << (63 - self.shift % 8)).to_le_bytes();
        }
        line
    }

    #[cold]
    fn outside_line_near_end(&self, index: usize) -> Line {
        let (start, shift) = (index as u64 * 512, u64::from(self.shift));
        let mut line = [0; 64];
        splice::copy(self.bits, shift + start..shift + self.len.min(start + 512), &mut line, 0);
        line
    }
}

/// The bytes that hold `len` bits from bit `offset` on.
fn outside_bytes(outside: Option<&[u8]>, offset: u64, len: u64) -> Result<&[u8]> {
    let outside = outside.ok_or(ErrorKind::MissingBits)?;
    let (expected, found) = ((offset + len).div_ceil(8), outside.len() as u64);
    if found < expected {
        return Err(
            ErrorKind::WrongBits { what: "the least length in bytes", expected, found }.into()
        );
    }
    Ok(&outside[(offset / 8) as usize..expected as usize])
}

/// A basic block whose index is below `Dense::blocks` for `P`. So it has a rank entry, a
/// local rank in the plain layout, and a line unless `P` is the sidecar.
#[derive(Clone, Copy)]
pub(crate) struct Block<'s, P> {
    dense: &'s Dense<'s>,
    index: usize,
    packing: PhantomData<P>,
}

/// A block other than the first.
pub(crate) struct InnerBlock<'s, P>(Block<'s, P>);

impl<'s, P: Packing> InnerBlock<'s, P> {
    /// The block before this one if `back`, and otherwise this one.
    #[inline(always)]
    pub(crate) fn back_if(&self, back: bool) -> Block<'s, P> {
        Block { index: self.0.index - usize::from(back), ..self.0 }
    }
}

impl<'s, P> Deref for InnerBlock<'s, P> {
    type Target = Block<'s, P>;

    #[inline(always)]
    fn deref(&self) -> &Block<'s, P> {
        &self.0
    }
}

/// A line in place, or a sidecar's copy of one. The packing decides which at compile time.
pub(crate) enum LineRef<'s> {
    InPlace(&'s Line),
    Copied(Line),
}

impl Deref for LineRef<'_> {
    type Target = Line;

    #[inline(always)]
    fn deref(&self) -> &Line {
        match self {
            Self::InPlace(line) => line,
            Self::Copied(line) => line,
        }
    }
}

impl<'s, P: Packing> Block<'s, P> {
    #[inline(always)]
    fn new(dense: &'s Dense<'s>, index: u64) -> Self {
        Self { dense, index: index as usize, packing: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn index(self) -> u64 {
        self.index as u64
    }

    /// The position of the first data bit.
    #[inline(always)]
    pub(crate) fn start(self) -> u64 {
        self.index() * P::BLOCK_BITS
    }

    #[inline(always)]
    pub(crate) fn line(self) -> LineRef<'s> {
        if P::ID == PackingId::Sidecar {
            return LineRef::Copied(self.dense.outside_line(self.index));
        }
        // SAFETY: the invariant of `Block`.
        LineRef::InPlace(unsafe { self.dense.lines.get_unchecked(self.index) })
    }

    /// The bits equal to `bit` from the start of the superblock to this block.
    #[inline(always)]
    pub(crate) fn local_rank(self, bit: bool) -> u64 {
        let ones = u64::from(if P::PLAIN {
            // SAFETY: the invariant of `Block`.
            unsafe { self.dense.local_ranks.get_unchecked(self.index) }.get()
        } else {
            let line = self.line();
            u16::from_le_bytes([line[0], line[1]])
        });
        if bit {
            ones
        } else {
            (self.index() % BLOCKS_PER_SUPERBLOCK * P::BLOCK_BITS).wrapping_sub(ones)
        }
    }

    /// The bits equal to `bit` before this block's superblock.
    #[inline(always)]
    pub(crate) fn superblock_rank(self, bit: bool) -> u64 {
        let superblock = self.index / BLOCKS_PER_SUPERBLOCK as usize;
        // SAFETY: the invariant of `Block`.
        let ones = unsafe { self.dense.ranks.get_unchecked(superblock) }.get();
        if bit { ones } else { (superblock as u64 * P::SUPERBLOCK_BITS).wrapping_sub(ones) }
    }

    /// The bits equal to `bit` before this block.
    #[inline(always)]
    pub(crate) fn rank(self, bit: bool) -> u64 {
        let ones = self.superblock_rank(true).wrapping_add(self.local_rank(true));
        if bit { ones } else { self.start().wrapping_sub(ones) }
    }
}
