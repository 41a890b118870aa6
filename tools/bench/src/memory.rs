//! Memory on equal terms: an allocator that gives peers aligned huge pages and counts what they
//! hold, and the state of the page cache.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::File;
use std::hint::black_box;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::LazyLock;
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

/// The bytes of this process's memory that Linux lists under `name`, in a file of `/proc/self`.
fn field(file: &str, name: &str) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).unwrap();
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_suffix("kB"));
    1024.0 * value.map_or(0.0, |kib| kib.trim().parse().unwrap())
}

pub fn huge_file_bytes() -> f64 {
    field("smaps_rollup", "FilePmdMapped:")
}

/// Says how much of the peers' memory and of our files is on huge pages.
pub fn pages() -> String {
    let [huge, anonymous, all] =
        ["AnonHugePages:", "Anonymous:", "Rss:"].map(|name| field("smaps_rollup", name));
    let (memory, files) = (100.0 * huge / anonymous, 100.0 * huge_file_bytes() / (all - anonymous));
    format!("Huge pages held {memory:.0}% of the memory and {files:.0}% of the mapped files.")
}

/// The most resident bytes that `work` adds at any time.
pub fn peak<T>(work: impl FnOnce() -> T) -> (f64, T) {
    // This makes Linux count the peak anew.
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = field("status", "VmRSS:");
    let result = work();
    (field("status", "VmHWM:") - before, result)
}

/// Denies huge pages to this process, whatever it advises.
pub fn use_small_pages() {
    // SAFETY: this changes no contents.
    assert_eq!(unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, 1u64, 0u64, 0u64, 0u64) }, 0);
}

/// Empties every level of the cache, by reading three times as much as the last one holds.
pub fn empty_cache() {
    static OTHER_DATA: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let size = |level| {
            let path = format!("/sys/devices/system/cpu/cpu0/cache/index{level}/size");
            std::fs::read_to_string(path).ok()?.trim().strip_suffix('K')?.parse::<usize>().ok()
        };
        vec![1; 3 * 1024 * (0..5).filter_map(size).max().expect("Linux lists no cache sizes")]
    });
    black_box(black_box(&*OTHER_DATA).iter().step_by(64).fold(0, |all, byte| all ^ byte));
}

/// Makes malloc keep what is freed, as it does in a program that has run for a while. Otherwise
/// each result would pay for fresh pages.
pub fn keep_freed() {
    // SAFETY: these only tune malloc. The second value is the most that it would pick by itself.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 30);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
    }
}

/// The bytes that this process has had read from a disk.
pub fn disk_bytes() -> f64 {
    let text = std::fs::read_to_string("/proc/self/io").unwrap();
    text.lines().find_map(|line| line.strip_prefix("read_bytes: ")?.parse().ok()).unwrap()
}

/// Drops a file from the page cache.
pub fn evict(path: &Path) {
    let file = File::open(path).unwrap();
    file.sync_all().unwrap();
    // SAFETY: the descriptor is open, and advice changes no contents.
    let status = unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    assert_eq!(status, 0);
}
