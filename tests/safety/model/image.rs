//! A naive writer of the format, which can also write what the builder never would.

use spider_index::Layout;

use super::truth::Truth;
use super::variants::Variant;
use super::wire::*;
use super::{sequence, spans};

#[derive(Clone)]
pub struct Part {
    pub kind: u64,
    pub flags: u64,
    pub parameter: u64,
    pub data: Vec<u8>,
}

impl Part {
    pub fn optional(kind: u64, parameter: u64, data: &[u8]) -> Self {
        Self { kind, flags: 0, parameter, data: data.to_vec() }
    }
}

/// An index before it is laid out.
#[derive(Clone)]
pub struct Image<'a> {
    pub truth: &'a Truth,
    pub layout: Layout,
    /// The n and n1 of the header.
    pub claimed: (u64, u64),
    pub parts: Vec<Part>,
    /// Needless bytes of padding before each section and at the end: a multiple of 64.
    pub gap: usize,
}

impl<'a> Image<'a> {
    /// What the section "What the builder writes" describes.
    pub fn new(truth: &'a Truth, variant: Variant) -> Self {
        let mut image = Self::paper(truth, variant);
        let sampled = || [true, false].into_iter().filter(|&bit| bit || variant.select0);
        if variant.levels == 2 && sampled().all(|bit| 16_384 * truth.count(bit) > truth.len) {
            if sampled().any(|bit| spans::is_uneven(truth, bit, image.block_bits())) {
                image.use_spans();
            } else if truth.len >= 1 << 18 && sampled().all(|bit| image.is_smooth(bit)) {
                image.use_direct();
            }
        }
        image
    }

    fn is_smooth(&self, bit: bool) -> bool {
        let (len, chunk) = (self.truth.len, 4096 * self.block_bits());
        let half = |at| self.truth.rank(bit, at + 4096) - self.truth.rank(bit, at);
        let windows = (0..len).step_by(chunk as usize).flat_map(|start| {
            let end = len.min(start + chunk);
            (start..end).step_by(1 << 18).filter(move |at| at + 8192 <= end)
        });
        let halves = Vec::from_iter(windows.map(|at| (half(at), half(at + 4096))));
        let imbalance: u64 = halves.iter().map(|&(a, b)| a.abs_diff(b)).sum();
        16 * imbalance < halves.iter().map(|(a, b)| a + b).sum()
    }

    /// The same with low samples for its second level, whatever the bits.
    pub fn paper(truth: &'a Truth, variant: Variant) -> Self {
        let claimed = (truth.len, truth.count(true));
        let mut image = Self { truth, layout: variant.layout, claimed, parts: Vec::new(), gap: 0 };
        if variant.levels == 0 {
            image.compress();
            return image;
        }
        let (block, superblock) = (image.block_bits(), 128 * image.block_bits());
        let starts = |size: u64| (0..truth.len).step_by(size as usize);
        let local_rank = |at: u64| {
            ((truth.rank(true, at) - truth.rank(true, at - at % superblock)) as u16).to_le_bytes()
        };
        let mut bits = truth.bytes.clone();
        bits.resize((truth.len.div_ceil(block) * block / 8) as usize, 0);
        if variant.layout == Layout::Interleaved {
            let blocks = starts(block).zip(bits.chunks(62));
            let blocks = blocks.map(|(at, bits)| [&local_rank(at), bits].concat());
            image.put(BLOCKS, 0, blocks.collect::<Vec<_>>().concat());
        } else {
            match variant.sidecar {
                Some(first) => image.put(SIDECAR, first, Vec::new()),
                None => image.put(BITS, 0, bits),
            }
            image.put(LOCAL_RANKS, 0, starts(block).flat_map(local_rank).collect());
        }
        let ranks = starts(superblock).flat_map(|at| truth.rank(true, at).to_le_bytes());
        image.put(RANKS, 0, ranks.collect());

        for (bit, high) in [(true, SELECT1_HIGH), (false, SELECT0_HIGH)] {
            let log = |thousandths: u64| {
                (0..)
                    .find(|log| (1000 * truth.len) << log >= thousandths * truth.count(bit))
                    .unwrap()
            };
            if bit || variant.select0 {
                let span = if variant.levels == 2 { superblock * 1000 } else { 16_384 * 995 };
                let is_sparse = 16_384 * truth.count(bit) <= truth.len;
                image.sample(high, if is_sparse { 0 } else { log(span) });
                if variant.levels == 2 {
                    image.sample(high + 1, log(4096 * 990));
                }
            }
        }
        image
    }

