//! The four operations on two bits.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// What [`Builder::combine`](crate::Builder::combine) and
/// [`Expression::combine`](crate::Expression::combine) make of two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// A one where both have one.
    And,
    /// A one where either has one.
    Or,
    /// A one where just one of them has one.
    Xor,
    /// A one where the first has one and the second has none.
    Minus,
}

impl Operation {
    /// On two bits, or on two words of them.
    #[inline(always)]
    pub(super) fn apply<T>(self, a: T, b: T) -> T
    where
        T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
    {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Minus => a & !b,
        }
    }

    /// Whether the result has only ones that the first side has.
    pub(super) fn only_removes(self) -> bool {
        matches!(self, Self::And | Self::Minus)
    }
}

/// Evaluates `$body` with `$constant` as a constant for `$operation`, so that the choice is made
/// outside a loop.
macro_rules! with_operation {
    ($operation:expr, $constant:ident => $body:expr) => {
        with_operation!($operation, $constant => $body, And Or Xor Minus)
    };
    ($operation:expr, $constant:ident => $body:expr, $($name:ident)*) => {
        match $operation {
            $(Operation::$name => {
                const $constant: Operation = Operation::$name;
                $body
            })*
        }
    };
}
pub(super) use with_operation;
