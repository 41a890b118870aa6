//! Every rank and sample, computed from the lines of bits. The builder writes what this finds,
//! and verify compares it with the file.

use super::spans::{Mark, SpanSampler};
use crate::arch::{Cpu, IntoCache, Job, Line, Ops, Prefetcher};
use crate::format::{BLOCKS_PER_SUPERBLOCK, Kind, Sampling, SecondLevel, Shape};

const PER_SUPERBLOCK: usize = BLOCKS_PER_SUPERBLOCK as usize;

/// Lines to handle at a time: whole superblocks, and few enough to stay in the L2 cache.
pub(crate) const CHUNK_LINES: usize = 32 * PER_SUPERBLOCK;

pub(crate) struct Census {
    cpu: Cpu,
    shape: Shape,
    direct_shift: u32,
    /// Whether interleaved lines are this process's own, and need not be counted again.
    pub trusts_local_ranks: bool,
    position: u64,
    ones: u64,
    /// The position of the last zero and of the last one, once it has gone by.
    last: [u64; 2],
    /// For each kind of section, the bytes found that the caller has not yet taken.
    found: [Found; Kind::ALL.len()],
    /// For zeros, then for ones.
    spans: [SpanSampler; 2],
}

/// The next bytes of a section. Long stretches of zeros are only counted.
#[derive(Default)]
pub(crate) struct Found {
    pub bytes: Vec<u8>,
    /// Each stretch's place in `bytes`, and its length.
    zeros: Vec<(usize, u64)>,
}

impl Found {
    const ZEROS: &[u8] = &[0; 16 << 10];

    fn add_zeros(&mut self, count: u64) {
        match count < Self::ZEROS.len() as u64 {
            true => self.bytes.resize(self.bytes.len() + count as usize, 0),
            false => self.zeros.push((self.bytes.len(), count)),
        }
    }

    /// Hands them over in pieces of whole entries.
    pub(crate) fn drain<E>(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut start = 0;
        for (end, count) in self.zeros.drain(..) {
            take(&self.bytes[start..end])?;
            for left in (1..=count).rev().step_by(Self::ZEROS.len()) {
                take(&Self::ZEROS[..left.min(Self::ZEROS.len() as u64) as usize])?;
            }
            start = end;
        }
        take(&self.bytes[start..])?;
        self.bytes.clear();
        Ok(())
    }
}

impl Census {
    pub(crate) fn new(cpu: Cpu, shape: Shape) -> Self {
        Self {
            cpu,
            shape,
            direct_shift: shape.direct_shift(),
            trusts_local_ranks: false,
            position: 0,
            ones: 0,
            last: [0; 2],
            found: Default::default(),
            spans: Default::default(),
        }
    }

    /// Takes the next lines: whole superblocks, except at the end. Unused bits must be zero.
    pub(crate) fn feed(&mut self, lines: &[Line]) {
        self.cpu.run(CountLines(self, lines));
    }

    /// Adds the closing samples, and returns the number of ones seen.
    pub(crate) fn close(&mut self) -> u64 {
        for (bit, kinds) in Kind::SAMPLES.into_iter().enumerate() {
            let (Some(sampling), last) = (self.shape.sampling[bit], self.last[bit]) else {
                continue;
            };
            self.found(kinds.high).bytes.extend(last.to_le_bytes());
            self.add_second(bit, sampling.second, self.shape.layout.skip(), last);
            if let Some((length, _)) = self.shape.section(kinds.spans) {
                self.found(kinds.spans).add_zeros(length - 2 * (last / Sampling::SLOT_BITS));
            }
        }
        self.ones
    }

    /// The next bytes of a section. Local ranks are there in either layout.
    pub(crate) fn found(&mut self, kind: Kind) -> &mut Found {
        &mut self.found[kind.slot()]
    }

    /// Adds the low or the direct sample of a position, if the zeros (0) or the ones (1) have those.
    #[inline(always)]
    fn add_second(&mut self, which: usize, second: SecondLevel, skip: u32, position: u64) {
        let (kinds, block_bits) = (Kind::SAMPLES[which], u64::from(512 - skip));
        match second {
            SecondLevel::Low(_) => {
                let offset = position % (BLOCKS_PER_SUPERBLOCK * block_bits);
                self.found(kinds.low).bytes.extend((offset as u16).to_le_bytes());
            }
            SecondLevel::Direct(_) => {
                let stored = position + u64::from(skip) * (position / block_bits + 1);
                let sample = (stored >> self.direct_shift) as u32;
                self.found(kinds.direct).bytes.extend(sample.to_le_bytes());
            }
            SecondLevel::None | SecondLevel::Spans => {}
        }
    }

    #[inline(always)]
    fn end_span<K: Ops>(&mut self, ops: K, skip: u32, bit: bool, log: u32, end: Mark) {
        let found = &mut self.found[Kind::SAMPLES[usize::from(bit)].spans.slot()];
        let zeros =
            self.spans[usize::from(bit)].end_span(ops, (skip, bit, log), end, &mut found.bytes);
        found.add_zeros(zeros);
    }