    fn compress(&mut self) {
        let (truth, (len, ones)) = (self.truth, self.claimed);
        let is_one = |at: u64| truth.get(at) == Some(true);
        let mut values: Vec<u64> = (0..len).filter(|&at| is_one(at)).collect();
        if self.layout == Layout::Sparse {
            return self.put_sequence(POSITIONS, &values, len);
        }
        values.retain(|&at| !is_one(at.wrapping_sub(1)));
        self.put_sequence(RUN_STARTS, &values, len);
        let ranks: Vec<u64> = values.iter().map(|&at| truth.rank(true, at)).collect();
        self.put_sequence(RUN_RANKS, &ranks, ones);
    }

    pub fn put_sequence(&mut self, kind: u64, values: &[u64], limit: u64) {
        self.put(kind, values.len() as u64, sequence::encode(values, limit));
    }

    /// Puts direct samples in the place of any low ones, at twice their interval. There is no room
    /// for them where the high samples list every position.
    pub fn use_direct(&mut self) {
        let is_high = |part: &&Part| [SELECT1_HIGH, SELECT0_HIGH].contains(&part.kind);
        if self.parts.iter().filter(is_high).any(|part| part.parameter == 0) {
            return;
        }
        for (low, kind) in [(SELECT1_LOW, SELECT1_DIRECT), (SELECT0_LOW, SELECT0_DIRECT)] {
            if let Some(row) = self.parts.iter().position(|part| part.kind == low) {
                let log = self.parts.remove(row).parameter.min(16) + 1;
                self.sample(kind, log);
            }
        }
    }

    /// Puts span samples in the place of any low or direct ones.
    pub fn use_spans(&mut self) {
        let second = [SELECT1_LOW, SELECT0_LOW, SELECT1_DIRECT, SELECT0_DIRECT];
        self.parts.retain(|part| !second.contains(&part.kind));
        for (bit, high, kind) in
            [(true, SELECT1_HIGH, SELECT1_SPANS), (false, SELECT0_HIGH, SELECT0_SPANS)]
        {
            if let Some(high) = self.parts.iter().find(|part| part.kind == high) {
                self.put(kind, 0, spans::encode(self.truth, bit, high.parameter.min(16)));
            }
        }
    }

    fn block_bits(&self) -> u64 {
        if self.layout == Layout::Interleaved { 496 } else { 512 }
    }

    /// Adds a section, or replaces the one of its kind.
    pub fn put(&mut self, kind: u64, parameter: u64, data: Vec<u8>) {
        let part = Part {
            kind,
            flags: (kind < SELECT0_HIGH || (POSITIONS..=RUN_RANKS).contains(&kind)).into(),
            parameter,
            data,
        };
        match self.parts.iter_mut().find(|part| part.kind == kind) {
            Some(old) => *old = part,
            None => self.parts.push(part),
        }
    }

    /// Adds a name and an attachment, where the builder would.
    pub fn label(&mut self, name: Option<&[u8]>, attachment: Option<&[u8]>) {
        self.parts.splice(..0, name.map(|name| Part::optional(NAME, 0, name)));
        self.parts.extend(attachment.map(|bytes| Part::optional(ATTACHMENT, 0, bytes)));
    }

    /// Puts a section of samples with σ = 2^`log`.
    pub fn sample(&mut self, kind: u64, log: u64) {
        let (bit, size) = (kind < SELECT0_HIGH || kind == SELECT1_DIRECT, entry_size(kind));
        let count = self.truth.count(bit);
        let mut data = Vec::new();
        for rank in (0..count).step_by(1 << log).chain([count.saturating_sub(1)]) {
            let position = self.truth.select(bit, rank).unwrap_or(0);
            let block = self.block_bits();
            // No index here is so long that a direct sample drops bits.
            let value = match size {
                2 => position % (128 * block),
                4 => position / block * 512 + (512 - block) + position % block,
                _ => position,
            };
            data.extend(&value.to_le_bytes()[..size]);
        }
        self.put(kind, log, data);
    }

