//! The three ways in which lines of bits are stored, as type parameters of the algorithms.

use crate::arch::divide;
use crate::format::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormId {
    Interleaved,
    Plain,
    /// The plain layout over outside bits, which may start inside a byte and end inside a line.
    Sidecar,
}

pub(crate) trait Form: Copy {
    const ID: FormId;
    const PLAIN: bool = !matches!(Self::ID, FormId::Interleaved);
    const LAYOUT: Layout = if Self::PLAIN { Layout::Plain } else { Layout::Interleaved };
    const SKIP: u32 = Self::LAYOUT.skip();
    const BLOCK_BITS: u64 = Self::LAYOUT.block_bits();
    const SUPERBLOCK_BITS: u64 = Self::LAYOUT.superblock_bits();

    /// `position / BLOCK_BITS`, exact below 2⁵⁵.
    #[inline(always)]
    fn block_of(position: u64) -> u64 {
        divide(position, Self::BLOCK_BITS)
    }

    /// `position / SUPERBLOCK_BITS`, exact below 2⁴⁸.
    #[inline(always)]
    fn superblock_of(position: u64) -> u64 {
        divide(position, Self::SUPERBLOCK_BITS)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Interleaved;

#[derive(Clone, Copy)]
pub(crate) struct Plain;

#[derive(Clone, Copy)]
pub(crate) struct Sidecar;

impl Form for Interleaved {
    const ID: FormId = FormId::Interleaved;
}

impl Form for Plain {
    const ID: FormId = FormId::Plain;
}

impl Form for Sidecar {
    const ID: FormId = FormId::Sidecar;
}

/// Evaluates `$body` with `$form` as the type for a [`FormId`].
macro_rules! with_form {
    ($id:expr, $form:ident => $body:expr) => {
        match $id {
            $crate::form::FormId::Interleaved => {
                type $form = $crate::form::Interleaved;
                $body
            }
            $crate::form::FormId::Plain => {
                type $form = $crate::form::Plain;
                $body
            }
            $crate::form::FormId::Sidecar => {
                type $form = $crate::form::Sidecar;
                $body
            }
        }
    };
}
pub(crate) use with_form;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_LEN;

    #[test]
    fn division_is_exact_up_to_the_longest_index() {
        for position in (0..70_000).chain(MAX_LEN - 140_000..MAX_LEN) {
            assert_eq!(Interleaved::block_of(position), position / 496);
            assert_eq!(Interleaved::superblock_of(position), position / 63_488);
            assert_eq!(Plain::block_of(position), position / 512);
            assert_eq!(Plain::superblock_of(position), position / 65_536);
        }
    }
}
