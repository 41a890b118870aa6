//! How much of a file that is not cached a command reads.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::os::fd::AsRawFd;

use crate::support::*;

const MB: usize = 1_000_000;

/// The bytes of a file that are in the page cache.
fn cached(folder: &Folder, name: &str) -> usize {
    // SAFETY: nothing changes the file, and `pages` has a byte for each page of the mapping.
    unsafe {
        let map = memmap2::Mmap::map(&File::open(folder.path(name)).unwrap()).unwrap();
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let mut pages = vec![0; map.len().div_ceil(page)];
        assert_eq!(libc::mincore(map.as_ptr().cast_mut().cast(), map.len(), pages.as_mut_ptr()), 0);
        pages.iter().filter(|&&state| state & 1 == 1).count() * page
    }
}

/// Drops a file from the page cache, and says whether its file system allows that.
fn evict(folder: &Folder, name: &str) -> bool {
    let file = File::open(folder.path(name)).unwrap();
    file.sync_all().unwrap();
    // SAFETY: the descriptor is open.
    unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    cached(folder, name) == 0
}

#[test]
fn a_few_queries_read_a_few_pages_and_many_get_the_same_answers() {
    const FILES: [&str; 4] = ["one", "several", "sidecar", "bits"];
    const LEN: u64 = 64 * MB as u64 * 8;
    let folder = Folder::new();
    // Every other bit is a one, so that the answers are known.
    folder.write("bits", vec![0x55; 64 * MB]);
    folder.run("build bits one --format raw").ok();
    folder.run("build bits sidecar --format raw --sidecar").ok();
    folder.write("several", [named("x", &[true]), folder.read("one"), index_of(&[])].concat());
    let mut rng = fastrand::Rng::with_seed(1);
    for (count, script) in [
        (100, "$0 query one rank $(cat numbers)"),
        (100, "$0 query one rank < numbers"),
        (100, "$0 query - rank $(cat numbers) < one"),
        (100, "$0 query several rank --index 1 $(cat numbers)"),
        (100, "$0 query several rank --index 1 < numbers"),
        (100, "$0 query sidecar rank --bits bits $(cat numbers)"),
        (100, "$0 query sidecar rank --bits bits < numbers"),
        (20_000, "$0 query several rank --index 1 < numbers"),
        (20_000, "$0 query sidecar rank --bits bits < numbers"),
    ] {
        let positions: Vec<_> = (0..count).map(|_| rng.u64(..LEN)).collect();
        folder.write("numbers", lines(&positions));
        let is_cold = FILES.iter().all(|name| evict(&folder, name));
        let ranks = lines(positions.iter().map(|position| position.div_ceil(2)));
        assert!(folder.shell(script).ok().text() == ranks, "{script}");
        let read: usize = FILES.iter().map(|name| cached(&folder, name)).sum();
        if !is_cold {
            eprintln!("the reads of `{script}` are not checked: this file system keeps its pages");
        } else if count == 100 {
            assert!(read < 4 * MB, "{script} read {read} bytes");
        } else {
            // Single pages would come to three quarters of the file.
            assert!(read > 60 * MB, "{script} read {read} bytes");
        }
    }
}
