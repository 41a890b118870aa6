//! The caller's pointers as references, after every check that can be made.
//!
//! Each function is safe to call with a pointer that keeps the header's contract: null, or
//! valid for its type and size for as long as the result is used.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::path::Path;
use std::ptr::NonNull;
use std::str::FromStr;

use spider_index::Error;

use crate::status::{Failure, Result, SpiderStatus, invalid};

#[cold]
pub fn null(name: &str) -> Failure {
    Failure(SpiderStatus::SpiderNullPointer, format!("`{name}` is a null pointer"))
}

/// The start of `count` items, which may be null if there are none.
#[inline]
fn start<T>(name: &str, pointer: *const T, count: usize) -> Result<*mut T> {
    if count == 0 {
        Ok(NonNull::dangling().as_ptr())
    } else if pointer.is_null() {
        Err(null(name))
    } else if !pointer.is_aligned() {
        Err(invalid(format!("`{name}` is not aligned to {} bytes", align_of::<T>())))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(invalid(format!("`{name}` cannot hold {count} items")))
    } else {
        Ok(pointer.cast_mut())
    }
}

#[inline]
pub unsafe fn borrow<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    // SAFETY: the contract.
    Ok(unsafe { &*start(name, pointer, 1)? })
}

#[inline]
pub unsafe fn borrow_mut<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    // SAFETY: the contract.
    Ok(unsafe { &mut *start(name, pointer, 1)? })
}

/// The place for a result.
#[inline]
pub unsafe fn place<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: the contract.
    unsafe { borrow_mut(name, pointer.cast()) }
}

/// The place for a new handle. It holds null until then, so that a failure leaves none to free.
pub unsafe fn handle<'a, T>(name: &str, pointer: *mut *mut T) -> Result<&'a mut *mut T> {
    // SAFETY: the contract.
    Ok(unsafe { place(name, pointer) }?.write(std::ptr::null_mut()))
}

pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, count: usize) -> Result<&'a [T]> {
    // SAFETY: the contract.
    Ok(unsafe { std::slice::from_raw_parts(start(name, pointer, count)?, count) })
}

pub unsafe fn slice_mut<'a, T>(name: &str, pointer: *mut T, count: usize) -> Result<&'a mut [T]> {
    // SAFETY: the contract. Each item is written before it is read, so none need be initialised.
    Ok(unsafe { std::slice::from_raw_parts_mut(start(name, pointer, count)?, count) })
}

pub unsafe fn bytes<'a>(name: &str, pointer: *const c_void, size: usize) -> Result<&'a [u8]> {
    // SAFETY: the contract.
    unsafe { slice(name, pointer.cast(), size) }
}

unsafe fn string<'a>(pointer: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the contract.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) })
}

/// A path, or `None` for null.
pub unsafe fn path<'a>(pointer: *const c_char) -> Result<Option<&'a Path>> {
    // SAFETY: the contract.
    let Some(path) = (unsafe { string(pointer) }) else { return Ok(None) };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| invalid("a path must be UTF-8"))?;
    Ok(Some(Path::new(path)))
}

/// A layout or a kernel by its name, or `None` for null.
pub unsafe fn named<T: FromStr<Err = Error>>(pointer: *const c_char) -> Result<Option<T>> {
    // SAFETY: the contract.
    Ok(unsafe { string(pointer) }.map(|name| name.to_string_lossy().parse()).transpose()?)
}
