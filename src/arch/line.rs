//! A cache line, and how to prefetch one.

use zerocopy::little_endian::U16;

/// One cache line: 512 bits, least significant first.
pub(crate) type Line = [u8; 64];

/// The local ranks that share a cache line in the plain layout.
pub(crate) type Window = [U16; 32];

/// Places in a line.
pub(crate) type Places = [u16; 512];

/// Past the end of any index, so that the test of a position also finds a select that missed.
pub(crate) const ABSENT: u64 = 1 << 50;

/// Word `index % 8` of a line.
#[inline(always)]
pub(crate) fn word(line: &Line, index: usize) -> u64 {
    u64::from_le_bytes(line.as_chunks().0[index % 8])
}

/// A way to fetch memory before it is read: into the cache, or from the disk.
pub(crate) trait Prefetcher {
    /// Prefetches `slice[index]`. The index may be out of bounds.
    fn prefetch<T>(&mut self, slice: &[T], index: u64);
}

/// Prefetches a line into the cache.
pub(crate) struct IntoCache;

impl Prefetcher for IntoCache {
    #[inline(always)]
    fn prefetch<T>(&mut self, slice: &[T], index: u64) {
        into_cache(slice, index);
    }
}

#[inline(always)]
fn into_cache<T>(slice: &[T], index: u64) {
    let address = slice.as_ptr().wrapping_add(index as usize);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes nothing, and x86-64 always has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes nothing.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// Marks a path as one that should not be given registers, or laid out in line.
#[cold]
#[inline(always)]
pub(crate) fn rarely() {}
