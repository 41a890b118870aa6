//! Set operations: two indexes of any layouts in, a third out.

use std::convert::Infallible;
use std::ops::Range;

use crate::bits::builder::dense::DenseBuilder;
use crate::bits::builder::options::{BuildOptions, Variant};
use crate::bits::builder::spool::Counts;
use crate::bits::builder::{Builder, Built, Output};
use crate::bits::dense::census::CHUNK_LINES;
use crate::bits::dense::{get, splice};
use crate::bits::view::{IndexView, Sections};
use crate::error::Result;
use crate::format::Layout;
use crate::storage::while_clearing;

/// Bits that are combined at a time: as many as the builder packs without staging them.
const CHUNK_BITS: u64 = CHUNK_LINES as u64 * Layout::Interleaved.block_bits();

/// Bytes of a chunk that are read and combined while they are in the first cache.
const PIECE_BYTES: usize = Layout::Interleaved.superblock_bits() as usize / 8;

/// The runs or words that can be walked in the time of one lookup.
const LOOKUP: u64 = 32;

/// What [`Builder::combine`] makes of two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// A one where both have one.
    And,
    /// A one where either has one.
    Or,
    /// A one where just one of them has one.
    Xor,
    /// A one where the first has one and the second has none.
    Minus,
}

impl Operation {
    #[inline(always)]
    fn apply(self, a: u8, b: u8) -> u8 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Minus => a & !b,
        }
    }
}

impl Builder {
    /// Builds the index of two others, combined bit by bit. The shorter counts as padded with zeros.
    ///
    /// Unless `options` name a layout, it is chosen as by [`auto_layout`](BuildOptions::auto_layout).
    /// From and to compressed layouts it takes time in their runs, not their length. For `And` and
    /// `Minus`, a far smaller side is looked up in the other, which is then not read whole.
    ///
    /// ```
    /// use spider_index::{BuildOptions, Builder, Operation, Output, SpiderIndex};
    ///
    /// let [a, b] = [SpiderIndex::from_words(&[0b1110], 4)?, SpiderIndex::from_words(&[0b11], 2)?];
    /// let options = BuildOptions::new();
    /// let built = Builder::combine(Operation::Minus, a.view(), b.view(), Output::memory(), options)?;
    /// assert!(built.into_index()?.iter_ones(..).eq([2, 3]));
    /// let built = Builder::complement(a.view(), Output::memory(), options)?;
    /// assert!(built.into_index()?.iter_ones(..).eq([0]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn combine(
        operation: Operation,
        a: IndexView<'_>,
        b: IndexView<'_>,
        output: Output,
        options: BuildOptions,
    ) -> Result<Built> {
        let options = auto_by_default(options);
        let is_far_smaller = |small: &IndexView<'_>, large: &IndexView<'_>| {
            // Dense bits under a long run are better taken word by word.
            let under = if pieces(large).is_some() { 0 } else { small.count_ones() };
            let whole = pieces(large).unwrap_or(large.len() / 64);
            pieces(small).unwrap_or(small.count_ones()) * LOOKUP + under < whole
        };
        let (small, large) = match operation {
            Operation::And | Operation::Minus if is_far_smaller(&a, &b) => (a, b),
            Operation::And if is_far_smaller(&b, &a) => (b, a),
            _ => return Pair { operation, a: Side::Index(&a), b }.build(output, options),
        };
        let mut builder = Self::new(output, options)?;
        for run in small.iter_runs(..) {
            builder.merge(operation, [run.clone()].into_iter(), large.iter_runs(run))?;
        }
        builder.finish_at(a.len().max(b.len()))
    }

    /// Builds the index of another's zeros. [`combine`](Self::combine) has an example.
    pub fn complement(
        index: IndexView<'_>,
        output: Output,
        options: BuildOptions,
    ) -> Result<Built> {
        Pair { operation: Operation::Minus, a: Side::Ones(index.len()), b: index }
            .build(output, auto_by_default(options))
    }

    /// Appends the combination of two lists of runs, which start at or past the bits so far. It
    /// stops after the last one of the result.
    fn merge(
        &mut self,
        operation: Operation,
        mut a: impl Iterator<Item = Range<u64>>,
        mut b: impl Iterator<Item = Range<u64>>,
    ) -> Result<()> {
        const END: Range<u64> = u64::MAX..u64::MAX;
        let (mut runs, mut at) = ([a.next().unwrap_or(END), b.next().unwrap_or(END)], self.len());
        loop {
            let bits = runs.each_ref().map(|run| run.start <= at);
            let edge = |side: usize| if bits[side] { runs[side].end } else { runs[side].start };
            let end = edge(0).min(edge(1));
            if end == u64::MAX {
                return Ok(());
            }
            if operation.apply(bits[0].into(), bits[1].into()) == 1 {
                self.push_run(false, at - self.len())?;
                self.push_run(true, end - at)?;
            }
            at = end;
            if runs[0].end == at {
                runs[0] = a.next().unwrap_or(END);
            }
            if runs[1].end == at {
                runs[1] = b.next().unwrap_or(END);
            }
        }
    }

    fn finish_at(mut self, len: u64) -> Result<Built> {
        self.push_run(false, len - self.len())?;
        self.finish()
    }
}

fn auto_by_default(options: BuildOptions) -> BuildOptions {
    if options.layout.is_none() { options.auto_layout() } else { options }
}

/// The single ones or the runs of a compressed index.
fn pieces(index: &IndexView<'_>) -> Option<u64> {
    match &index.sections {
        Sections::Dense(_) => None,
        Sections::Compressed(compressed) => Some(compressed.pieces()),
    }
}

