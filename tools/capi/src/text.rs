//! The text index.

use std::ffi::{c_char, c_void};

use spider_index::{Error, TextIndex};

use crate::file::SpiderFile;
use crate::index::{SpiderOpenOptions, open_options};
use crate::pointers::{self, borrow, boxed, handle, place};
use crate::status::{Result, SpiderStatus, guard, invalid, out_of_range};

/// An open text index: documents of any bytes, with count, locate and extract.
pub struct SpiderText(TextIndex);

/// So many bytes, which may hold zeros.
#[repr(C)]
pub struct SpiderBytes {
    /// The first of them.
    pub bytes: *const c_void,
    /// How many there are.
    pub size: usize,
}

/// A place where a pattern occurs.
#[repr(C)]
pub struct SpiderHit {
    /// The number of the document, from 0.
    pub document: u64,
    /// The bytes of that document before the match.
    pub offset: u64,
}

unsafe fn ask<T>(
    text: *const SpiderText,
    answer: *mut T,
    query: impl FnOnce(&TextIndex) -> Result<T>,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        place("answer", answer)?.write(query(&borrow("text", text)?.0)?);
        Ok(())
    })
}

/// What `text` says of a document, or else the error for one that it lacks.
fn of_document<T>(text: &TextIndex, document: u64, found: Option<T>) -> Result<T> {
    found.ok_or_else(|| out_of_range(&format!("document {document} is"), text.document_count()))
}

/// Maps the text index in a file, which `spider-index text build` makes. With null options, it
/// is read at random, so a few searches read little. After a failure `*text` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_open(
    path: *const c_char,
    options: *const SpiderOpenOptions,
    text: *mut *mut SpiderText,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (text, path) = (handle("text", text)?, pointers::given_path("path", path)?);
        *text = boxed(SpiderText(match options.is_null() {
            true => TextIndex::open(path)?,
            false => TextIndex::from_file(&open_options(options)?.open_file(path, 0)?)?,
        }));
        Ok(())
    })
}

/// Opens the text index among the members of an open file, which it may outlive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_from_file(
    file: *const SpiderFile,
    text: *mut *mut SpiderText,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let text = handle("text", text)?;
        *text = boxed(SpiderText(TextIndex::from_file(&borrow("file", file)?.0)?));
        Ok(())
    })
}

/// Frees a text index. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_close(text: *mut SpiderText) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(text) }
}

/// Checks every byte. The message names the damaged section.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_verify(text: *const SpiderText) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| Ok(unsafe { borrow("text", text) }?.0.verify()?))
}

/// The number of documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_document_count(
    text: *const SpiderText,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(text, answer, |text| Ok(text.document_count())) }
}

/// The bytes in a document.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_document_len(
    text: *const SpiderText,
    document: u64,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { ask(text, answer, |text| of_document(text, document, text.document_len(document))) }
}

/// The name of a document. It may be any bytes, does not end with a zero, and lives as long as `text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_document_name(
    text: *const SpiderText,
    document: u64,
    answer: *mut SpiderBytes,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(text, answer, |text| {
            let name = of_document(text, document, text.document_name(document))?;
            Ok(SpiderBytes { bytes: name.as_ptr().cast(), size: name.len() })
        })
    }
}

/// The number of the one document whose name is these `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_find_document(
    text: *const SpiderText,
    name: *const c_void,
    size: usize,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(text, answer, |text| Ok(text.find_document(pointers::bytes("name", name, size)?)?))
    }
}

/// How often a pattern of `size` bytes occurs, overlaps included. An empty pattern is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_count(
    text: *const SpiderText,
    pattern: *const c_void,
    size: usize,
    answer: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        ask(text, answer, |text| match pointers::bytes("pattern", pattern, size)? {
            [] => Err(invalid("the pattern is empty; give at least one byte")),
            pattern => Ok(text.count(pattern)),
        })
    }
}

/// `spider_text_count` for each of `count` patterns, several times as fast as a loop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_count_batch(
    text: *const SpiderText,
    patterns: *const SpiderBytes,
    answers: *mut u64,
    count: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract. The patterns are not used once the answers are borrowed.
    guard(|| unsafe {
        let patterns = pointers::slice("patterns", patterns, count)?.iter();
        let patterns =
            patterns.map(|pattern| pointers::bytes("bytes", pattern.bytes, pattern.size));
        let counts =
            borrow("text", text)?.0.search().count(&patterns.collect::<Result<Vec<_>>>()?)?;
        pointers::zeroed(pointers::places("answers", answers, count)?).copy_from_slice(&counts);
        Ok(())
    })
}

/// Stores the hits of a pattern in order, and their number in `*count`. If there are more than
/// `capacity`, it stores so many, which need not be the first. `spider_text_count` says how many
/// there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_locate(
    text: *const SpiderText,
    pattern: *const c_void,
    size: usize,
    hits: *mut SpiderHit,
    capacity: usize,
    count: *mut usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let count = place("count", count)?.write(0);
        let (pattern, places) =
            (pointers::bytes("pattern", pattern, size)?, pointers::places("hits", hits, capacity)?);
        let search = borrow("text", text)?.0.search().limit(capacity as u64);
        Ok(search.locate(&[pattern], |_, found| {
            for (place, (hit, _)) in places.iter_mut().zip(found) {
                place.write(SpiderHit { document: hit.document, offset: hit.offset });
                *count += 1;
            }
            Ok::<(), Error>(())
        })?)
    })
}

/// Copies `size` bytes of a document, from byte `start` on, to `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_text_extract(
    text: *const SpiderText,
    document: u64,
    start: u64,
    bytes: *mut c_void,
    size: usize,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (text, end) = (&borrow("text", text)?.0, start.saturating_add(size as u64));
        let len = of_document(text, document, text.document_len(document))?;
        if end > len {
            return Err(out_of_range(&format!("the end, {end}, is"), len.saturating_add(1)));
        }
        let bytes = pointers::zeroed(pointers::places("bytes", bytes.cast::<u8>(), size)?);
        Ok(text.extract_to(document, start..end, bytes)?)
    })
}
