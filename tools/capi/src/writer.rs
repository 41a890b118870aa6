//! Writing a file of several indexes.

use std::ffi::c_char;

use spider_index::{IndexWriter, Output};

use crate::build::{Choices, SpiderBuildOptions, SpiderBuilder};
use crate::destination::Destination;
use crate::index::SpiderIndex;
use crate::pointers::{self, borrow, borrow_mut, boxed, handle, unboxed};
use crate::status::{SpiderStatus, guard, invalid};

/// A file of several indexes, being written.
pub struct SpiderWriter(IndexWriter);

/// Starts a file of indexes, which appears whole or not at all.
/// End it with `spider_writer_finish` or `spider_writer_abandon`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_new(
    path: *const c_char,
    writer: *mut *mut SpiderWriter,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (writer, path) = (handle("writer", writer)?, pointers::given_path("path", path)?);
        *writer = boxed(SpiderWriter(IndexWriter::new(Output::file(path)?)));
        Ok(())
    })
}

/// Starts a build for `spider_writer_push`. It is in memory while it is small, and then in a
/// nameless file beside the writer's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_builder(
    writer: *const SpiderWriter,
    options: *const SpiderBuildOptions,
    builder: *mut *mut SpiderBuilder,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (builder, writer) = (handle("builder", builder)?, borrow("writer", writer)?);
        *builder = boxed(Choices::new(options)?.start(writer.0.scratch(), Destination::default())?);
        Ok(())
    })
}

/// Completes an index and appends it. The builder is freed, even by a failure.
/// A name that the file has already is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_push(
    writer: *mut SpiderWriter,
    builder: *mut SpiderBuilder,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let SpiderBuilder { builder, destination } = unboxed("builder", builder)?;
        if destination.path.is_some() {
            return Err(invalid("the builder has a path of its own; use `spider_writer_builder`"));
        }
        Ok(borrow_mut("writer", writer)?.0.push(builder.finish()?)?)
    })
}

/// Appends a copy of an open index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_push_index(
    writer: *mut SpiderWriter,
    index: *const SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        Ok(borrow_mut("writer", writer)?.0.push_index(borrow("index", index)?.index.view())?)
    })
}

/// Puts the file in place. It needs at least one index. The writer is freed, even by a failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_finish(writer: *mut SpiderWriter) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| Ok(unsafe { unboxed("writer", writer) }?.0.finish().map(drop)?))
}

/// Frees a writer, and leaves its path as it was. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_writer_abandon(writer: *mut SpiderWriter) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(writer) }
}
