//! An index's header and section table, in memory.

use std::ops::Range;

use zerocopy::IntoBytes;

use super::kind::Kind;
use super::layout::LINE_BYTES;
use super::shape::Shape;
use super::wire::{self, Header, MAGIC, MAJOR, REQUIRED, Row, checksum, head_bytes};

/// One row of the section table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub number: u16,
    /// The name of its kind, if that has a meaning in this layout.
    pub known: Option<&'static str>,
    pub required: bool,
    pub crc: u32,
    pub offset: u64,
    pub length: u64,
    pub parameter: u64,
}

impl Entry {
    pub(crate) fn kind(&self) -> Option<Kind> {
        Kind::from_number(self.number)
    }

    pub(crate) fn name(&self) -> String {
        self.known.map_or_else(|| format!("unknown-{}", self.number), String::from)
    }

    /// The section's place in the bytes that it was parsed from.
    pub(crate) fn range(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.length) as usize
    }
}

/// The header and the table of an index.
///
/// After [`Directory::parse`], every entry lies inside the bytes, and the known ones are
/// exactly those of `shape`, with its lengths.
#[derive(Clone, Debug)]
pub(crate) struct Directory {
    pub version: (u16, u16),
    pub shape: Shape,
    pub name: Option<String>,
    pub entries: Vec<Entry>,
    pub file_bytes: u64,
    pub checksum: u32,
}

impl Directory {
    pub(crate) fn find(&self, kind: Kind) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.kind() == Some(kind))
    }

    /// In what the builder lays out, the entry of the first section that is not the name.
    pub(crate) fn first_of_bits(&self) -> usize {
        self.shape.labels.name.is_some().into()
    }

    /// A section's bytes, given those that were parsed.
    pub(crate) fn section<'a>(&self, kind: Kind, bytes: &'a [u8]) -> Option<&'a [u8]> {
        Some(&bytes[self.find(kind)?.range()])
    }

    /// Where the section table ends.
    pub(crate) fn table_end(&self) -> usize {
        wire::table_end(self.entries.len()) as usize
    }

    /// Encodes the header and the table, and notes their checksum.
    pub(crate) fn encode_head(&mut self) -> Vec<u8> {
        let table: Vec<Row> = (self.entries.iter())
            .map(|entry| Row {
                kind: entry.number.into(),
                flags: if entry.required { REQUIRED } else { 0 }.into(),
                crc: entry.crc.into(),
                offset: entry.offset.into(),
                length: entry.length.into(),
                parameter: entry.parameter.into(),
            })
            .collect();
        let shape = &self.shape;
        let mut header = Header {
            magic: MAGIC,
            major: self.version.0.into(),
            minor: self.version.1.into(),
            layout: shape.layout.number().into(),
            sections: (table.len() as u16).into(),
            len: shape.len.into(),
            ones: shape.ones.into(),
            file_bytes: self.file_bytes.into(),
            reserved: [0; 20],
            crc: 0.into(),
        };
        self.checksum = checksum(&header, &table);
        header.crc = self.checksum.into();
        [header.as_bytes(), table.as_bytes()].concat()
    }
}

impl Shape {
    /// Places the sections as closely as the format allows. Checksums are left at zero.
    pub(crate) fn lay_out(self) -> Directory {
        let (mut entries, mut minor, mut end) = (Vec::with_capacity(8), 0, 0);
        for kind in Kind::ALL {
            let Some((length, parameter)) = self.section(kind) else { continue };
            let (number, required) = (kind as u16, kind.is_required());
            let known = Some(kind.name());
            entries.push(Entry { number, known, required, crc: 0, offset: end, length, parameter });
            (minor, end) = (minor.max(kind.since()), end + length.next_multiple_of(LINE_BYTES));
        }
        let head = head_bytes(entries.len());
        entries.iter_mut().for_each(|entry| entry.offset += head);
        Directory {
            version: (MAJOR, minor),
            shape: self,
            name: None,
            entries,
            file_bytes: head + end,
            checksum: 0,
        }
    }
}
