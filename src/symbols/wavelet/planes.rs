//! The codes during a build, as one plane of bits for each level that is still to come.
//!
//! The top plane is the next level as it stands. The others are then partitioned by it, 64 codes
//! at a step and in place, so the planes and the finished levels together never outgrow the matrix.

use std::hint::select_unpredictable;

use crate::error::Result;
use crate::storage::with_capacity;

/// The words of each plane that are worked on together, within the first level of cache.
const WORDS: usize = 128;

/// The codes in a full block.
pub(super) const BLOCK: usize = 64 * WORDS;

type Words = [u64; WORDS];

/// Consecutive codes, in the same slot of every plane. Bits past `len` mean nothing.
#[derive(Clone, Copy)]
struct Block {
    slot: usize,
    len: usize,
}

pub(super) struct Planes {
    /// The lowest bit first.
    planes: Vec<Vec<Words>>,
    /// In the order of the next level.
    blocks: Vec<Block>,
    free: Vec<usize>,
}

impl Planes {
    /// Room for `len` codes of `levels` bits.
    pub(super) fn new(levels: usize, len: usize) -> Result<Self> {
        // After a partition, the zeros and the ones may each end in a short block.
        let slots = len / BLOCK + 2;
        let planes = (0..levels).map(|_| with_capacity(slots)).collect::<Result<_, _>>()?;
        Ok(Self { planes, blocks: with_capacity(slots)?, free: with_capacity(slots)? })
    }

    /// Appends the first `len` of `codes`, as a block.
    pub(super) fn push(&mut self, codes: &[u64; BLOCK], len: usize) {
        let slot = self.add_slot();
        self.blocks.push(Block { slot, len });
        for (planes, shift) in self.planes.chunks_mut(8).zip((0..).step_by(8)) {
            for (at, codes) in codes.as_chunks::<64>().0.iter().take(len.div_ceil(64)).enumerate() {
                let bytes: [u8; 64] = std::array::from_fn(|at| (codes[at] >> shift) as u8);
                for (bit, plane) in planes.iter_mut().enumerate() {
                    plane[slot][at] = gather(&bytes, bit);
                }
            }
        }
    }

    /// Hands out the next level, as words and the bits that count in them, and goes on to the one
    /// after it.
    pub(super) fn pop(&mut self, mut take: impl FnMut(&[u64], usize) -> Result<()>) -> Result<()> {
        let Some(top) = self.planes.pop() else { return Ok(()) };
        let room = || with_capacity(top.capacity());
        let mut sides = [room()?, room()?].map(|blocks| Side::new(blocks, self.planes.len()));
        for Block { slot, len } in std::mem::replace(&mut self.blocks, room()?) {
            take(&top[slot], len)?;
            if self.planes.is_empty() {
                continue;
            }
            for (side, flip) in sides.iter_mut().zip([u64::MAX, 0]) {
                let inside =
                    |at: usize| !u64::MAX.unbounded_shl(len.saturating_sub(64 * at) as u32);
                let sieve =
                    Sieve::new(std::array::from_fn(|at| (top[slot][at] ^ flip) & inside(at)));
                side.take(&sieve, self.planes.iter().map(|plane| &plane[slot]));
            }
            self.free.push(slot);
            sides.iter_mut().for_each(|side| self.drain(side, BLOCK));
        }
        for mut side in sides {
            self.drain(&mut side, 1);
            self.blocks.append(&mut side.blocks);
        }
        Ok(())
    }

    /// Hands out the top two planes, as a byte for each code.
    pub(super) fn read_two(&self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let [.., low, high] = &self.planes[..] else { return Ok(()) };
        let mut digits = [[0; 8]; BLOCK / 8];
        for &Block { slot, len } in &self.blocks {
            let bytes = |plane: &[Words]| plane[slot].map(u64::to_le_bytes);
            let (low, high) = (bytes(low), bytes(high));
            for ((eight, &low), &high) in
                digits.iter_mut().zip(low.as_flattened()).zip(high.as_flattened())
            {
                *eight = (spread(low) | spread(high) << 1).to_le_bytes();
            }
            take(&digits.as_flattened()[..len])?;
        }
        Ok(())
    }

