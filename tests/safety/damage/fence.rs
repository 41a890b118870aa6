//! Bytes beside a page that cannot be read. This catches what a sanitizer misses in assembly.

use std::ops::{Deref, Range};

use memmap2::MmapMut;

/// A multiple of every page size.
const PAGE: usize = 64 << 10;

pub struct Fenced(MmapMut, Range<usize>);

impl Fenced {
    /// A copy of `bytes` that ends at such a page, or else starts at one.
    pub fn new(bytes: &[u8], at_end: bool) -> Self {
        let end = PAGE + bytes.len().next_multiple_of(PAGE);
        let start = if at_end { end - bytes.len() } else { PAGE };
        let mut map = MmapMut::map_anon(end + PAGE).unwrap();
        map[start..][..bytes.len()].copy_from_slice(bytes);
        for fence in [0, end] {
            let page = map.as_mut_ptr().wrapping_add(fence).cast();
            // SAFETY: the page is this mapping's own, and `deref` lends no byte of it.
            assert_eq!(unsafe { libc::mprotect(page, PAGE, libc::PROT_NONE) }, 0);
        }
        Self(map, start..start + bytes.len())
    }
}

impl AsRef<[u8]> for Fenced {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Deref for Fenced {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}
