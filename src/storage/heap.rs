//! Memory that runs out with an error.
//!
//! Rust aborts when a plain allocation fails. So every buffer that can be large grows through
//! [`reserve`], which fails with an error. It also fails unless a margin is left afterwards, and
//! the small allocations that cannot report a failure then find room in that margin.

use std::hint::black_box;
use std::io;

/// More than all the small allocations of a build take together.
const MARGIN: usize = 4 << 20;

/// A buffer of fewer bytes than this lives in the margin.
const SMALL: usize = 64 << 10;

/// Fails unless `bytes` and the margin could be allocated. No page is touched.
pub(crate) fn require_memory(bytes: usize) -> io::Result<()> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(bytes.saturating_add(MARGIN)).map_err(|_| out_of_memory())?;
    black_box(probe);
    Ok(())
}

/// [`Vec::reserve`], with an error in place of an abort.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> io::Result<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    reserve_exact(items, more.max(items.capacity()))
}

/// [`Vec::reserve_exact`], likewise.
pub(crate) fn reserve_exact<T>(items: &mut Vec<T>, more: usize) -> io::Result<()> {
    items.try_reserve_exact(more).map_err(|_| out_of_memory())?;
    if items.capacity() * size_of::<T>() < SMALL { Ok(()) } else { require_memory(0) }
}

/// [`Vec::with_capacity`], likewise.
pub(crate) fn with_capacity<T>(capacity: usize) -> io::Result<Vec<T>> {
    let mut items = Vec::new();
    reserve_exact(&mut items, capacity).map(|()| items)
}

pub(crate) fn out_of_memory() -> io::Error {
    let words = "out of memory; free some, or raise the limit on this process";
    io::Error::new(io::ErrorKind::OutOfMemory, words)
}