/// The length of a dense index, and 0 for any other.
fn dense_len(index: &IndexView<'_>) -> u64 {
    pieces(index).map_or(index.len(), |_| 0)
}

/// Sets `bits`, which are whole blocks, to those from `start` on.
fn read(index: &IndexView<'_>, start: u64, bits: &mut [u8]) {
    if let Sections::Dense(dense) = &index.sections {
        return get::copy_bits(dense, start, bits);
    }
    bits.fill(0);
    for run in index.iter_runs(start..start + 8 * bits.len() as u64) {
        splice::fill(bits, (run.start - start) as usize..(run.end - start) as usize);
    }
}

#[derive(Clone, Copy)]
enum Side<'s> {
    Index(&'s IndexView<'s>),
    /// So many ones.
    Ones(u64),
}

struct Pair<'s> {
    operation: Operation,
    a: Side<'s>,
    b: IndexView<'s>,
}

impl Pair<'_> {
    /// Goes word by word as far as a dense side reaches, and run by run from there.
    fn build(&self, mut output: Output, options: BuildOptions) -> Result<Built> {
        let (len, split) = match self.a {
            Side::Index(a) => (a.len().max(self.b.len()), dense_len(a).max(dense_len(&self.b))),
            Side::Ones(len) => (len, dense_len(&self.b)),
        };
        let variant = options.settle(&output, None)?;
        if split == len
            && len > CHUNK_BITS
            && variant.layout.is_dense()
            && !(variant.auto && self.looks_compressible(variant, len))
        {
            let path = output.path.clone();
            match self
                .build_densely(output, variant, len)
                .map_err(|error| error.in_file(path.as_deref()))?
            {
                Ok(built) => return Ok(built),
                Err(unused) => output = unused,
            }
        }
        let mut builder = Builder::start(output, variant)?;
        self.for_each_chunk(split, 1, |bits, len| builder.push_bits(bits, 0..len))?;
        let later = self.b.iter_runs(split..);
        match self.a {
            Side::Index(a) => builder.merge(self.operation, a.iter_runs(split..), later),
            Side::Ones(_) => builder.merge(
                self.operation,
                (split < len).then_some(split..len).into_iter(),
                later,
            ),
        }?;
        builder.finish_at(len)
    }

    /// A guess, from a few chunks.
    fn looks_compressible(&self, variant: Variant, len: u64) -> bool {
        let mut counts = Counts::default();
        let Ok(()) = self.for_each_chunk(len, 32, |bits, count| {
            counts.add_bits(variant.cpu, bits, count);
            Ok::<_, Infallible>(())
        });
        variant.compressed_shape(counts.len, counts.ones, counts.runs).is_some()
    }

    /// Spares dense bits the spool that `auto` needs. It counts them until they have proved too
    /// many for a compressed layout, and gives the output back, empty, if they never do.
    fn build_densely(
        &self,
        output: Output,
        variant: Variant,
        len: u64,
    ) -> Result<Result<Built, Output>> {
        let (mut dense, mut counts, mut is_proved) =
            (DenseBuilder::new(output, variant)?, Counts::default(), !variant.auto);
        while_clearing(dense.reserve(len)?, || {
            self.for_each_chunk(len, 1, |bits, count| {
                if !is_proved {
                    counts.add_bits(variant.cpu, bits, count);
                    // The margin covers the steps in a sequence's size as its count grows.
                    let least = |count: u64| count - count / 8;
                    is_proved = variant
                        .compressed_shape(len, least(counts.ones), least(counts.runs))
                        .is_none();
                }
                dense.push_bits(bits, 0..count)
            })
        })?;
        if is_proved { dense.finish().map(Ok) } else { dense.abandon().map(Err) }
    }

    /// Visits one in `stride` chunks of the result's first `len` bits, each with its length and
    /// with zeros after it.
    fn for_each_chunk<E>(
        &self,
        len: u64,
        stride: u64,
        mut visit: impl FnMut(&[u8], u64) -> Result<(), E>,
    ) -> Result<(), E> {
        // Whole blocks and whole words.
        let size =
            len.min(CHUNK_BITS).next_multiple_of(4 * Layout::Interleaved.block_bits()) as usize / 8;
        let (mut a, mut b) = (vec![0; size], vec![0; size.min(PIECE_BYTES)]);
        for start in (0..len).step_by((stride * CHUNK_BITS) as usize) {
            for (a, start) in a.chunks_mut(PIECE_BYTES).zip((start..).step_by(8 * PIECE_BYTES)) {
                let b = &mut b[..a.len()];
                match self.a {
                    Side::Index(index) => read(index, start, a),
                    Side::Ones(_) => a.fill(0xff),
                }
                read(&self.b, start, b);
                let pairs = a.iter_mut().zip(&*b);
                // The match is outside the loop, so that each is one of vectors.
                match self.operation {
                    Operation::And => pairs.for_each(|(a, &b)| *a &= b),
                    Operation::Or => pairs.for_each(|(a, &b)| *a |= b),
                    Operation::Xor => pairs.for_each(|(a, &b)| *a ^= b),
                    Operation::Minus => pairs.for_each(|(a, &b)| *a &= !b),
                }
            }
            let count = CHUNK_BITS.min(len - start);
            if let Some((last, later)) = a[count as usize / 8..].split_first_mut() {
                *last &= (1 << (count % 8)) - 1;
                later.fill(0);
            }
            visit(&a, count)?;
        }
        Ok(())
    }
}
