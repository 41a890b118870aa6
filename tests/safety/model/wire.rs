//! Reads and changes single fields of any bytes, and makes their checksums right again.

use std::ops::Range;

/// A little-endian number in a file: its offset and its size.
#[derive(Clone, Copy, Debug)]
pub struct Field(pub usize, pub usize);

pub const MAGIC: Field = Field(0, 8);
pub const MAJOR: Field = Field(8, 2);
pub const MINOR: Field = Field(10, 2);
pub const LAYOUT: Field = Field(12, 2);
pub const COUNT: Field = Field(14, 2);
pub const LEN: Field = Field(16, 8);
pub const ONES: Field = Field(24, 8);
pub const TOTAL: Field = Field(32, 8);
pub const HEAD_CRC: Field = Field(60, 4);

// The fields of an entry, which `Field::of` moves to a row of the table.
pub const KIND: Field = Field(0, 2);
pub const FLAGS: Field = Field(2, 2);
pub const CRC: Field = Field(4, 4);
pub const OFFSET: Field = Field(8, 8);
pub const LENGTH: Field = Field(16, 8);
pub const PARAMETER: Field = Field(24, 8);

pub const BLOCKS: u64 = 1;
pub const BITS: u64 = 2;
pub const SIDECAR: u64 = 3;
pub const LOCAL_RANKS: u64 = 4;
pub const RANKS: u64 = 5;
pub const SELECT1_HIGH: u64 = 6;
pub const SELECT1_LOW: u64 = 7;
pub const SELECT0_HIGH: u64 = 8;
pub const SELECT0_LOW: u64 = 9;
pub const NAME: u64 = 10;
pub const ATTACHMENT: u64 = 11;
pub const SELECT1_SPANS: u64 = 12;
pub const SELECT0_SPANS: u64 = 13;
pub const POSITIONS: u64 = 14;
pub const RUN_STARTS: u64 = 15;
pub const RUN_RANKS: u64 = 16;
pub const SELECT1_DIRECT: u64 = 17;
pub const SELECT0_DIRECT: u64 = 18;

/// The names of the kinds, from 1 on.
pub const NAMES: &[&str] = &[
    "blocks",
    "bits",
    "sidecar",
    "local-ranks",
    "ranks",
    "select1-high",
    "select1-low",
    "select0-high",
    "select0-low",
    "name",
    "attachment",
    "select1-spans",
    "select0-spans",
    "positions",
    "run-starts",
    "run-ranks",
    "select1-direct",
    "select0-direct",
];

pub fn name(kind: u64) -> &'static str {
    NAMES[kind as usize - 1]
}

impl Field {
    pub fn of(self, row: usize) -> Self {
        Self(64 + 32 * row + self.0, self.1)
    }

    /// Bytes past the end read as zero.
    pub fn get(self, file: &[u8]) -> u64 {
        file.iter().skip(self.0).take(self.1).rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    }

    /// Bytes past the end are not written.
    pub fn set(self, file: &mut [u8], value: u64) {
        for (byte, new) in file.iter_mut().skip(self.0).take(self.1).zip(value.to_le_bytes()) {
            *byte = new;
        }
    }

    pub fn add(self, file: &mut [u8], change: i64) {
        self.set(file, self.get(file).wrapping_add_signed(change));
    }
}

/// The bytes of each entry of a section that holds ranks or samples.
pub fn entry_size(kind: u64) -> usize {
    match kind {
        RANKS | SELECT1_HIGH | SELECT0_HIGH => 8,
        SELECT1_DIRECT | SELECT0_DIRECT => 4,
        _ => 2,
    }
}

/// The rows of the table that lie inside the file.
pub fn rows(file: &[u8]) -> Range<usize> {
    0..(COUNT.get(file) as usize).min(file.len().saturating_sub(64) / 32)
}

pub fn row_of(file: &[u8], kind: u64) -> Option<usize> {
    rows(file).find(|&row| KIND.of(row).get(file) == kind)
}

/// The part of a row's section that lies inside the file.
pub fn extent(file: &[u8], row: usize) -> Range<usize> {
    let (offset, size) = (OFFSET.of(row).get(file), file.len() as u64);
    offset.min(size) as usize..offset.saturating_add(LENGTH.of(row).get(file)).min(size) as usize
}

/// Makes the header's checksum right.
pub fn seal_head(file: &mut [u8]) {
    if let Some(table) = file.get(64..KIND.of(rows(file).end).0) {
        let crc = crc32fast::hash(&[&file[..HEAD_CRC.0], table].concat());
        HEAD_CRC.set(file, crc.into());
    }
}

/// Makes every checksum right, except that of a sidecar's outside bits.
pub fn seal(file: &mut [u8]) {
    // No reader looks at more rows, and each may cost a pass over the file.
    for row in rows(file).take(65) {
        if KIND.of(row).get(file) != SIDECAR {
            CRC.of(row).set(file, crc32fast::hash(&file[extent(file, row)]).into());
        }
    }
    seal_head(file);
}
