//! Error codes, their messages, and the wall that panics stop at.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::io;
use std::panic::{self, AssertUnwindSafe};

use spider_index::{Error, ErrorKind};

/// The outcome of a call. Later releases may add codes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(clippy::enum_variant_names, reason = "C has no namespaces")]
pub enum SpiderStatus {
    /// Success.
    SpiderOk = 0,
    /// A pointer that is needed was null.
    SpiderNullPointer = 1,
    /// An option or an argument makes no sense.
    SpiderInvalidArgument = 2,
    /// A query has no answer.
    SpiderOutOfRange = 3,
    /// A file or a folder does not exist.
    SpiderNotFound = 4,
    /// The system refused a read, a write or memory.
    SpiderIo = 5,
    /// The bytes are foreign, cut short or damaged, or more follow the index.
    SpiderInvalidIndex = 6,
    /// The index needs a later release, or the kernel another CPU.
    SpiderUnsupported = 7,
    /// A sidecar's bits are missing or wrong, or bits were given for an index that has its own.
    SpiderWrongBits = 8,
    /// A bug in this library, which was stopped before it reached the caller.
    SpiderInternal = 9,
    /// The output looks like data, or holds a sidecar's own bits, and was left as it is.
    SpiderWouldReplace = 10,
    /// A file has no index of that number or name, or several of that name.
    SpiderNoSuchIndex = 11,
}

pub struct Failure {
    status: SpiderStatus,
    message: String,
    errno: Option<i32>,
}

impl Failure {
    pub fn new(status: SpiderStatus, message: String) -> Self {
        Self { status, message, errno: None }
    }
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub fn invalid(message: impl Into<String>) -> Failure {
    Failure::new(SpiderStatus::SpiderInvalidArgument, message.into())
}

/// `what` is the start of a sentence about a number that is not below `limit`.
#[cold]
pub fn out_of_range(what: &str, limit: u64) -> Failure {
    let message = match limit.checked_sub(1) {
        Some(last) => format!("{what} out of the range 0 to {last}"),
        None => format!("{what} out of range: there is nothing to find"),
    };
    Failure::new(SpiderStatus::SpiderOutOfRange, message)
}

/// Refusing stray values now is what lets a later release give the space a meaning.
pub fn require_zero(reserved: &[u64]) -> Result {
    match reserved.iter().all(|&word| word == 0) {
        true => Ok(()),
        false => Err(invalid("the options' reserved field is not zero; start from `= {0}`")),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        use SpiderStatus::*;
        let status = match error.kind() {
            ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::NotFound => SpiderNotFound,
            ErrorKind::Io(_) => SpiderIo,
            ErrorKind::NotAnIndex
            | ErrorKind::Truncated { .. }
            | ErrorKind::TrailingBytes { .. }
            | ErrorKind::Damaged { .. } => SpiderInvalidIndex,
            ErrorKind::Unsupported { .. } | ErrorKind::KernelUnavailable { .. } => {
                SpiderUnsupported
            }
            ErrorKind::MissingBits | ErrorKind::UnexpectedBits | ErrorKind::WrongBits { .. } => {
                SpiderWrongBits
            }
            ErrorKind::OutOfRange { .. } => SpiderOutOfRange,
            ErrorKind::WouldReplace { .. } => SpiderWouldReplace,
            ErrorKind::NoSuchIndex { .. } => SpiderNoSuchIndex,
            _ => SpiderInvalidArgument,
        };
        let errno = match error.kind() {
            ErrorKind::Io(cause) => Some(cause.raw_os_error().unwrap_or(0)),
            _ => None,
        };
        Self { status, message: error.to_string(), errno }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function.
#[inline]
pub fn guard(body: impl FnOnce() -> Result) -> SpiderStatus {
    match panic::catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => SpiderStatus::SpiderOk,
        Ok(Err(failure)) => record(failure),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            let cause = formatted.or(panic.downcast_ref().copied()).unwrap_or("a panic");
            record(Failure::new(
                SpiderStatus::SpiderInternal,
                format!("a bug in spider-index: {cause}"),
            ))
        }
    }
}

#[cold]
fn record(Failure { status, message, errno }: Failure) -> SpiderStatus {
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    // A call from a thread's destructors may find its storage gone; the status still tells.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    // Last, since cleaning up after the failure may have changed it.
    if let Some(number) = errno {
        errno::set_errno(errno::Errno(number));
    }
    status
}

/// The message of this thread's latest failure, or "". It is valid until the thread's next one.
#[unsafe(no_mangle)]
pub extern "C" fn spider_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("lost my way")), SpiderStatus::SpiderInternal);
        let message = LAST_ERROR.with_borrow(CString::clone);
        assert_eq!(&*message, c"a bug in spider-index: lost my way");
    }
}
