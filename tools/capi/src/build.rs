//! Building an index, at once or from a stream.

use std::ffi::{c_char, c_void};
use std::ops::Range;

use spider_index::{BuildOptions, Builder, Built, OpenOptions, Output};

use crate::destination::Destination;
use crate::index::{SpiderIndex, new_handle};
use crate::pointers::{self, borrow, borrow_mut, boxed, handle, unboxed};
use crate::status::{Result, SpiderStatus, guard, invalid, require_zero};

/// The variant to build. All zeros, or a null pointer, give the default.
#[repr(C)]
pub struct SpiderBuildOptions {
    /// "interleaved", the default, or "plain", which take a bit for each position; "sparse" or
    /// "runs", which take time and room for each one or each run; or "auto", which picks.
    pub layout: *const c_char,
    /// 1 or 2. The default is 2 for "interleaved" and 1 for "plain". "sparse" and "runs" take
    /// neither this nor the next two.
    pub select_levels: u8,
    /// Samples the zeros too, so that `spider_select0` is as fast as `spider_select1`.
    pub select0: bool,
    /// For `spider_build`: leaves the bits where they are. They must outlive the index.
    pub sidecar: bool,
    /// Room for later options. It must be zero.
    pub reserved: [u64; SPIDER_BUILD_RESERVED],
    /// A name, by which `spider_file_named` finds the index: 1 to 1,024 bytes of UTF-8, without
    /// control characters.
    pub name: *const c_char,
    /// Bytes of your own to store with the index. They are copied.
    pub attachment: *const c_void,
    /// The bytes at `attachment`.
    pub attachment_size: usize,
    /// Replaces the output even if `spider_check_output` would refuse it. A sidecar still never
    /// replaces its own bits.
    pub force: bool,
}

/// Later options take their room from the end of the first eight words.
/// cbindgen:ignore
const SPIDER_BUILD_RESERVED: usize = 8 - size_of::<usize>() / 2;

/// A build under way.
pub struct SpiderBuilder {
    pub(crate) builder: Builder,
    pub(crate) destination: Destination,
}

/// The options as the library takes them.
#[derive(Default)]
pub struct Choices<'a> {
    pub variant: BuildOptions,
    pub sidecar: bool,
    name: Option<&'a str>,
    attachment: Option<&'a [u8]>,
    pub force: bool,
}

impl Choices<'_> {
    pub unsafe fn new(options: *const SpiderBuildOptions) -> Result<Self> {
        if options.is_null() {
            return Ok(Self::default());
        }
        // SAFETY: the header's contract.
        unsafe {
            let given = borrow("options", options)?;
            require_zero(&given.reserved)?;
            let mut variant = BuildOptions::new().select0(given.select0);
            if let Some(layout) = pointers::text("layout", given.layout)? {
                variant = variant.layout_named(layout)?;
            }
            if given.select_levels != 0 {
                variant = variant.select_levels(given.select_levels);
            }
            let (bytes, size) = (given.attachment, given.attachment_size);
            let attachment = Some(pointers::bytes("attachment", bytes, size)?);
            let attachment = attachment.filter(|_| !bytes.is_null());
            let name = pointers::text("name", given.name)?;
            Ok(Self { variant, sidecar: given.sidecar, name, attachment, force: given.force })
        }
    }

    pub fn label(&self, mut output: Output) -> Result<Output> {
        if let Some(name) = self.name {
            output = output.name(name)?;
        }
        if let Some(attachment) = self.attachment {
            output = output.attachment(attachment.to_vec());
        }
        Ok(output)
    }

    /// Starts a build from a stream.
    pub fn start(&self, output: Output, destination: Destination) -> Result<SpiderBuilder> {
        if self.sidecar {
            return Err(invalid("a sidecar needs all its bits at once; use `spider_build`"));
        }
        Ok(SpiderBuilder { builder: Builder::new(self.label(output)?, self.variant)?, destination })
    }
}

/// The bytes that hold `len` bits from bit `offset` on, and the range of those bits.
unsafe fn span<'a>(bits: *const c_void, offset: u64, len: u64) -> Result<(&'a [u8], Range<u64>)> {
    let too_many = || invalid(format!("memory cannot hold {len} bits from bit {offset} on"));
    let end = offset.checked_add(len).ok_or_else(too_many)?;
    let size = usize::try_from(end.div_ceil(8)).map_err(|_| too_many())?;
    // SAFETY: the header's contract.
    Ok((unsafe { pointers::bytes("bits", bits, size) }?, offset..end))
}

/// Opens what `build` makes into `index`, which may be null if it goes to a path.
pub unsafe fn deliver(
    index: *mut *mut SpiderIndex,
    has_path: bool,
    build: impl FnOnce() -> Result<(Built, OpenOptions)>,
) -> Result {
    if index.is_null() && has_path {
        return build().map(drop);
    }
    // SAFETY: the header's contract.
    let index = unsafe { handle("index", index) }?;
    let (built, options) = build()?;
    // SAFETY: the header forbids changing the file in place.
    *index = new_handle(unsafe { options.open_built(built) }?.index(0)?);
    Ok(())
}

/// Builds an index of `len` bits, least significant first, from bit `offset` of `bits` on.
///
/// It goes to the file `path`, which is replaced all at once, or to memory if `path` is null.
/// It is then opened as `*index`. With a path, `index` may be null. A signal that ends the
/// process leaves a file `.spider-index-*.tmp` beside the path.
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
        deliver(index, path.is_some(), || {
            let ((bits, range), choices) = (span(bits, offset, len)?, Choices::new(options)?);
            let (output, destination) = Destination::new(path, choices.force)?;
            destination.check(bits)?;
            let output = choices.label(output)?;
            if choices.sidecar {
                let built = Builder::sidecar(bits, range, output, choices.variant)?;
                return Ok((built, OpenOptions::new().bits(bits)));
            }
            let mut builder = Builder::new(output, choices.variant)?;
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
        let choices = Choices::new(options)?;
        let (output, destination) = Destination::new(pointers::path(path)?, choices.force)?;
        *place = boxed(choices.start(output, destination)?);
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
        let SpiderBuilder { builder, destination } = borrow_mut("builder", builder)?;
        if builder.is_empty() {
            destination.check(bits)?;
        }
        Ok(builder.push_bits(bits, range)?)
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
        let builder = unboxed("builder", builder);
        let has_path = builder.as_ref().is_ok_and(|builder| builder.destination.path.is_some());
        deliver(index, has_path, || Ok((builder?.builder.finish()?, OpenOptions::new())))
    })
}

/// Frees a builder, and leaves its path as it was. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_builder_abandon(builder: *mut SpiderBuilder) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(builder) }
}