    /// Goes on to the level after those two. `pause` is told of the codes that pass, twice over.
    pub(super) fn pop_two(&mut self, mut pause: impl FnMut(usize) -> Result<()>) -> Result<()> {
        // Sorting by the low bit and then by the high one sorts by both.
        let top = self.planes.len() - 1;
        self.planes.swap(top - 1, top);
        self.pop(|_, len| pause(len))?;
        self.pop(|_, len| pause(len))
    }

    fn add_slot(&mut self) -> usize {
        self.planes.iter_mut().for_each(|plane| plane.push([0; WORDS]));
        self.planes[0].len() - 1
    }

    /// Makes a block of the codes that wait in `side`, if there are at least `least`.
    fn drain(&mut self, side: &mut Side, least: usize) {
        if side.len >= least {
            let slot = self.free.pop().unwrap_or_else(|| self.add_slot());
            for (plane, [first, second]) in self.planes.iter_mut().zip(&mut side.waiting) {
                (plane[slot], *first) = (*first, *second);
            }
            let len = side.len.min(BLOCK);
            side.blocks.push(Block { slot, len });
            side.len -= len;
        }
    }
}

/// Bit `bit` of each byte.
#[inline(always)]
fn gather(bytes: &[u8; 64], bit: usize) -> u64 {
    bytes.as_chunks().0.iter().rev().fold(0, |word, &eight| {
        let bits = u64::from_le_bytes(eight) >> bit & 0x0101_0101_0101_0101;
        word << 8 | bits.wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// A byte for each bit.
#[inline(always)]
fn spread(bits: u8) -> u64 {
    // The eight copies would overlap, so the lowest bit goes apart.
    (u64::from(bits & 0xfe) * 0x0002_0408_1020_4081) & 0x0101_0101_0101_0101 | u64::from(bits & 1)
}

/// The codes that have one and the same bit in the top plane.
struct Side {
    blocks: Vec<Block>,
    /// For each plane, the bits of the `len` codes that are not yet in a block.
    waiting: Vec<[Words; 2]>,
    len: usize,
}

impl Side {
    fn new(blocks: Vec<Block>, planes: usize) -> Self {
        Self { blocks, waiting: vec![[[0; WORDS]; 2]; planes], len: 0 }
    }

    /// Appends what `sieve` keeps of each plane's words.
    fn take<'a>(&mut self, sieve: &Sieve, planes: impl Iterator<Item = &'a Words>) {
        let (first, mut ends) = (self.len, [0; WORDS]);
        for (end, kept) in ends.iter_mut().zip(&sieve.kept) {
            self.len += kept.count_ones() as usize;
            *end = self.len;
        }
        for (words, waiting) in planes.zip(&mut self.waiting) {
            let waiting = waiting.as_flattened_mut();
            let (mut start, mut open) = (first, waiting[first / 64] & !(u64::MAX << (first % 64)));
            for (bits, &end) in sieve.apply(words).into_iter().zip(&ends) {
                let low = bits << (start % 64);
                waiting[start / 64 % (2 * WORDS)] = open | low;
                let high = bits.rotate_left(start as u32) ^ low;
                open = select_unpredictable(start ^ end >= 64, high, open | low);
                start = end;
            }
            waiting[start / 64] = open;
        }
    }
}

/// Moves the kept bits of each word to its low end, in six shifts of 1, 2, 4, … 32 places.
///
/// That is x86's `pext`, but runs on any CPU and on several words at once. Which bits take part
/// in each shift is worked out once, for all planes.
struct Sieve {
    kept: Words,
    moving: [Words; 6],
}

impl Sieve {
    fn new(kept: Words) -> Self {
        let mut moving = [[0; WORDS]; 6];
        for (at, mut bits) in kept.into_iter().enumerate() {
            // A bit moves by the number of gaps below it. Each step takes one binary digit of that
            // number, as the parity of the gaps, and then forgets every other gap.
            let mut gaps = !bits << 1;
            for (step, moving) in moving.iter_mut().enumerate() {
                let odd = (0..6).fold(gaps, |parity, span| parity ^ parity << (1 << span));
                moving[at] = bits & odd;
                bits = bits & !odd | moving[at] >> (1 << step);
                gaps &= !odd;
            }
        }
        Self { kept, moving }
    }

    #[inline(always)]
    fn apply(&self, words: &Words) -> Words {
        std::array::from_fn(|at| {
            (0..6).fold(words[at] & self.kept[at], |bits, step| {
                let moved = bits & self.moving[step][at];
                bits ^ moved | moved >> (1 << step)
            })
        })
    }
}
