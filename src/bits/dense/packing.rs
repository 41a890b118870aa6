//! The three ways in which lines of bits are stored, as type parameters of the algorithms.

use crate::format::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PackingId {
    Interleaved,
    Plain,
    /// The plain layout over outside bits, which may start inside a byte and end inside a line.
    Sidecar,
}

pub(crate) trait Packing: Copy {
    const ID: PackingId;
    const PLAIN: bool = !matches!(Self::ID, PackingId::Interleaved);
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

    /// The position of a stored bit, which counts 512 to a block. A local rank's bits count as the
    /// first data bit after them.
    #[inline(always)]
    fn position_of(stored: u64) -> u64 {
        stored / 512 * Self::BLOCK_BITS + (stored % 512).saturating_sub(Self::SKIP.into())
    }
}

/// `value / divisor`, exact while their product is below 2⁶⁴: the reciprocal is too large by
/// less than 2⁻⁶⁴, so the quotient is too large by less than `1 / divisor`. Knowing that bound
/// saves the shifts that the compiler would add.
#[inline(always)]
pub(crate) fn divide(value: u64, divisor: u64) -> u64 {
    multiply(value, u64::MAX / divisor + 1).0
}

/// The upper and the lower half of a product. If `b` is a fraction out of 2⁶⁴, they are the whole
/// part and the fraction of the result.
#[inline(always)]
pub(crate) fn multiply(a: u64, b: u64) -> (u64, u64) {
    let product = u128::from(a) * u128::from(b);
    ((product >> 64) as u64, product as u64)
}

#[derive(Clone, Copy)]
pub(crate) struct Interleaved;

#[derive(Clone, Copy)]
pub(crate) struct Plain;

#[derive(Clone, Copy)]
pub(crate) struct Sidecar;

impl Packing for Interleaved {
    const ID: PackingId = PackingId::Interleaved;
}

impl Packing for Plain {
    const ID: PackingId = PackingId::Plain;
}

impl Packing for Sidecar {
    const ID: PackingId = PackingId::Sidecar;
}

/// Evaluates `$body` with `$packing` as the type for a [`PackingId`].
macro_rules! with_packing {
    ($id:expr, $packing:ident => $body:expr) => {
        match $id {
            $crate::bits::dense::packing::PackingId::Interleaved => {
                type $packing = $crate::bits::dense::packing::Interleaved;
                $body
            }
            $crate::bits::dense::packing::PackingId::Plain => {
                type $packing = $crate::bits::dense::packing::Plain;
                $body
            }
            $crate::bits::dense::packing::PackingId::Sidecar => {
                type $packing = $crate::bits::dense::packing::Sidecar;
                $body
            }
        }
    };
}
pub(crate) use with_packing;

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
