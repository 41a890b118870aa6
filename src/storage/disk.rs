//! Refuses a file that its disk has no room for, before it is written.

use std::io;
use std::path::Path;

use crate::error::{Error, Result};

/// Asking may take a trip over a network, which a smaller file is not worth.
const WORTH_ASKING: u64 = 1 << 20;

/// The error is the system's own for a full disk. Where the free space is not known, there is none.
pub(crate) fn require_space(folder: &Path, bytes: u64) -> Result<()> {
    let free = if bytes < WORTH_ASKING { None } else { free_bytes(folder) };
    let Some(free) = free.filter(|&free| free < bytes) else { return Ok(()) };
    let full = io::Error::from_raw_os_error(if cfg!(windows) { 112 } else { 28 });
    let (bytes, free, folder) = (size(bytes), size(free), folder.display());
    Err(Error::from(full).reworded(|_| {
        format!(
            "this needs {bytes} of disk space, but {folder} has {free} free; check the length, or \
             write to another disk"
        )
    }))
}

fn size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog(1024) as usize).clamp(1, 4);
    let number = bytes as f64 / (1u64 << (10 * power)) as f64;
    format!("{number:.1} {}", ["KiB", "MiB", "GiB", "TiB"][power - 1])
}

/// The bytes that this user may still write in `folder`.
#[cfg(all(any(target_os = "linux", target_os = "macos"), not(miri)))]
#[allow(clippy::useless_conversion, reason = "the fields are narrower on some systems")]
fn free_bytes(folder: &Path) -> Option<u64> {
    use std::ffi::{CString, c_char, c_int, c_ulong};

    #[cfg(target_os = "linux")]
    type Count = u64;
    #[cfg(target_os = "macos")]
    type Count = u32;

    /// The first fields of `struct statvfs`, and more than enough room for the rest.
    #[derive(Default)]
    #[repr(C)]
    struct Stats {
        _best_write: c_ulong,
        block_bytes: c_ulong,
        blocks: Count,
        _free_for_root: Count,
        free: Count,
        _rest: [u64; 32],
    }
    unsafe extern "C" {
        #[cfg_attr(target_env = "gnu", link_name = "statvfs64")]
        fn statvfs(path: *const c_char, stats: *mut Stats) -> c_int;
    }
    let (folder, mut stats) =
        (CString::new(folder.as_os_str().as_encoded_bytes()).ok()?, Stats::default());
    // SAFETY: the path ends with a NUL, and `Stats` is larger than what the system writes.
    let is_known = unsafe { statvfs(folder.as_ptr(), &mut stats) } == 0;
    // Some network and virtual file systems report no size at all.
    (is_known && stats.blocks > 0)
        .then(|| u64::from(stats.free).saturating_mul(stats.block_bytes.into()))
}

#[cfg(all(windows, not(miri)))]
fn free_bytes(folder: &Path) -> Option<u64> {
    use std::os::windows::ffi::OsStrExt;

    unsafe extern "system" {
        fn GetDiskFreeSpaceExW(
            path: *const u16,
            ours: *mut u64,
            all: *mut u64,
            free: *mut u64,
        ) -> i32;
    }
    let folder: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    let (mut ours, unwanted) = (0, std::ptr::null_mut());
    // SAFETY: the path ends with a NUL, and each other pointer is to a live value or may be null.
    let status = unsafe { GetDiskFreeSpaceExW(folder.as_ptr(), &mut ours, unwanted, unwanted) };
    (status != 0).then_some(ours)
}

#[cfg(any(miri, not(any(target_os = "linux", target_os = "macos", windows))))]
fn free_bytes(_: &Path) -> Option<u64> {
    None
}
