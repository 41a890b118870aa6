//! A buffer of 32-bit numbers for loops that write without a branch.

use std::ops::Deref;

/// Like a `Vec<u32>`, but the room past its end can be written before it is known to be needed.
#[derive(Default)]
pub(crate) struct List {
    items: Vec<u32>,
    len: usize,
}

impl List {
    /// `count` places past the end, which hold anything.
    #[inline]
    pub(crate) fn room(&mut self, count: usize) -> &mut [u32] {
        if self.items.len() < self.len + count {
            self.items.resize((self.len + count).max(16), 0);
        }
        &mut self.items[self.len..self.len + count]
    }

    /// Appends the first `count` numbers of the room.
    #[inline]
    pub(crate) fn keep(&mut self, count: usize) {
        self.len += count;
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub(crate) fn extend(&mut self, numbers: &[u32]) {
        self.room(numbers.len()).copy_from_slice(numbers);
        self.keep(numbers.len());
    }

    /// Replaces the numbers by those that `write` puts in `room` places. It returns how many.
    #[inline]
    pub(crate) fn refill(&mut self, room: usize, write: impl FnOnce(&mut [u32]) -> usize) {
        self.len = 0;
        self.len = write(self.room(room));
    }

    #[inline(always)]
    pub(crate) fn retain(&mut self, keeps: impl Fn(u32) -> bool) {
        let (items, mut kept) = (&mut self.items[..self.len], 0);
        for at in 0..items.len() {
            let item = items[at];
            items[kept] = item;
            kept += usize::from(keeps(item));
        }
        self.len = kept;
    }
}

impl Deref for List {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.items[..self.len]
    }
}
