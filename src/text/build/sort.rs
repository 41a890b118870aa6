//! Sorts the suffixes of a shard with libsais, and reads the transform and the samples off them.
//!
//! This is the peak of a build's memory: the text, four bytes for each suffix, and the samples. The
//! transform takes the place of the suffixes as they are read.

use libsais::{IsValidOutputFor, SmallAlphabet, SuffixArrayConstruction};
use zerocopy::{FromBytes, IntoBytes};

use crate::arch::{IntoCache, Prefetcher};
use crate::error::Result;
use crate::format::structures::text::TextShape;
use crate::storage::{self, Memory};
use crate::text::shard::{Alphabet, END, SEPARATOR};

/// The rows that are read at a time, and how far ahead their symbols are prefetched.
const CHUNK: usize = 1 << 14;
const AHEAD: usize = 48;

pub(super) struct Sorted {
    /// A `u16` for each row.
    transform: Memory,
    /// Each marked row, and its position over the sampling interval.
    pub samples: Vec<[u32; 2]>,
}

impl Sorted {
    /// `text` has any byte just before each of `starts` but the first.
    pub(super) fn new(
        mut text: Memory,
        starts: &[u32],
        alphabet: &Alphabet,
        shape: &TextShape,
    ) -> Result<Self> {
        // libsais supplies the end itself, and one piece needs no separator. So the symbols fit in a
        // byte, unless several pieces have all 256 between them.
        let least = if starts.len() > 1 { SEPARATOR } else { SEPARATOR + 1 };
        let separators = starts[1..].iter().map(|&start| start as usize - 1);
        let letter = |byte: u8| alphabet.symbol(byte).wrapping_sub(least);
        if alphabet.len - least <= 256 {
            let (bytes, letters) =
                (text.as_mut(), std::array::from_fn::<_, 256, _>(|byte| letter(byte as u8) as u8));
            bytes.iter_mut().for_each(|byte| *byte = letters[usize::from(*byte)]);
            separators.for_each(|at| bytes[at] = 0);
            return Self::sort(bytes, least, shape);
        }
        let mut wide = Memory::new();
        wide.grow(2 * (shape.rows - 1))?;
        let letters = <[u16]>::mut_from_bytes(wide.as_mut()).expect("memory is aligned");
        letters.iter_mut().zip(text.as_ref()).for_each(|(wide, &byte)| *wide = letter(byte));
        separators.for_each(|at| letters[at] = 0);
        drop(text);
        Self::sort(letters, least, shape)
    }

    /// Each letter of `text` is its symbol less `least`.
    fn sort<T>(text: &[T], least: u16, shape: &TextShape) -> Result<Self>
    where
        T: SmallAlphabet + Into<u16>,
        i32: IsValidOutputFor<T>,
    {
        let (rows, mut memory) = (shape.rows as usize, Memory::new());
        let mut samples = storage::with_capacity(shape.marks().count as usize)?;
        memory.grow(4 * shape.rows)?;
        let suffixes = <[i32]>::mut_from_bytes(memory.as_mut()).expect("memory is aligned");
        suffixes[0] = text.len() as i32;
        if !text.is_empty() {
            let sort =
                SuffixArrayConstruction::for_text(text).in_borrowed_buffer(&mut suffixes[1..]);
            // With right arguments, only its own allocations can fail.
            sort.single_threaded().run().map_err(|_| storage::out_of_memory())?;
        }

        // Lemire's test of divisibility, by one multiplication.
        let inverse = (u64::MAX / shape.sample).wrapping_add(1);
        let mut symbols = vec![END; CHUNK.min(rows)];
        for start in (0..rows).step_by(CHUNK) {
            let symbols = &mut symbols[..CHUNK.min(rows - start)];
            for (row, symbol) in (start..).zip(&mut *symbols) {
                let (position, ahead) =
                    (suffixes[row] as u32, suffixes[(row + AHEAD).min(rows - 1)]);
                IntoCache.prefetch(text, (ahead as u64).wrapping_sub(1));
                let before = text.get((position as usize).wrapping_sub(1));
                *symbol = before.map_or(END, |&letter| letter.into() + least);
                if u64::from(position).wrapping_mul(inverse) <= inverse.wrapping_sub(1) {
                    samples.push([row as u32, position / shape.sample as u32]);
                }
            }
            let bytes = symbols.as_bytes();
            suffixes.as_mut_bytes()[2 * start..][..bytes.len()].copy_from_slice(bytes);
        }
        Ok(Self { transform: memory.cut_to(2 * rows), samples })
    }

    pub(super) fn transform(&self) -> &[u16] {
        <[u16]>::ref_from_bytes(self.transform.as_ref()).expect("memory is aligned")
    }
}
