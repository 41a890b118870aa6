//! The one error type.

pub(crate) mod message;

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub(crate) use self::message::message;
pub use self::message::{Message, Part};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure: its cause, and the file that it concerns if there is one.
///
/// ```
/// use spider_index::{ErrorKind, IndexView};
///
/// let error = IndexView::from_bytes(b"not an index").unwrap_err();
/// assert!(matches!(error.kind(), ErrorKind::NotAnIndex));
/// assert_eq!(error.path(), None);
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    /// Stands in place of the kind's own message, where more is known.
    wording: Option<Message>,
}

/// The cause of an [`Error`].
#[derive(Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused a read or a write.
    Io(io::Error),
    /// The bytes do not start with the magic number.
    NotAnIndex,
    /// The bytes end before the index does.
    #[non_exhaustive]
    Truncated {
        /// The bytes needed.
        expected: u64,
        /// The bytes present.
        found: u64,
    },
    /// More bytes follow the index.
    #[non_exhaustive]
    TrailingBytes {
        /// The length of the index.
        expected: u64,
        /// The bytes present.
        found: u64,
    },
    /// The index needs a later release.
    #[non_exhaustive]
    Unsupported {
        /// The field that this release does not understand.
        what: &'static str,
        /// Its value.
        found: u64,
    },
    /// A part of the index breaks a rule of the format.
    #[non_exhaustive]
    Damaged {
        /// A section's name, `header` or `padding`.
        section: String,
        /// The value that is wrong.
        what: String,
        /// The right value, or the limit that was passed.
        expected: u64,
        /// The value in the file.
        found: u64,
    },
    /// A sidecar was opened without its bits.
    MissingBits,
    /// Bits were given for an index that holds its own.
    UnexpectedBits,
    /// The bits given are not those of the sidecar.
    #[non_exhaustive]
    WrongBits {
        /// What differs.
        what: &'static str,
        /// The value that the sidecar records.
        expected: u64,
        /// The value for the bits given.
        found: u64,
    },
    /// A query in a batch has no answer.
    #[non_exhaustive]
    OutOfRange {
        /// Where in the batch the first such query is.
        at: usize,
        /// That query.
        found: u64,
        /// Queries must be below this.
        limit: u64,
    },
    /// The index would hold more than [`MAX_LEN`](crate::MAX_LEN) bits.
    #[non_exhaustive]
    TooLong,
    /// A position given to the builder is not past the bits that it has.
    #[non_exhaustive]
    NotAscending {
        /// The least position that could come next.
        expected: u64,
        /// The position given.
        found: u64,
    },
    /// This CPU cannot run a kernel.
    #[non_exhaustive]
    KernelUnavailable {
        /// The kernel's name.
        name: &'static str,
    },
    /// An option or an argument makes no sense.
    #[non_exhaustive]
    InvalidArgument {
        /// What is wrong, and the way out.
        message: String,
    },
    /// An input is not what its format says.
    #[non_exhaustive]
    BadInput {
        /// What is wrong and where, and the way out.
        message: String,
    },
    /// A build would replace a file that looks like data, and not like an older index.
    #[non_exhaustive]
    WouldReplace {
        /// Why it looks like a mistake.
        reason: &'static str,
    },
    /// A file has no index of the number or the name asked for, or several of that name.
    #[non_exhaustive]
    NoSuchIndex {
        /// What was asked for, and what there is.
        message: String,
    },
    /// A member of a file was asked for as one type, and is of another.
    #[non_exhaustive]
    WrongType {
        /// What it is, and what was asked for.
        message: String,
    },
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file that the error concerns.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// What the error says, without the file. [`Message`] has an example.
    pub fn message(&self) -> Message {
        self.0.wording.clone().unwrap_or_else(|| self.kind().into())
    }

    /// Names the file, unless a more exact one is named already.
    pub(crate) fn in_file(mut self, path: Option<&Path>) -> Self {
        if self.0.path.is_none() {
            self.0.path = path.map(Path::to_owned);
        }
        self
    }

    pub(crate) fn reworded<M: Into<Message>>(
        mut self,
        wording: impl FnOnce(&ErrorKind) -> M,
    ) -> Self {
        self.0.wording = Some(wording(self.kind()).into());
        self
    }

    pub(crate) fn io(error: io::Error, path: &Path) -> Self {
        Self::from(error).in_file(Some(path))
    }

    pub(crate) fn invalid(message: impl Into<Message>) -> Self {
        let message = message.into();
        Self::from(ErrorKind::InvalidArgument { message: message.to_string() })
            .reworded(|_| message)
    }

    #[cold]
    pub(crate) fn failed_earlier() -> Self {
        Self::invalid("an earlier write of this build failed; start a new build")
    }

    pub(crate) fn damaged(
        section: &str,
        what: impl Into<String>,
        expected: u64,
        found: u64,
    ) -> Self {
        let (section, what) = (section.to_owned(), what.into());
        ErrorKind::Damaged { section, what, expected, found }.into()
    }
}

