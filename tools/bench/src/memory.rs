//! Memory on equal terms: an allocator that gives peers aligned huge pages and counts what they
//! hold, and the state of the page cache.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

const HUGE_PAGE: usize = 2 << 20;

struct Huge;

#[global_allocator]
static ALLOCATOR: Huge = Huge;
static LIVE: AtomicUsize = AtomicUsize::new(0);

/// The bytes allocated and not yet freed.
pub fn live_bytes() -> u64 {
    LIVE.load(Ordering::Relaxed) as u64
}

fn widen(layout: Layout) -> Layout {
    let alignment = match layout.size() {
        HUGE_PAGE.. => HUGE_PAGE,
        1024.. => 64,
        _ => 1,
    };
    layout.align_to(alignment).map_or(layout, |layout| layout.pad_to_align())
}

// SAFETY: it passes each call on to the system's allocator, with the same wider layout both ways.
unsafe impl GlobalAlloc for Huge {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE.fetch_add(layout.size(), Ordering::Relaxed);
        let layout = widen(layout);
        // SAFETY: the caller's promise, and advice changes no contents.
        unsafe {
            let start = System.alloc(layout);
            if layout.size() >= HUGE_PAGE {
                libc::madvise(start.cast(), layout.size(), libc::MADV_HUGEPAGE);
            }
            start
        }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(start, widen(layout)) }
    }
}

/// The bytes of this process's memory that Linux lists under `name`.
fn field(name: &str) -> f64 {
    let text = std::fs::read_to_string("/proc/self/smaps_rollup").unwrap_or_default();
    let value = text.lines().find_map(|line| line.strip_prefix(name));
    1024.0 * value.and_then(|value| value.trim_end_matches("kB").trim().parse().ok()).unwrap_or(0.0)
}

pub fn huge_file_bytes() -> f64 {
    field("FilePmdMapped:")
}

/// The shares of this process's anonymous memory, and of its mapped files, on huge pages.
pub fn huge_shares() -> (f64, f64) {
    let anonymous = field("Anonymous:");
    (field("AnonHugePages:") / anonymous, field("FilePmdMapped:") / (field("Rss:") - anonymous))
}

/// Drops a file from the page cache.
pub fn evict(path: &Path) {
    let file = File::open(path).unwrap();
    file.sync_all().unwrap();
    // SAFETY: the descriptor is open, and advice changes no contents.
    let status = unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    assert_eq!(status, 0);
}
