//! The sections of a member that does not hold bits, and the ways to check them.

use super::directory::{Directory, Entry};
use super::shape::Shape;
use super::wire::{MAJOR, head_bytes};
use crate::error::{Error, Result, at_most, expect_eq};

/// A kind of section that has a meaning only in the layouts that list it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SectionKind {
    pub number: u16,
    pub name: &'static str,
    /// Whether the builder marks it as one that a reader must understand.
    pub is_required: bool,
}

impl SectionKind {
    pub(crate) const fn required(number: u16, name: &'static str) -> Self {
        Self { number, name, is_required: true }
    }

    pub(crate) const fn optional(number: u16, name: &'static str) -> Self {
        Self { number, name, is_required: false }
    }
}

/// What the parser knows of such a layout.
#[derive(Clone, Copy)]
pub(super) struct Schema {
    pub kinds: &'static [SectionKind],
    /// Refuses a table whose sections, lengths and parameters do not fit one another.
    pub check: fn(&Directory) -> Result<()>,
}

impl Directory {
    /// One with no entries yet, and room for the table of so many.
    pub(crate) fn empty(shape: Shape, sections: usize) -> Self {
        let (entries, file_bytes) = (Vec::new(), head_bytes(sections));
        Self { version: (MAJOR, 2), shape, name: None, entries, file_bytes, checksum: 0 }
    }

    pub(crate) fn entry(&self, kind: SectionKind) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.number == kind.number)
    }

    /// The entry of a section that must be there.
    pub(crate) fn require(&self, kind: SectionKind) -> Result<&Entry> {
        self.entry(kind).ok_or_else(|| Error::damaged(kind.name, "sections of this kind", 1, 0))
    }

    /// The parameter of such a section, which must be at most `limit`.
    pub(crate) fn parameter(&self, kind: SectionKind, limit: u64) -> Result<u64> {
        let parameter = self.require(kind)?.parameter;
        at_most(kind.name, "the parameter", limit, parameter).map(|()| parameter)
    }

    /// Fails unless the section is there, with this length and this parameter.
    pub(crate) fn expect(&self, kind: SectionKind, length: u64, parameter: u64) -> Result<()> {
        let entry = self.require(kind)?;
        expect_eq(kind.name, "the length", length, entry.length)?;
        expect_eq(kind.name, "the parameter", parameter, entry.parameter)
    }
}
