//! Typed slices over an index's sections, and the unchecked reads of its blocks and ranks.
//!
//! Opening proves the lengths of the sections and nothing about their contents. So a value read
//! from a section becomes an index only by way of a [`Block`] or of [`Samples`], each of
//! which tests it once.

use std::marker::PhantomData;
use std::ops::Deref;

use zerocopy::FromBytes;
use zerocopy::little_endian::{U16, U64};

use crate::arch::{self, Line, Window};
use crate::bits;
use crate::error::{ErrorKind, Result};
use crate::form::{Form, FormId};
use crate::format::{BLOCKS_PER_SUPERBLOCK, Directory, Kind, Layout};
use crate::samples::Samples;

#[derive(Clone, Copy)]
pub(crate) struct Sections<'a> {
    pub len: u64,
    pub ones: u64,
    pub form: FormId,
    /// For each form, how many positions and how many blocks may be read in that form. They
    /// are zero for a form that does not fit, so one comparison tests both form and bounds.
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

impl<'a> Sections<'a> {
    /// Casts the sections that `directory` found in `bytes`. Only a sidecar reads `outside`.
    pub(crate) fn new(
        directory: &Directory,
        bytes: &'a [u8],
        outside: Option<&'a [u8]>,
    ) -> Result<Self> {
        let shape = &directory.shape;
        let section = |kind| directory.find(kind).map_or(&[][..], |entry| &bytes[entry.range()]);
        let (form, data, shift) = match (shape.layout, shape.sidecar) {
            (Layout::Interleaved, _) => (FormId::Interleaved, section(Kind::Blocks), 0),
            (Layout::Plain, None) => (FormId::Plain, section(Kind::Bits), 0),
            (Layout::Plain, Some(offset)) => {
                (FormId::Sidecar, outside_bytes(outside, offset, shape.len)?, offset % 8)
            }
        };
        let samples = [0, 1].map(|bit| {
            let ((high, low), sampling) = (Kind::SAMPLES[bit], shape.sampling[bit]);
            let (count, high, low) = (shape.counts()[bit], section(high), section(low));
            Samples::new(count, sampling, cast(high), cast(low))
        });
        let mut sections = Self {
            len: shape.len,
            ones: shape.ones,
            form,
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
        assert!(covers(sections.ranks.len(), BLOCKS_PER_SUPERBLOCK));
        assert!(form == FormId::Sidecar || covers(sections.lines.len(), 1));
        assert!(form == FormId::Interleaved || covers(sections.local_ranks.len(), 1));
        sections.positions[form as usize] = shape.len;
        sections.blocks[form as usize] = shape.blocks();
        if shape.layout == Layout::Plain {
            sections.bits = &data[..(shift + shape.len).div_ceil(8) as usize];
            // A sidecar's whole lines can be read in place too, if they start on a byte.
            let whole = sections.lines.len() as u64;
            sections.positions[FormId::Plain as usize] = shape.len.min(whole * 512);
            sections.blocks[FormId::Plain as usize] = whole;
        }
        Ok(sections)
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
    pub(crate) fn block<F: Form>(&self, index: u64) -> Option<Block<'_, F>> {
        (index < self.blocks[F::ID as usize]).then_some(Block::new(self, index))
    }

    /// The block `index`, if another comes before it.
    #[inline(always)]
    pub(crate) fn inner_block<F: Form>(&self, index: u64) -> Option<InnerBlock<'_, F>> {
        let inner = index.wrapping_sub(1) < self.blocks[F::ID as usize].saturating_sub(1);
        inner.then_some(InnerBlock(Block::new(self, index)))
    }

    /// The block that holds `position`, and the data bits before it in that block.
    #[inline(always)]
    pub(crate) fn locate<F: Form>(&self, position: u64) -> Option<(Block<'_, F>, u64)> {
        if position >= self.positions[F::ID as usize] {
            return None;
        }
        let index = F::block_of(position);
        Some((Block::new(self, index), position - index * F::BLOCK_BITS))
    }

    /// Asks for the bits of a block, which need not exist.
    #[inline(always)]
    pub(crate) fn prefetch_bits<F: Form>(&self, block: u64) {
        if F::ID == FormId::Sidecar {
            arch::prefetch(self.bits, block.wrapping_mul(64));
            arch::prefetch(self.bits, block.wrapping_mul(64) | 63);
        } else {
            arch::prefetch(self.lines, block);
        }
    }

