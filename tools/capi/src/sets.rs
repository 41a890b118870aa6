//! Set operations.

use std::ffi::c_char;

use spider_index::{Expression, OpenOptions, Operation};

use crate::build::{Choices, SpiderBuildOptions, deliver};
use crate::destination::Destination;
use crate::index::SpiderIndex;
use crate::pointers::{self, borrow, null, place};
use crate::status::{Result, SpiderStatus, guard, invalid};

/// The operation of that name, or `None` for "not", which must have one operand.
unsafe fn named(operation: *const c_char, operands: usize, one: &str) -> Result<Option<Operation>> {
    // SAFETY: the header's contract.
    let name = unsafe { pointers::text("operation", operation) }?;
    match name.ok_or_else(|| null("operation"))? {
        "and" => Ok(Some(Operation::And)),
        "or" => Ok(Some(Operation::Or)),
        "xor" => Ok(Some(Operation::Xor)),
        "minus" => Ok(Some(Operation::Minus)),
        "not" if operands == 1 => Ok(None),
        name => Err(invalid(format!(
            r#"cannot do {name:?}; use "and", "or", "xor" or "minus", or "not" with {one}"#
        ))),
    }
}

/// An operation, and the indexes that it is applied to.
struct Request<'a>(Option<Operation>, Vec<&'a SpiderIndex>);

impl<'a> Request<'a> {
    unsafe fn new(
        operation: *const c_char,
        indexes: *const *const SpiderIndex,
        count: usize,
    ) -> Result<Self> {
        // SAFETY: the header's contract.
        unsafe {
            let indexes = pointers::slice("indexes", indexes, count)?.iter();
            let indexes = indexes.map(|&index| borrow("indexes[i]", index));
            Ok(Self(named(operation, count, "one index")?, indexes.collect::<Result<_>>()?))
        }
    }

    fn expression(&self) -> Expression<'a> {
        let indexes = self.1.iter().map(|handle| &handle.index);
        match self.0 {
            Some(operation) => Expression::combine(operation, indexes),
            None => !Expression::union(indexes),
        }
    }
}

unsafe fn build<'a>(
    request: impl FnOnce() -> Result<Request<'a>>,
    path: *const c_char,
    options: *const SpiderBuildOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let path = pointers::path(path)?;
        // The inputs are read first, since the result may take the place of one of them.
        let request = request();
        deliver(index, path.is_some(), || {
            let (request, choices) = (request?, Choices::new(options)?);
            if choices.sidecar {
                return Err(invalid("a combined index holds its own bits; leave out `sidecar`"));
            }
            let (output, destination) = Destination::new(path, choices.force)?;
            if let Some(first) = request.1.first() {
                destination.check(first.index.as_bytes())?;
            }
            let built = request.expression().build(choices.label(output)?, choices.variant)?;
            Ok((built, OpenOptions::new()))
        })
    })
}

/// Builds the index of `a` and `b` combined bit by bit. `operation` is "and", "or", "xor" or
/// "minus"; or "not", for which `b` is null. The shorter counts as padded with zeros.
///
/// The rest is as for `spider_build`, but the default layout is "auto".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_combine(
    operation: *const c_char,
    a: *const SpiderIndex,
    b: *const SpiderIndex,
    path: *const c_char,
    options: *const SpiderBuildOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe {
        let request = || {
            let operation = named(operation, if b.is_null() { 1 } else { 2 }, "`b` null")?;
            let mut indexes = vec![borrow("a", a)?];
            indexes.extend(operation.map(|_| borrow("b", b)).transpose()?);
            Ok(Request(operation, indexes))
        };
        build(request, path, options, index)
    }
}

/// As `spider_combine`, over `count` indexes in one pass. "minus" takes all the others from the
/// first, and "not" takes one index. With no indexes, the result has no bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_combine_many(
    operation: *const c_char,
    indexes: *const *const SpiderIndex,
    count: usize,
    path: *const c_char,
    options: *const SpiderBuildOptions,
    index: *mut *mut SpiderIndex,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    unsafe { build(|| Request::new(operation, indexes, count), path, options, index) }
}

/// Counts the ones of what `spider_combine_many` would build, and builds nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spider_combine_count(
    operation: *const c_char,
    indexes: *const *const SpiderIndex,
    count: usize,
    ones: *mut u64,
) -> SpiderStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let (request, ones) = (Request::new(operation, indexes, count)?, place("ones", ones)?);
        ones.write(request.expression().count_ones());
        Ok(())
    })
}
