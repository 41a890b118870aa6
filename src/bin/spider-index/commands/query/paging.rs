//! When to stop reading single pages of a file that is not cached.
//!
//! With `random_access` a query reads only its own pages, and a batch asks for them together. A
//! long stream comes to need most of the file, which the system reads faster in its own way.
//! On a file that is cached there is nothing to ask for, and looking only costs time.

use spider_index::OpenOptions;

use crate::opened::Opened;
use crate::system;

/// Reading a page alone takes about as long as reading this many in a row. So once this part of
/// the file has been read in single pages, the rest costs at most as much again.
const PAGES_IN_A_ROW: u64 = 8;

/// A hundred queries read less than this, so they never bring in all of a small file.
const LEAST: u64 = 2 << 20;

/// So many queries that read nothing from the disk show that the file is cached.
const PROOF: usize = 1024;

pub struct Paging {
    options: OpenOptions,
    /// What the process had read at the start, and how much more it may read in single pages.
    before: u64,
    limit: u64,
    answered: usize,
}

impl Paging {
    /// For a file that was opened with `options` and random access. One that is larger than
    /// memory stays so.
    pub fn new(file: &Opened, options: OpenOptions) -> Option<Self> {
        let fits = system::memory_bytes().is_none_or(|memory| file.bytes() < memory);
        let (before, limit) =
            (system::bytes_paged_in(), (file.bytes() / PAGES_IN_A_ROW).max(LEAST));
        fits.then_some(Self { options, before, limit, answered: 0 })
    }

    /// Called after each batch, with its number of queries.
    pub fn is_due(&mut self, queries: usize) -> bool {
        self.answered = self.answered.saturating_add(queries);
        let read = system::bytes_paged_in() - self.before;
        read > self.limit || (read == 0 && self.answered >= PROOF)
    }

    /// Maps the file anew, without random access.
    pub fn end(self, file: &mut Opened) {
        file.remap(self.options);
    }
}