    /// Asks for the ranks of a block, which need not exist, that lie apart from its bits.
    #[inline(always)]
    pub(crate) fn prefetch_ranks<F: Form>(&self, block: u64) {
        arch::prefetch(self.ranks, block / BLOCKS_PER_SUPERBLOCK);
        if F::PLAIN {
            arch::prefetch(self.local_ranks, block);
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
        bits::copy(self.bits, shift + start..shift + self.len.min(start + 512), &mut line, 0);
        line
    }
}

/// Every whole element of `bytes`. The element types have no alignment.
fn cast<T: FromBytes + zerocopy::Immutable + zerocopy::Unaligned>(bytes: &[u8]) -> &[T] {
    <[T]>::ref_from_prefix(bytes).expect("a prefix of unaligned elements always exists").0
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

/// A basic block whose index is below `Sections::blocks` for `F`. So it has a rank entry, a
/// local rank in the plain layout, and a line unless `F` is the sidecar.
#[derive(Clone, Copy)]
pub(crate) struct Block<'s, F> {
    sections: &'s Sections<'s>,
    index: usize,
    form: PhantomData<F>,
}

/// A block other than the first.
pub(crate) struct InnerBlock<'s, F>(Block<'s, F>);

impl<'s, F: Form> InnerBlock<'s, F> {
    /// The block before this one if `back`, and otherwise this one.
    #[inline(always)]
    pub(crate) fn back_if(&self, back: bool) -> Block<'s, F> {
        Block { index: self.0.index - usize::from(back), ..self.0 }
    }
}

impl<'s, F> Deref for InnerBlock<'s, F> {
    type Target = Block<'s, F>;

    #[inline(always)]
    fn deref(&self) -> &Block<'s, F> {
        &self.0
    }
}

/// A line in place, or a sidecar's copy of one. The form decides which at compile time.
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

impl<'s, F: Form> Block<'s, F> {
    #[inline(always)]
    fn new(sections: &'s Sections<'s>, index: u64) -> Self {
        Self { sections, index: index as usize, form: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn index(self) -> u64 {
        self.index as u64
    }

    /// The position of the first data bit.
    #[inline(always)]
    pub(crate) fn start(self) -> u64 {
        self.index() * F::BLOCK_BITS
    }

    #[inline(always)]
    pub(crate) fn line(self) -> LineRef<'s> {
        if F::ID == FormId::Sidecar {
            return LineRef::Copied(self.sections.outside_line(self.index));
        }
        // SAFETY: the invariant of `Block`.
        LineRef::InPlace(unsafe { self.sections.lines.get_unchecked(self.index) })
    }

    /// The bits equal to `bit` from the start of the superblock to this block.
    #[inline(always)]
    pub(crate) fn local_rank(self, bit: bool) -> u64 {
        let ones = u64::from(if F::PLAIN {
            // SAFETY: the invariant of `Block`.
            unsafe { self.sections.local_ranks.get_unchecked(self.index) }.get()
        } else {
            let line = self.line();
            u16::from_le_bytes([line[0], line[1]])
        });
        if bit {
            ones
        } else {
            (self.index() % BLOCKS_PER_SUPERBLOCK * F::BLOCK_BITS).wrapping_sub(ones)
        }
    }

    /// The bits equal to `bit` before this block's superblock.
    #[inline(always)]
    pub(crate) fn superblock_rank(self, bit: bool) -> u64 {
        let superblock = self.index / BLOCKS_PER_SUPERBLOCK as usize;
        // SAFETY: the invariant of `Block`.
        let ones = unsafe { self.sections.ranks.get_unchecked(superblock) }.get();
        if bit { ones } else { (superblock as u64 * F::SUPERBLOCK_BITS).wrapping_sub(ones) }
    }

    /// The bits equal to `bit` before this block.
    #[inline(always)]
    pub(crate) fn rank(self, bit: bool) -> u64 {
        let ones = self.superblock_rank(true).wrapping_add(self.local_rank(true));
        if bit { ones } else { self.start().wrapping_sub(ones) }
    }
}
