//! The numbers that an array is built from, which may be of any integer type.

use crate::error::{Error, Result};

/// Each number, or else an error that gives its place.
pub(super) fn checked<T: Copy + TryInto<u64>>(numbers: &[T]) -> impl Iterator<Item = Result<u64>> {
    numbers.iter().enumerate().map(|(at, &number)| number.try_into().map_err(|_| unfit(at)))
}

#[cold]
fn unfit(at: usize) -> Error {
    Error::invalid(format!("number {at} is negative or too large; give numbers from 0 to 2^64 - 1"))
}
