//! Asks the system for pages before they are touched.

use std::ops::Range;

use super::memory::HUGE_PAGE;

#[cfg(all(unix, not(miri)))]
unsafe extern "C" {
    safe fn getpagesize() -> std::ffi::c_int;
    fn madvise(
        start: *mut std::ffi::c_void,
        len: usize,
        advice: std::ffi::c_int,
    ) -> std::ffi::c_int;
}

/// Runs `work`, while another thread has Linux clear the fresh pages at these addresses, which
/// start on one. Clearing them is a third of a build in memory.
pub(crate) fn while_clearing<T>(addresses: Range<usize>, work: impl FnOnce() -> T) -> T {
    #[cfg(all(target_os = "linux", not(miri)))]
    if !addresses.is_empty() {
        return std::thread::scope(|scope| {
            // Without a thread to spare, each page is cleared when it is first written.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || {
                // A call for each, since each holds a lock that `work` may need.
                for start in addresses.clone().step_by(HUGE_PAGE) {
                    let (len, advice) =
                        (HUGE_PAGE.min(addresses.end - start), memmap2::Advice::PopulateWrite);
                    // SAFETY: this advice changes no contents, whatever is at the address.
                    unsafe { madvise(std::ptr::without_provenance_mut(start), len, advice as _) };
                }
            });
            work()
        });
    }
    let _ = (addresses, HUGE_PAGE);
    work()
}

/// Takes back the advice of random access, for a whole mapping.
pub(crate) fn read_ahead(mapping: &[u8]) {
    #[cfg(all(unix, not(miri)))]
    // SAFETY: this advice changes no contents, whatever is at the address.
    unsafe {
        madvise(mapping.as_ptr().cast_mut().cast(), mapping.len(), memmap2::Advice::Normal as _);
    }
    let _ = mapping;
}

/// Gathers the pages of a mapped file that are wanted, so that the disk reads many at once.
#[derive(Default)]
pub(crate) struct PageRequests(Vec<usize>);

impl PageRequests {
    pub(crate) fn want<T>(&mut self, item: &T) {
        self.0.push(std::ptr::from_ref(item).addr());
    }

    /// Returns at once. The system is free to ignore it.
    pub(crate) fn request(&mut self) {
        #[cfg(all(unix, not(miri)))]
        {
            let size = getpagesize() as usize;
            self.0.iter_mut().for_each(|address| *address /= size);
            self.0.sort_unstable();
            for pages in self.0.chunk_by(|page, next| next - page <= 1) {
                let start = std::ptr::without_provenance_mut(pages[0] * size);
                let len = (pages[pages.len() - 1] + 1 - pages[0]) * size;
                // SAFETY: this advice changes no contents, whatever is at the address.
                unsafe { madvise(start, len, memmap2::Advice::WillNeed as _) };
            }
        }
        self.0.clear();
    }
}
