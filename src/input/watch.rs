//! Tells the caller how far a build is, and lets it stop the build.

use std::cell::{Cell, RefCell};
use std::io;

use crate::error::{Error, Result};

/// What [`Input::watch`](super::Input::watch), which has an example, is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// More of the input has been read.
    #[non_exhaustive]
    Read {
        /// The bytes so far, as they are stored.
        bytes: u64,
    },
    /// The length of an index is known before it is written: the time to check for disk space.
    #[non_exhaustive]
    Expect {
        /// Its length in bits.
        len: u64,
        /// About the bytes that it will take, as far as they can be told yet.
        bytes: u64,
    },
    /// Bits are being written that no reading of the input keeps pace with.
    #[non_exhaustive]
    Written {
        /// The bits of the index so far.
        len: u64,
    },
    /// All of the bits are in, and the ranks and samples come next.
    Finishing,
}

/// Passes an event to the caller. Its error ends the reading.
pub type Tell<'a> = &'a dyn Fn(Event) -> io::Result<()>;

type Watcher<'a> = Box<dyn FnMut(Event) -> Result<()> + 'a>;

/// The caller's function, shared by what reads and what writes.
#[derive(Default)]
pub struct Watch<'a> {
    pub watcher: RefCell<Option<Watcher<'a>>>,
    /// The caller's own error, kept here since decoders on the way would wrap or retry it.
    pub stopped: Cell<Option<Error>>,
}

impl Watch<'_> {
    pub fn tell(&self, event: Event) -> io::Result<()> {
        let Some(watcher) = &mut *self.watcher.borrow_mut() else { return Ok(()) };
        watcher(event).map_err(|error| {
            self.stopped.set(Some(error));
            io::Error::other("the build was stopped")
        })
    }
}
