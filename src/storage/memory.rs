//! Aligned memory that grows.

use std::io::{self, Read};
use std::ops::Range;

use memmap2::MmapMut;
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use super::heap::{require_memory, reserve};

/// The size of a huge page on x86-64, and on Arm with 4 KiB pages.
pub(crate) const HUGE_PAGE: usize = 2 << 20;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C, align(64))]
struct AlignedLine([u8; 64]);

enum Backing {
    Small(Vec<AlignedLine>),
    Huge(MmapMut),
}

/// Growable bytes that start on a cache line, and lie on huge pages once they fill one.
pub(crate) struct Memory {
    /// Zero from `len` on, unless it was filled by a reader.
    pages: Backing,
    len: usize,
}

impl Memory {
    pub(crate) fn new() -> Self {
        Self { pages: Backing::Small(Vec::new()), len: 0 }
    }

    /// Reads to the end, which is expected after `size` bytes.
    pub(crate) fn read(reader: impl Read, size: u64) -> io::Result<Self> {
        let mut memory = Self::new();
        // One byte more than expected lets the read that finds the end do without growing.
        memory.grow(size.saturating_add(1))?;
        memory.len = 0;
        memory.read_up_to(reader, u64::MAX)?;
        Ok(memory.trimmed())
    }

    /// Gives back the rest of the last huge page, which may be nearly as much as is used.
    #[allow(unused_mut, reason = "only Linux can")]
    pub(crate) fn trimmed(mut self) -> Self {
        #[cfg(target_os = "linux")]
        if let (Backing::Huge(map), len @ 1..) = (&mut self.pages, self.len) {
            // SAFETY: it only shrinks, and `self` shows that nothing points into it.
            let _ = unsafe { map.remap(len, memmap2::RemapOptions::new()) };
        }
        self
    }

    /// Keeps only the first `len` bytes. It must not grow again.
    #[cfg(feature = "text")]
    pub(crate) fn cut_to(mut self, len: usize) -> Self {
        self.len = self.len.min(len);
        self.trimmed()
    }

    /// Appends from `reader` until there are `len` bytes or it ends, and says whether there are.
    /// It takes memory only for bytes that come, so `len` may be a lie.
    pub(crate) fn read_up_to(&mut self, mut reader: impl Read, len: u64) -> io::Result<bool> {
        while (self.len as u64) < len {
            let filled = self.len;
            let room = self.capacity().saturating_sub(filled);
            self.grow(len.min((filled + if room > 0 { room } else { filled + 4096 }) as u64))?;
            let read = reader.read(&mut self.as_mut()[filled..]);
            self.len = filled + read.as_ref().map_or(0, |&count| count.min(self.len - filled));
            match read {
                Ok(0) => return Ok(false),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Makes room for `len` bytes, and returns the addresses of the huge pages that are new.
    pub(crate) fn reserve(&mut self, len: u64) -> io::Result<Range<usize>> {
        let used = self.len;
        self.grow(len)?;
        let (start, end) = (self.as_ref().as_ptr().addr(), std::mem::replace(&mut self.len, used));
        Ok(start + used.next_multiple_of(HUGE_PAGE)..start + end)
    }

    fn capacity(&self) -> usize {
        match &self.pages {
            Backing::Small(lines) => lines.as_bytes().len(),
            Backing::Huge(map) => map.len(),
        }
    }

    /// Appends zeros until there are at least `len` bytes.
    pub(crate) fn grow(&mut self, len: u64) -> io::Result<()> {
        let len = isize::try_from(len).map_err(|_| io::ErrorKind::OutOfMemory)? as usize;
        match &mut self.pages {
            // WebAssembly has no mappings.
            Backing::Small(lines) if len < HUGE_PAGE || !cfg!(any(unix, windows)) => {
                let more = len.div_ceil(64).saturating_sub(lines.len());
                reserve(lines, more)?;
                lines.resize(len.div_ceil(64).max(lines.len()), AlignedLine::new_zeroed());
            }
            Backing::Huge(map) if len <= map.len() => {}
            #[cfg(target_os = "linux")]
            Backing::Huge(map) => {
                let capacity = len.max(map.len() + map.len() / 4).next_multiple_of(HUGE_PAGE);
                // SAFETY: the mapping is anonymous, so all of its new length is backed, and
                // `&mut self` shows that nothing points into it.
                unsafe { map.remap(capacity, memmap2::RemapOptions::new().may_move(true))? };
                require_memory(0)?;
            }
            _ => {
                let capacity = len.max(self.len.saturating_mul(2)).next_multiple_of(HUGE_PAGE);
                let mut map = MmapMut::map_anon(capacity)?;
                #[cfg(target_os = "linux")]
                let _ = map.advise(memmap2::Advice::HugePage);
                map[..self.len].copy_from_slice(self.as_ref());
                self.pages = Backing::Huge(map);
                require_memory(0)?;
            }
        }
        self.len = self.len.max(len);
        Ok(())
    }
}

impl AsRef<[u8]> for Memory {
    fn as_ref(&self) -> &[u8] {
        match &self.pages {
            Backing::Small(lines) => &lines.as_bytes()[..self.len],
            Backing::Huge(map) => &map[..self.len],
        }
    }
}

impl AsMut<[u8]> for Memory {
    fn as_mut(&mut self) -> &mut [u8] {
        match &mut self.pages {
            Backing::Small(lines) => &mut lines.as_mut_bytes()[..self.len],
            Backing::Huge(map) => &mut map[..self.len],
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_little_over_a_huge_page_does_not_keep_two() {
        let bytes = vec![7; HUGE_PAGE + 1000];
        let memory = Memory::read(&bytes[..], 0).unwrap();
        assert!(memory.as_ref() == bytes && memory.capacity() == bytes.len());
    }
}
