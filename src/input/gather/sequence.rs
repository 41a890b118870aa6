//! Whole numbers in memory, for a wavelet matrix.

use anyhow::{Context, Result};

use crate::storage::{reserve, with_capacity};

pub const NO_MEMORY: &str = "the values do not fit in memory; build from a part of them";

/// Whole numbers, in the narrowest type that holds them all.
///
/// [`Input::read_sequence`](crate::input::Input::read_sequence) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sequence {
    /// All are below 2<sup>8</sup>.
    U8(Vec<u8>),
    /// All are below 2<sup>16</sup>.
    U16(Vec<u16>),
    /// All are below 2<sup>32</sup>.
    U32(Vec<u32>),
    /// All are below 2<sup>64</sup>.
    U64(Vec<u64>),
}

impl Sequence {
    #[inline]
    pub(crate) fn push(&mut self, number: u64) -> Result<()> {
        fn widen<T: Copy, U: From<T>>(values: &[T]) -> Result<Vec<U>> {
            let mut wider = with_capacity(values.len() + 1).context(NO_MEMORY)?;
            wider.extend(values.iter().copied().map(U::from));
            Ok(wider)
        }
        *self = match self {
            Self::U8(values) if number >> 8 == 0 => return append(values, number as u8),
            Self::U16(values) if number >> 16 == 0 => return append(values, number as u16),
            Self::U32(values) if number >> 32 == 0 => return append(values, number as u32),
            Self::U64(values) => return append(values, number),
            Self::U8(values) => Self::U16(widen(values)?),
            Self::U16(values) => Self::U32(widen(values)?),
            Self::U32(values) => Self::U64(widen(values)?),
        };
        self.push(number)
    }
}

fn append<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    reserve(values, 1).context(NO_MEMORY).map(|()| values.push(value))
}
