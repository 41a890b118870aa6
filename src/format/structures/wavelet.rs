//! The head of a wavelet matrix. Its levels are the members that follow it.

use crate::error::ErrorKind;
use crate::format::schema::{Schema, SectionKind};

/// Its parameter is the arity. Opening the matrix checks its length.
pub(crate) const ALPHABET: SectionKind = SectionKind::required(38, "alphabet");

pub(super) const HEAD: Schema = Schema {
    kinds: &[ALPHABET],
    check: |directory| match directory.require(ALPHABET)?.parameter {
        2 | 4 => Ok(()),
        found => Err(ErrorKind::Unsupported { what: "wavelet matrix arity", found }.into()),
    },
};
