//! A member that does not hold bits, with the bytes that it owns.

use std::mem::MaybeUninit;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

use super::source::Source;
use crate::arch::Cpu;
use crate::error::Result;
use crate::format::{Directory, Kind, Layout, SectionKind};

/// The bytes of a member, and what the parser found in them.
#[derive(Clone)]
pub(crate) struct Parsed<'a> {
    pub directory: Arc<Directory>,
    pub bytes: &'a [u8],
    pub cpu: Cpu,
}

impl<'a> Parsed<'a> {
    /// The bytes of a section. There are none if it is not there.
    pub(crate) fn section(&self, kind: SectionKind) -> &'a [u8] {
        self.directory.entry(kind).map_or(&[], |entry| &self.bytes[entry.range()])
    }

    /// The parameter of a section, or 0 if it is not there.
    pub(crate) fn parameter(&self, kind: SectionKind) -> u64 {
        self.directory.entry(kind).map_or(0, |entry| entry.parameter)
    }

    pub(crate) fn attachment(&self) -> Option<&'a [u8]> {
        self.directory.section(Kind::Attachment, self.bytes)
    }
}

/// What a [`Member`] needs to know of a layout.
pub(crate) trait Structure {
    const LAYOUT: Layout;

    /// What its queries read.
    type View<'a>: Copy + Send + Sync;

    /// Takes constant time.
    fn view<'a>(parsed: &Parsed<'a>) -> Result<Self::View<'a>>;

    /// Its body is `view`, which compiles only if a view may be taken for a shorter-lived one.
    fn shorten<'a>(view: &'a Self::View<'static>) -> &'a Self::View<'a>;

    /// Proves every answer. The checksums and the padding are known to be right.
    fn verify(view: &Self::View<'_>, parsed: &Parsed<'_>) -> Result<()>;
}

/// The view of a structure, beside the owner of its bytes. It clones cheaply.
pub(crate) struct Member<S: Structure> {
    /// Always initialised, and borrowed from the source, as in a `SpiderIndex`.
    view: MaybeUninit<S::View<'static>>,
    bytes: MaybeUninit<&'static [u8]>,
    directory: Arc<Directory>,
    cpu: Cpu,
    source: Source,
}

// The owner is only ever read, so a panic cannot leave it half changed.
impl<S: Structure> UnwindSafe for Member<S> {}
impl<S: Structure> RefUnwindSafe for Member<S> {}

impl<S: Structure> Member<S> {
    /// Opens the member at byte `start`.
    pub(super) fn open(source: &Source, start: usize, cpu: Cpu) -> Result<Self> {
        let bytes = source.bytes().get(start..).unwrap_or_default();
        let directory = Arc::new(Directory::parse(bytes)?);
        if directory.shape.layout != S::LAYOUT {
            return Err(directory.shape.layout.is_not(S::LAYOUT));
        }
        // SAFETY: the bytes belong to an owner that is pinned in an `Arc`, which is kept beside
        // them and never lent mutably. `S::view` works for any lifetime, so it cannot keep this
        // one, and `view` and `parsed` shorten it again.
        let bytes: &'static [u8] =
            unsafe { &*std::ptr::from_ref(&bytes[..directory.file_bytes as usize]) };
        let parsed = Parsed { directory, bytes, cpu };
        let (view, bytes) = (MaybeUninit::new(S::view(&parsed)?), MaybeUninit::new(bytes));
        Ok(Self { view, bytes, directory: parsed.directory, cpu, source: source.clone() })
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> &S::View<'_> {
        // SAFETY: `open` initialised the view, and its owner lives as long as `self`.
        S::shorten(unsafe { self.view.assume_init_ref() })
    }

    pub(crate) fn parsed(&self) -> Parsed<'_> {
        // SAFETY: likewise.
        let bytes = unsafe { self.bytes.assume_init() };
        Parsed { directory: self.directory.clone(), bytes, cpu: self.cpu }
    }

    pub(crate) fn directory(&self) -> &Directory {
        &self.directory
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.source.path.as_deref()
    }

    /// Lets the system read ahead in the whole file, if that was mapped for random access.
    pub(crate) fn read_ahead(&self) {
        if self.source.is_random {
            crate::storage::read_ahead(self.source.bytes());
        }
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let (directory, parsed) = (&self.directory, self.parsed());
        (directory.check_padding(parsed.bytes))
            .and_then(|()| directory.check_sums(parsed.bytes))
            .and_then(|()| S::verify(self.view(), &parsed))
            .map_err(|error| error.in_file(self.path()))
    }
}

impl<S: Structure> Clone for Member<S> {
    fn clone(&self) -> Self {
        Self { directory: self.directory.clone(), source: self.source.clone(), ..*self }
    }
}