    #[inline(always)]
    fn superblock<K: Ops, const SKIP: u32>(&mut self, ops: K, lines: &[Line]) {
        let mut local_ranks = [[0; 2]; PER_SUPERBLOCK];
        let mut ones = 0;
        if let (16, true, Some(last)) = (SKIP, self.trusts_local_ranks, lines.last()) {
            for (line, local_rank) in lines.iter().zip(&mut local_ranks) {
                *local_rank = [line[0], line[1]];
            }
            ones = u64::from(u16::from_le_bytes([last[0], last[1]])) + ops.count(last, SKIP);
        } else {
            for (line, local_rank) in lines.iter().zip(&mut local_ranks) {
                *local_rank = (ones as u16).to_le_bytes();
                ones += ops.count(line, SKIP);
            }
        }
        let local_ranks = &local_ranks[..lines.len()];
        self.found(Kind::LocalRanks).bytes.extend_from_slice(local_ranks.as_flattened());
        let rank = self.ones.to_le_bytes();
        self.found(Kind::Ranks).bytes.extend(rank);

        let size = self.shape.layout.superblock_bits().min(self.shape.len - self.position);
        let superblock = Superblock::<SKIP> { lines, local_ranks };
        self.sample(ops, &superblock, true, self.ones, ones);
        self.sample(ops, &superblock, false, self.position - self.ones, size - ones);
        (self.position, self.ones) = (self.position + size, self.ones + ones);
    }

    /// Samples the `count` bits equal to `bit` in a superblock, which has `before` before it.
    #[inline(always)]
    fn sample<K: Ops, const SKIP: u32>(
        &mut self,
        ops: K,
        superblock: &Superblock<'_, SKIP>,
        bit: bool,
        before: u64,
        count: u64,
    ) {
        let which = usize::from(bit);
        let Some(sampling) = self.shape.sampling[which] else { return };
        let (high, start) = (Kind::SAMPLES[which].high, self.position);
        let step = 1 << sampling.second.log().unwrap_or(sampling.high);
        let mut rank = (before + step - 1) & !(step - 1);
        // A header that claims too few of them must not make a span go back, or wait for ever.
        let has_spans =
            sampling.second == SecondLevel::Spans && before + count <= self.shape.counts()[which];
        if has_spans {
            let block_bits = u64::from(512 - SKIP);
            let rank_of = |block: usize| match superblock.local_ranks.get(block) {
                Some(&ones) if bit => u16::from_le_bytes(ones).into(),
                Some(&ones) => block as u64 * block_bits - u64::from(u16::from_le_bytes(ones)),
                None => count,
            };
            for (block, line) in superblock.lines.iter().enumerate() {
                if rank_of(block) < rank_of(block + 1) {
                    let position = start + block as u64 * block_bits;
                    self.spans[which].keep(Mark { position, rank: before + rank_of(block) }, line);
                }
            }
        }
        let mut ahead = BLOCKS_PER_SUPERBLOCK..2 * BLOCKS_PER_SUPERBLOCK;
        while rank < before + count {
            // There are about 8 or 16 samples, during which the next superblock can be on its way.
            ahead.by_ref().take(16).for_each(|line| IntoCache.prefetch(superblock.lines, line));
            let offset = superblock.select(ops, bit, rank - before);
            self.add_second(which, sampling.second, SKIP, start + offset);
            if rank.trailing_zeros() >= sampling.high {
                self.found(high).bytes.extend((start + offset).to_le_bytes());
            }
            if has_spans {
                self.end_span(
                    ops,
                    SKIP,
                    bit,
                    sampling.high,
                    Mark { position: start + offset, rank },
                );
            }
            rank += step;
        }
        if count > 0 && before + count == self.shape.counts()[which] {
            self.last[which] = start + superblock.select(ops, bit, count - 1);
            if has_spans {
                let end = Mark { position: self.last[which], rank: before + count - 1 };
                self.end_span(ops, SKIP, bit, sampling.high, end);
            }
        }
    }
}

struct Superblock<'a, const SKIP: u32> {
    lines: &'a [Line],
    local_ranks: &'a [[u8; 2]],
}

impl<const SKIP: u32> Superblock<'_, SKIP> {
    /// The offset of the bit equal to `bit` with `rank` such bits before it, which must exist.
    #[inline(always)]
    fn select<K: Ops>(&self, ops: K, bit: bool, rank: u64) -> u64 {
        let block_bits = 512 - SKIP as u16;
        let local_rank = |block: usize, ones: [u8; 2]| {
            let ones = u16::from_le_bytes(ones);
            if bit { ones } else { (block as u16).wrapping_mul(block_bits).wrapping_sub(ones) }
        };
        let mut reached = 0u16;
        for (block, &ones) in self.local_ranks.iter().enumerate() {
            reached = reached.wrapping_add((local_rank(block, ones) <= rank as u16).into());
        }
        let block = usize::from(reached) - 1;
        let rank = rank - u64::from(local_rank(block, self.local_ranks[block]));
        block as u64 * u64::from(block_bits) + ops.select(&self.lines[block], SKIP, bit, rank)
    }
}

struct CountLines<'a>(&'a mut Census, &'a [Line]);

impl Job for CountLines<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self(census, lines) = self;
        for lines in lines.chunks(PER_SUPERBLOCK) {
            match census.shape.layout.skip() {
                0 => census.superblock::<K, 0>(ops, lines),
                _ => census.superblock::<K, 16>(ops, lines),
            }
        }
    }
}
