//! Chooses, as queries go by, between reading single pages and letting the system read ahead.
//!
//! With `random_access` a query on an uncached file reads only its own pages, and a batch asks
//! for them together. But asking costs a system call, which a cached file does not repay, and a
//! long stream is better off with the whole file. What the last queries read tells which holds.
//! Asking the system what is cached would not: Linux tells only those who may write the file.

use std::mem;

use spider_index::{IndexFile, OpenOptions};

use crate::opened::Opened;
use crate::system;

const PAGE: u64 = 4096;

/// Asking for pages ahead pays if at least one query in this many has to wait for the disk.
const RARE: u64 = 128;

/// Reading a page alone takes about as long as reading this many in a row.
const PAGES_IN_A_ROW: u64 = 8;

pub struct Paging {
    options: OpenOptions,
    is_random: bool,
    /// The mapping that is not in use, once it has been made.
    spare: Option<IndexFile>,
    /// The queries that may yet be asked with random access.
    allowance: u64,
    /// The queries since the last choice, and what the process had read by then.
    queries: u64,
    paged_in: u64,
}

impl Paging {
    /// For a file that was opened with `options` and random access.
    pub fn new(file: &Opened, options: OpenOptions) -> Self {
        let fits = system::memory_bytes().is_none_or(|memory| file.bytes() < memory);
        let allowance = if fits { file.bytes() / PAGE / PAGES_IN_A_ROW } else { u64::MAX };
        let paged_in = system::bytes_paged_in();
        Self { options, is_random: true, spare: None, allowance, queries: 0, paged_in }
    }

    /// Takes note of answered queries, and says whether `file` has another mapping for the next.
    pub fn adapt(&mut self, queries: u64, file: &mut Opened) -> bool {
        self.queries += queries;
        if self.queries < RARE || !self.is_random && self.allowance == 0 {
            return false;
        }
        let (queries, paged_in) = (mem::take(&mut self.queries), system::bytes_paged_in());
        let pages = paged_in.saturating_sub(mem::replace(&mut self.paged_in, paged_in)) / PAGE;
        if self.is_random {
            self.allowance = self.allowance.saturating_sub(queries);
        }
        if self.is_random == (self.allowance > 0 && pages * RARE >= queries) {
            return false;
        }
        let Some(other) = self.spare.take().or_else(|| file.remap(self.options.clone())) else {
            (self.is_random, self.allowance) = (false, 0);
            return false;
        };
        self.spare = Some(mem::replace(&mut file.indexes, other));
        self.is_random = !self.is_random;
        true
    }
}
