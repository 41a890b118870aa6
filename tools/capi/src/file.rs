//! Files of several indexes.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;

use spider_index::IndexFile;

use crate::index::{SpiderIndex, SpiderOpenOptions, new_handle, open_options};
use crate::pointers::{self, borrow, boxed, handle, null, place};
use crate::status::{Result, SpiderStatus, guard};

/// An open file of several indexes, any of which is found in constant time.
pub struct SpiderFile(pub(crate) IndexFile);

/// Maps a file of indexes, and reads each one's header. After a failure `*file` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_open(
    path: *const c_char,
    options: *const SpiderOpenOptions,
    file: *mut *mut SpiderFile,
) -> SpiderStatus {
    // SAFETY: the header's contract, which also forbids changing the file in place.
    guard(|| unsafe {
        let (file, path) = (handle("file", file)?, pointers::given_path("path", path)?);
        *file = boxed(SpiderFile(open_options(options)?.open_file(path, 0)?));
        Ok(())
    })
}

/// As `spider_file_open`, over bytes that outlive the file and all that is opened from it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_from_bytes(
    bytes: *const c_void,
    size: usize,
    options: *const SpiderOpenOptions,
    file: *mut *mut SpiderFile,
) -> SpiderStatus {
    // SAFETY: the header's contract, by which the bytes live long enough.
    guard(|| unsafe {
        let (file, bytes) = (handle("file", file)?, pointers::bytes("bytes", bytes, size)?);
        *file = boxed(SpiderFile(open_options(options)?.file_from_bytes(bytes, 0)?));
        Ok(())
    })
}

/// The number of indexes in a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_len(
    file: *const SpiderFile,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        place("count", count)?.write(borrow("file", file)?.0.len());
        Ok(())
    })
}

/// Opens the index of this number, from 0. It must be closed, and may outlive the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_index(
    file: *const SpiderFile,
    number: usize,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let index = handle("index", index)?;
        *index = new_handle(borrow("file", file)?.0.index(number)?);
        Ok(())
    })
}

/// Opens the index of this name, likewise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_named(
    file: *const SpiderFile,
    name: *const c_char,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let index = handle("index", index)?;
        let name = pointers::text("name", name)?.ok_or_else(|| null("name"))?;
        *index = new_handle(borrow("file", file)?.0.named(name)?);
        Ok(())
    })
}

/// Frees a file. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_file_close(file: *mut SpiderFile) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(file) }
}

/// Maps the indexes that follow one another from byte `offset` to the end of a file.
///
/// `*count` is the number in the file. The first `capacity` of them at most are stored in
/// `indexes`, and each of those must be closed. A capacity of 0 only counts them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_open_all(
    path: *const c_char,
    offset: u64,
    options: *const SpiderOpenOptions,
    indexes: *mut *mut SpiderIndex,
    capacity: usize,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract, which also forbids changing the file in place.
    unsafe {
        open_many(indexes, capacity, count, || {
            Ok(open_options(options)?.open_file(pointers::given_path("path", path)?, offset)?)
        })
    }
}

/// As `spider_open_all`, over bytes that outlive the indexes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_all_from_bytes(
    bytes: *const c_void,
    size: usize,
    options: *const SpiderOpenOptions,
    indexes: *mut *mut SpiderIndex,
    capacity: usize,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract, by which the bytes outlive the indexes.
    unsafe {
        open_many(indexes, capacity, count, || {
            Ok(open_options(options)?.file_from_bytes(pointers::bytes("bytes", bytes, size)?, 0)?)
        })
    }
}

unsafe fn open_many(
    indexes: *mut *mut SpiderIndex,
    capacity: usize,
    count: *mut usize,
    open: impl FnOnce() -> Result<IndexFile>,
) -> SpiderStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let count = unsafe { place("count", count) }?.write(0);
        // SAFETY: the header's contract.
        let places = unsafe { pointers::places("indexes", indexes, capacity) }?;
        places.fill(MaybeUninit::new(ptr::null_mut()));
        let file = open()?;
        // Every one is opened, so that a failure does not depend on the capacity.
        let mut opened = Vec::new();
        for number in 0..file.len() {
            opened.extend(Some(file.index(number)?).filter(|_| number < capacity));
        }
        for (place, index) in places.iter_mut().zip(opened) {
            place.write(new_handle(index));
        }
        *count = file.len();
        Ok(())
    })
}
