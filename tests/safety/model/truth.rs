//! The naive oracle.

use super::sequence;
use super::wire::{self, *};

pub struct Truth {
    pub len: u64,
    /// The bits, least significant first, and zeros to the end of the last byte.
    pub bytes: Vec<u8>,
    /// The ones before each byte, and before the end.
    before: Vec<u64>,
}

impl Truth {
    pub fn new(bits: &[bool]) -> Self {
        Self::from_packed(&super::variants::pack(bits), 0, bits.len() as u64)
    }

    /// The `len` bits of `source` from bit `first` on.
    pub fn from_packed(source: &[u8], first: u64, len: u64) -> Self {
        let (source, shift) = (&source[(first / 8) as usize..], first % 8);
        let (mut bytes, mut before) = (Vec::new(), vec![0]);
        for at in 0..len.div_ceil(8) as usize {
            let pair = u16::from_le_bytes([source[at], *source.get(at + 1).unwrap_or(&0)]);
            let byte = (pair >> shift & ((1 << (len - 8 * at as u64).min(8)) - 1)) as u8;
            bytes.push(byte);
            before.push(before[at] + u64::from(byte.count_ones()));
        }
        Self { len, bytes, before }
    }

    /// The bits that an index holds or points to, whatever its ranks and samples say.
    pub fn stored(file: &[u8], outside: &[u8]) -> Self {
        let (len, row) = (LEN.get(file), |kind| wire::row_of(file, kind));
        if let Some(row) = row(SIDECAR) {
            return Self::from_packed(outside, PARAMETER.of(row).get(file), len);
        }
        if let Some(row) = row(BITS) {
            return Self::from_packed(&file[wire::extent(file, row)], 0, len);
        }
        if let Some(starts) = row(POSITIONS).or(row(RUN_STARTS)) {
            let ones = ONES.get(file);
            let values = |row, limit| {
                sequence::decode(&file[wire::extent(file, row)], PARAMETER.of(row).get(file), limit)
            };
            let mut ranks =
                row(RUN_RANKS).map_or_else(|| (0..ones).collect(), |row| values(row, ones));
            ranks.push(ones);
            let mut bits = vec![false; len as usize];
            for (start, ranks) in values(starts, len).into_iter().zip(ranks.windows(2)) {
                bits[start as usize..][..(ranks[1] - ranks[0]) as usize].fill(true);
            }
            return Self::new(&bits);
        }
        let blocks = file[wire::extent(file, row(BLOCKS).unwrap())].chunks(64);
        Self::from_packed(&blocks.map(|block| &block[2..]).collect::<Vec<_>>().concat(), 0, len)
    }

    pub fn get(&self, at: u64) -> Option<bool> {
        (at < self.len).then(|| self.bytes[(at / 8) as usize] >> (at % 8) & 1 == 1)
    }

    pub fn count(&self, bit: bool) -> u64 {
        self.rank(bit, self.len)
    }

    pub fn rank(&self, bit: bool, at: u64) -> u64 {
        let at = at.min(self.len);
        let in_byte = (at - at % 8..at).filter(|&at| self.get(at) == Some(true)).count();
        let ones = self.before[(at / 8) as usize] + in_byte as u64;
        if bit { ones } else { at - ones }
    }

    pub fn select(&self, bit: bool, rank: u64) -> Option<u64> {
        let (mut low, mut high) = (0, self.len.div_ceil(8));
        while high - low > 1 {
            let middle = (low + high) / 2;
            *if self.rank(bit, 8 * middle) <= rank { &mut low } else { &mut high } = middle;
        }
        let mut places = (8 * low..8 * high).filter(|&at| self.get(at) == Some(bit));
        places.nth((rank - self.rank(bit, 8 * low)).try_into().ok()?)
    }
}
