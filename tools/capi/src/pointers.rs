//! The caller's pointers as references, after every check that can be made.
//!
//! Each function is safe to call with a pointer that keeps the header's contract: null, or
//! valid for its type and size for as long as the result is used.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::path::Path;
use std::ptr::NonNull;

use crate::status::{Failure, Result, SpiderStatus, guard, invalid};

#[cold]
pub fn null(name: &str) -> Failure {
    Failure::new(SpiderStatus::SpiderNullPointer, format!("`{name}` is a null pointer"))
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

/// The places for `count` results, which may hold anything.
pub unsafe fn places<'a, T>(
    name: &str,
    pointer: *mut T,
    count: usize,
) -> Result<&'a mut [MaybeUninit<T>]> {
    // SAFETY: the contract.
    Ok(unsafe { std::slice::from_raw_parts_mut(start(name, pointer, count)?.cast(), count) })
}

/// Makes values of places, for the library to write over.
pub fn zeroed<T: Copy + Default>(places: &mut [MaybeUninit<T>]) -> &mut [T] {
    places.fill(MaybeUninit::new(T::default()));
    // SAFETY: each has just been initialised.
    unsafe { std::slice::from_raw_parts_mut(places.as_mut_ptr().cast(), places.len()) }
}

/// Makes a handle of a value.
pub fn boxed<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

/// The value of a handle, which ends here. It must come from [`boxed`], and end only once.
pub unsafe fn unboxed<T>(name: &str, handle: *mut T) -> Result<T> {
    // SAFETY: the contract.
    Ok(*unsafe { Box::from_raw(start(name, handle, 1)?) })
}

/// Frees a handle, or does nothing with null.
pub unsafe fn free<T>(handle: *mut T) {
    guard(|| {
        // SAFETY: the contract.
        drop(unsafe { unboxed("handle", handle) });
        Ok(())
    });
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

/// A path that must be given.
pub unsafe fn given_path<'a>(name: &str, pointer: *const c_char) -> Result<&'a Path> {
    // SAFETY: the contract.
    unsafe { path(pointer) }?.ok_or_else(|| null(name))
}

/// A string, or `None` for null.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<Option<&'a str>> {
    // SAFETY: the contract.
    let text = unsafe { string(pointer) }.map(CStr::to_str).transpose();
    text.map_err(|_| invalid(format!("`{name}` must be UTF-8")))
}
