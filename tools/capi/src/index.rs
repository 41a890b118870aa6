//! Opening, describing, checking and closing an index.

use std::ffi::{CString, c_char, c_void};
use std::ptr;

use spider_index::OpenOptions;

use crate::pointers::{self, borrow, boxed, handle, place};
use crate::status::{Result, SpiderStatus, guard, require_zero};

/// An open index.
pub struct SpiderIndex {
    pub(crate) index: spider_index::SpiderIndex,
    /// A copy, since the file's has no zero byte at its end.
    name: Option<CString>,
}

pub fn new_handle(index: spider_index::SpiderIndex) -> *mut SpiderIndex {
    boxed(SpiderIndex { name: index.name().and_then(|name| CString::new(name).ok()), index })
}

/// Choices for opening. All zeros, or a null pointer, give the defaults.
#[repr(C)]
pub struct SpiderOpenOptions {
    /// The bits of a sidecar, which must outlive the index.
    pub bits: *const c_void,
    /// The bytes at `bits`.
    pub bits_size: usize,
    /// A file of those bits, in place of `bits`. It is mapped beside a file, and read into
    /// memory beside memory.
    pub bits_file: *const c_char,
    /// "portable", "avx2", "avx512" or "neon". The default is the best for this CPU.
    pub kernel: *const c_char,
    /// Asks Linux for huge pages, which can make queries twice as fast.
    pub huge_pages: bool,
    /// Reads the whole file in while opening it.
    pub prefault: bool,
    /// Asks the system not to read ahead, which suits a file larger than memory.
    pub random_access: bool,
    /// Room for later options. It must be zero.
    pub reserved: [u64; 8],
}

pub unsafe fn open_options(options: *const SpiderOpenOptions) -> Result<OpenOptions> {
    if options.is_null() {
        return Ok(OpenOptions::new());
    }
    // SAFETY: the header's contract, by which `bits` also outlives the index.
    unsafe {
        let given = borrow("options", options)?;
        require_zero(&given.reserved)?;
        let mut options = (OpenOptions::new().huge_pages(given.huge_pages))
            .prefault(given.prefault)
            .random_access(given.random_access);
        if let Some(kernel) = pointers::text("kernel", given.kernel)? {
            options = options.kernel(kernel.parse()?);
        }
        if let Some(path) = pointers::path(given.bits_file)? {
            options = options.bits_file(path);
        } else if !given.bits.is_null() || given.bits_size > 0 {
            options = options.bits(pointers::bytes("bits", given.bits, given.bits_size)?);
        }
        Ok(options)
    }
}

/// Maps the index in a file, in constant time. After a failure `*index` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_open(
    path: *const c_char,
    options: *const SpiderOpenOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract, which also forbids changing the file in place.
    guard(|| unsafe {
        let index = handle("index", index)?;
        let path = pointers::given_path("path", path)?;
        *index = new_handle(open_options(options)?.open(path)?);
        Ok(())
    })
}

/// Opens the index that is exactly these bytes, at any alignment and with no copy.
/// They must outlive it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_from_bytes(
    bytes: *const c_void,
    size: usize,
    options: *const SpiderOpenOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract, by which the bytes outlive the index.
    guard(|| unsafe {
        let index = handle("index", index)?;
        let bytes = pointers::bytes("bytes", bytes, size)?;
        *index = new_handle(open_options(options)?.from_bytes(bytes)?);
        Ok(())
    })
}

/// Frees an index. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_close(index: *mut SpiderIndex) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(index) }
}

/// Checks every byte. The message names the damaged section.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_verify(index: *const SpiderIndex) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| Ok(unsafe { borrow("index", index) }?.index.verify()?))
}

/// The index's name, or null if it has none. It is valid until the index is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_name(
    index: *const SpiderIndex,
    name: *mut *const c_char,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let found = borrow("index", index)?.name.as_ref();
        place("name", name)?.write(found.map_or(ptr::null(), |name| name.as_ptr()));
        Ok(())
    })
}

/// The bytes that were stored with the index, or null and 0 if there are none. They are valid
/// until it is closed, and in a mapped file they are as aligned as the index, up to 64 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_attachment(
    index: *const SpiderIndex,
    bytes: *mut *const c_void,
    size: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let found = borrow("index", index)?.index.attachment();
        place("bytes", bytes)?.write(found.map_or(ptr::null(), |found| found.as_ptr().cast()));
        place("size", size)?.write(found.map_or(0, <[u8]>::len));
        Ok(())
    })
}

/// What an index's header says, and its kernel.
#[repr(C)]
pub struct SpiderInfo {
    /// The number of bits.
    pub len: u64,
    /// The number of ones.
    pub ones: u64,
    /// The index as it is in its file, until it is closed. Write several in a row to make a
    /// file for `spider_open_all`.
    pub bytes: *const c_void,
    /// The length of `bytes`.
    pub file_bytes: u64,
    /// For a sidecar, the bit at which its bits start; otherwise `SPIDER_NONE`.
    pub sidecar_offset: u64,
    /// The header's CRC-32, which identifies the content.
    pub checksum: u32,
    /// The major and the minor version of the file format.
    pub format_version: [u16; 2],
    /// "interleaved", "plain", "sparse" or "runs".
    pub layout: [c_char; 16],
    /// The kernel that queries run on.
    pub kernel: [c_char; 16],
    /// 1 or 2; or 0 in "sparse" and "runs".
    pub select_levels: u8,
    /// Whether the zeros are sampled too.
    pub select0: bool,
    /// Room for later fields.
    pub reserved: [u64; 8],
}

fn name(name: &str) -> [c_char; 16] {
    let mut field = [0; 16];
    field[..15].iter_mut().zip(name.bytes()).for_each(|(place, byte)| *place = byte as c_char);
    field
}

/// Describes an index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_info(
    index: *const SpiderIndex,
    info: *mut SpiderInfo,
) -> SpiderStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let (index, place) = unsafe { (&borrow("index", index)?.index, place("info", info)?) };
        let info = index.info();
        place.write(SpiderInfo {
            len: info.len,
            ones: info.ones,
            bytes: index.as_bytes().as_ptr().cast(),
            file_bytes: info.file_bytes,
            sidecar_offset: info.sidecar_offset.unwrap_or(crate::queries::SPIDER_NONE),
            checksum: info.checksum,
            format_version: info.format_version.into(),
            layout: name(info.layout.name()),
            kernel: name(index.kernel().name()),
            select_levels: info.select_levels,
            select0: info.select0,
            reserved: [0; 8],
        });
        Ok(())
    })
}