/// Fails, naming `section` as damaged, unless `found` is `expected`.
pub(crate) fn expect_eq(section: &str, what: &str, expected: u64, found: u64) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::damaged(section, what, expected, found)) }
}

/// Likewise, unless `found` is at most `limit`.
pub(crate) fn at_most(section: &str, what: &str, limit: u64, found: u64) -> Result<()> {
    if found > limit {
        return Err(Error::damaged(section, format!("{what} is over its limit"), limit, found));
    }
    Ok(())
}

/// The one of `all` that is called `name`.
pub(crate) fn by_name<T: Copy>(
    what: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T> {
    all.iter().copied().find(|&one| name_of(one) == name).ok_or_else(|| {
        let names: Vec<&str> = all.iter().copied().map(name_of).collect();
        Error::invalid(format!("unknown {what} {name:?}; use one of {}", names.join(", ")))
    })
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, path: None, wording: None }))
    }
}

impl From<&ErrorKind> for Message {
    fn from(kind: &ErrorKind) -> Self {
        let number = if let ErrorKind::Io(cause) = kind { cause.raw_os_error() } else { None };
        number.map_or_else(|| Part::Words(kind.to_string()), Part::System).into()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

/// The source is the system's error, if there is one. The message includes it.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self.kind() {
            ErrorKind::Io(cause) => Some(cause),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        self.message().fmt(f)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "copy or build it again";
        match self {
            Self::Io(error) => error.fmt(f),
            Self::NotAnIndex => f.write_str(
                "not an index: the magic number is missing; make one with `spider-index build`",
            ),
            Self::Truncated { found: 0, .. } => write!(f, "the index is empty (0 bytes); {REMEDY}"),
            Self::Truncated { expected, found } => write!(
                f,
                "the index is cut short: expected at least {expected} bytes, found {found}; {REMEDY}"
            ),
            Self::TrailingBytes { expected, found } => write!(
                f,
                "trailing bytes: the index ends after {expected} of {found} bytes; \
                 open a file of several indexes with `open_all` or `IndexFile`"
            ),
            Self::Unsupported { what, found } => write!(
                f,
                "unknown {what} {found}: the index is damaged or needs a newer spider-index"
            ),
            Self::Damaged { section, what, expected, found } => write!(
                f,
                "damaged index: {section}: {what}: expected {expected}, found {found}; {REMEDY}"
            ),
            Self::MissingBits => f.write_str(
                "the index is a sidecar and holds no bits; give the bits that it was built over",
            ),
            Self::UnexpectedBits => {
                f.write_str("the index is not a sidecar and holds its own bits; give no others")
            }
            Self::WrongBits { what, expected, found } => write!(
                f,
                "wrong bits for this sidecar: {what}: expected {expected}, found {found}; \
                 give the bits that it was built over, or build it again"
            ),
            Self::OutOfRange { at, found, limit: 0 } => {
                write!(f, "query {at} is {found}, out of range: there is nothing to find")
            }
            Self::OutOfRange { at, found, limit } => {
                write!(f, "query {at} is {found}, out of the range 0 to {}", limit - 1)
            }
            Self::TooLong => {
                f.write_str("an index holds at most 2^48 bits; split the bits over several")
            }
            Self::NotAscending { expected, found } => write!(
                f,
                "positions must ascend: expected {expected} or more, found {found}; \
                 sort them and drop repeats"
            ),
            Self::KernelUnavailable { name } => {
                write!(f, "this CPU cannot run the {name} kernel; `portable` runs on any")
            }
            Self::InvalidArgument { message }
            | Self::BadInput { message }
            | Self::WrongType { message }
            | Self::NoSuchIndex { message } => f.write_str(message),
            Self::WouldReplace { reason } => {
                write!(f, "this file would be lost: {reason}; name another output")
            }
        }
    }
}
