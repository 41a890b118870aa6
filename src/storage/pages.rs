//! Asks the system for pages of a mapped file, so that the disk reads many at once.

/// Gathers the pages that are wanted, and asks for each stretch of them once.
#[derive(Default)]
pub(crate) struct Pages(Vec<usize>);

impl Pages {
    pub(crate) fn want<T>(&mut self, item: &T) {
        self.0.push(std::ptr::from_ref(item).addr());
    }

    /// Returns at once. The system is free to ignore it.
    pub(crate) fn request(&mut self) {
        #[cfg(all(unix, not(miri)))]
        {
            use std::ffi::{c_int, c_void};
            unsafe extern "C" {
                safe fn getpagesize() -> c_int;
                fn madvise(start: *mut c_void, len: usize, advice: c_int) -> c_int;
            }
            let size = getpagesize() as usize;
            self.0.iter_mut().for_each(|address| *address /= size);
            self.0.sort_unstable();
            for pages in self.0.chunk_by(|page, next| next - page <= 1) {
                let start = std::ptr::without_provenance_mut(pages[0] * size);
                let len = (pages[pages.len() - 1] + 1 - pages[0]) * size;
                // SAFETY: this advice changes no contents, whatever is at the address.
                unsafe { madvise(start, len, memmap2::Advice::WillNeed as c_int) };
            }
        }
        self.0.clear();
    }
}