    /// Claims another n and n1, and cuts or pads each section so that the lie passes open.
    pub fn claim(&mut self, len: u64, ones: u64) {
        self.claimed = (len, ones);
        let blocks = len.div_ceil(self.block_bits());
        for Part { kind, parameter, data, .. } in &mut self.parts {
            let samples = |count: u64| count.div_ceil(1 << (*parameter).min(63)) + 1;
            let entries = match *kind {
                BLOCKS | BITS => 32 * blocks,
                LOCAL_RANKS => blocks,
                RANKS => blocks.div_ceil(128),
                SELECT1_HIGH | SELECT1_LOW | SELECT1_DIRECT => samples(ones),
                SELECT0_HIGH | SELECT0_LOW | SELECT0_DIRECT => samples(len - ones),
                SELECT1_SPANS | SELECT0_SPANS => spans::length(len) as u64 / 2,
                POSITIONS | RUN_STARTS | RUN_RANKS => {
                    let runs = (*parameter).max(1).min(ones).min(len - ones + 1);
                    *parameter = if *kind == POSITIONS { ones } else { runs };
                    sequence::length(*parameter, if *kind == RUN_RANKS { ones } else { len }) as u64
                        / 2
                }
                _ => continue,
            };
            data.resize(entries as usize * entry_size(*kind), 0);
        }
    }

    /// The bytes after `change`, with every checksum right.
    pub fn encode_with(&self, change: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut image = self.clone();
        change(&mut image);
        image.encode()
    }

    pub fn encode(&self) -> Vec<u8> {
        let pad = |file: &mut Vec<u8>| file.resize(file.len().next_multiple_of(64) + self.gap, 0);
        let mut file = vec![0; 64 + 32 * self.parts.len()];
        for (row, part) in self.parts.iter().enumerate() {
            pad(&mut file);
            for (field, value) in [
                (KIND, part.kind),
                (FLAGS, part.flags),
                (OFFSET, file.len() as u64),
                (LENGTH, part.data.len() as u64),
                (PARAMETER, part.parameter),
            ] {
                field.of(row).set(&mut file, value);
            }
            if part.kind == SIDECAR {
                CRC.of(row).set(&mut file, crc32fast::hash(&self.truth.bytes).into());
            }
            file.extend_from_slice(&part.data);
        }
        pad(&mut file);
        let layout = match self.layout {
            Layout::Interleaved => 0,
            Layout::Plain => 1,
            Layout::Sparse => 3,
            _ => 4,
        };
        let minor = |part: &Part| match part.kind {
            NAME..=RUN_RANKS => 1,
            SELECT1_DIRECT | SELECT0_DIRECT => 2,
            _ => 0,
        };
        for (field, value) in [
            (MAGIC, u64::from_be_bytes([0x0a, 0x1a, 0x0a, 0x0d, 0x44, 0x50, 0x53, 0x89])),
            (MAJOR, 1),
            (MINOR, self.parts.iter().map(minor).max().unwrap_or(0)),
            (LAYOUT, layout),
            (COUNT, self.parts.len() as u64),
            (LEN, self.claimed.0),
            (ONES, self.claimed.1),
            (TOTAL, file.len() as u64),
        ] {
            field.set(&mut file, value);
        }
        seal(&mut file);
        file
    }
}

/// The outside bytes of a sidecar: no more than it needs, with ones around its bits.
pub fn outside_bytes(truth: &Truth, first: u64) -> Vec<u8> {
    let bit = |at: u64| at.checked_sub(first).and_then(|at| truth.get(at)).unwrap_or(true);
    super::variants::pack(&(0..first + truth.len).map(bit).collect::<Vec<_>>())
}

/// The bits of a recipe of `spec/README.md`: runs of a length and a density in 65,536ths.
pub fn bits_of(runs: &[(u64, u32)]) -> Vec<bool> {
    let (mut bits, mut state) = (Vec::new(), 1u32);
    for &(length, density) in runs {
        bits.extend((0..length).map(|_| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            state >> 16 < density
        }));
    }
    bits
}
