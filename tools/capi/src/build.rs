//! Building an index, at once or from a stream.

use std::ffi::{c_char, c_void};
use std::ops::Range;
use std::path::{Path, PathBuf};

use spider_index::{BuildOptions, Builder, Built, OpenOptions, Output};

use crate::index::{SpiderIndex, new_handle};
use crate::pointers::{self, borrow, borrow_mut, handle, null};
use crate::status::{Result, SpiderStatus, guard, invalid, require_zero};

/// The variant to build. All zeros, or a null pointer, give the default.
#[repr(C)]
pub struct SpiderBuildOptions {
    /// "interleaved", the default, or "plain".
    pub layout: *const c_char,
    /// 1 or 2. The default is 2 for "interleaved" and 1 for "plain".
    pub select_levels: u8,
    /// Samples the zeros too, so that `spider_select0` is as fast as `spider_select1`.
    pub select0: bool,
    /// For `spider_build`: leaves the bits where they are. They must outlive the index.
    pub sidecar: bool,
    /// Room for later options. It must be zero.
    pub reserved: [u64; 8],
}

/// A build under way.
pub struct SpiderBuilder {
    builder: Builder,
    path: Option<PathBuf>,
}

/// The library's options, and whether a sidecar is wanted.
unsafe fn build_options(options: *const SpiderBuildOptions) -> Result<(BuildOptions, bool)> {
    if options.is_null() {
        return Ok((BuildOptions::new(), false));
    }
    // SAFETY: the header's contract.
    let given = unsafe { borrow("options", options) }?;
    require_zero(&given.reserved)?;
    let mut options = BuildOptions::new().select0(given.select0);
    // SAFETY: the header's contract.
    if let Some(layout) = unsafe { pointers::named(given.layout) }? {
        options = options.layout(layout);
    }
    if given.select_levels != 0 {
        options = options.select_levels(given.select_levels);
    }
    Ok((options, given.sidecar))
}

fn output(path: Option<&Path>) -> Result<Output> {
    Ok(path.map_or_else(|| Ok(Output::memory()), Output::file)?)
}

/// The bytes that hold `len` bits from bit `offset` on, and the range of those bits.
unsafe fn span<'a>(bits: *const c_void, offset: u64, len: u64) -> Result<(&'a [u8], Range<u64>)> {
    let too_many = || invalid(format!("memory cannot hold {len} bits from bit {offset} on"));
    let end = offset.checked_add(len).ok_or_else(too_many)?;
    let size = usize::try_from(end.div_ceil(8)).map_err(|_| too_many())?;
    // SAFETY: the header's contract.
    Ok((unsafe { pointers::bytes("bits", bits, size) }?, offset..end))
}

/// Opens what `build` makes into `index`, which may be null if it goes to a file.
unsafe fn deliver(
    index: *mut *mut SpiderIndex,
    path: Option<&Path>,
    build: impl FnOnce() -> Result<(Built, OpenOptions)>,
) -> Result {
    if index.is_null() && path.is_some() {
        return build().map(drop);
    }
    // SAFETY: the header's contract.
    let index = unsafe { handle("index", index) }?;
    let (built, options) = build()?;
    *index = new_handle(match path {
        // SAFETY: the header forbids changing the file in place.
        Some(path) => unsafe { options.open(path) }?,
        None => options.from_bytes(built.into_bytes()?)?,
    });
    Ok(())
}

/// Builds an index of `len` bits, least significant first, from bit `offset` of `bits` on.
///
/// It goes to the file `path`, which is replaced all at once, or to memory if `path` is null.
/// It is then opened as `*index`. With a path, `index` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_build(
    bits: *const c_void,
    offset: u64,
    len: u64,
    path: *const c_char,
    options: *const SpiderBuildOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract, by which a sidecar's bits outlive it.
    guard(|| unsafe {
        let path = pointers::path(path)?;
        deliver(index, path, || {
            let ((bits, range), (options, sidecar)) =
                (span(bits, offset, len)?, build_options(options)?);
            if sidecar {
                let built = Builder::sidecar(bits, range, output(path)?, options)?;
                return Ok((built, OpenOptions::new().bits(bits)));
            }
            let mut builder = Builder::new(output(path)?, options)?;
            builder.push_bits(bits, range)?;
            Ok((builder.finish()?, OpenOptions::new()))
        })
    })
}

/// Starts a build from a stream, to the file `path`, or to memory if `path` is null.
/// End it with `spider_builder_finish` or `spider_builder_abandon`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_new(
    path: *const c_char,
    options: *const SpiderBuildOptions,
    builder: *mut *mut SpiderBuilder,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let place = handle("builder", builder)?;
        let (path, (options, sidecar)) = (pointers::path(path)?, build_options(options)?);
        if sidecar {
            return Err(invalid("a sidecar needs all its bits at once; use `spider_build`"));
        }
        let builder = Builder::new(output(path)?, options)?;
        // The working directory may change before the end.
        let path = path.map(|path| std::path::absolute(path).unwrap_or_else(|_| path.into()));
        *place = Box::into_raw(Box::new(SpiderBuilder { builder, path }));
        Ok(())
    })
}

/// Appends `len` bits, least significant first, from bit `offset` of `bits` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_push_bits(
    builder: *mut SpiderBuilder,
    bits: *const c_void,
    offset: u64,
    len: u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (bits, range) = span(bits, offset, len)?;
        Ok(borrow_mut("builder", builder)?.builder.push_bits(bits, range)?)
    })
}

/// Appends `count` copies of `bit`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_push_run(
    builder: *mut SpiderBuilder,
    bit: bool,
    count: u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| Ok(unsafe { borrow_mut("builder", builder) }?.builder.push_run(bit, count)?))
}

/// Appends a one at each position, with zeros before it. Each must be past the bits so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_push_positions(
    builder: *mut SpiderBuilder,
    positions: *const u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let positions = pointers::slice("positions", positions, count)?;
        Ok(borrow_mut("builder", builder)?.builder.push_positions(positions)?)
    })
}

/// Completes the index and opens it as `*index`, which may be null if it goes to a file.
/// The builder is freed, even by a failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_finish(
    builder: *mut SpiderBuilder,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract. A builder comes from `spider_builder_new`, and ends once.
    guard(|| unsafe {
        if builder.is_null() {
            let _ = handle("index", index);
            return Err(null("builder"));
        }
        let SpiderBuilder { builder, path } = *Box::from_raw(builder);
        deliver(index, path.as_deref(), || Ok((builder.finish()?, OpenOptions::new())))
    })
}

/// Frees a builder, and leaves its path as it was. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_abandon(builder: *mut SpiderBuilder) {
    guard(|| {
        // SAFETY: a builder comes from `spider_builder_new`, and ends once.
        drop((!builder.is_null()).then(|| unsafe { Box::from_raw(builder) }));
        Ok(())
    });
}
