//! The header and the section table as they lie in the file.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::layout::LINE_BYTES;

/// A high bit, CR LF, Ctrl-Z and LF: each is changed by some text-mode transfer.
pub(crate) const MAGIC: [u8; 8] = *b"\x89SPD\r\n\x1a\n";
pub(super) const MAJOR: u16 = 1;
/// Bounds the work of opening.
pub(super) const MAX_SECTIONS: usize = 64;
/// The flag of a section that a reader must understand.
pub(super) const REQUIRED: u16 = 1;

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Header {
    pub magic: [u8; 8],
    pub major: U16,
    pub minor: U16,
    pub layout: U16,
    pub sections: U16,
    pub len: U64,
    pub ones: U64,
    pub file_bytes: U64,
    pub reserved: [u8; 20],
    pub crc: U32,
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Row {
    pub kind: U16,
    pub flags: U16,
    pub crc: U32,
    pub offset: U64,
    pub length: U64,
    pub parameter: U64,
}

/// Whether `bytes` agree with the magic number as far as they go.
pub(super) fn starts_like_an_index(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC) || MAGIC.starts_with(bytes)
}

/// The CRC-32 of the header, less the field that holds it, and of the table.
pub(super) fn checksum(header: &Header, table: &[Row]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&header.as_bytes()[..std::mem::offset_of!(Header, crc)]);
    crc.update(table.as_bytes());
    crc.finalize()
}

/// The bytes of a header and a table of so many sections.
pub(super) const fn table_end(sections: usize) -> u64 {
    (size_of::<Header>() + sections * size_of::<Row>()) as u64
}

/// Where the first of so many sections can start.
pub(super) const fn head_bytes(sections: usize) -> u64 {
    table_end(sections).next_multiple_of(LINE_BYTES)
}

/// Every whole element of `bytes`. The element types have no alignment.
pub(crate) fn cast<T: FromBytes + Immutable + Unaligned>(bytes: &[u8]) -> &[T] {
    <[T]>::ref_from_prefix(bytes).expect("a prefix of unaligned elements always exists").0
}
