//! A buffer of 32-bit numbers for loops that write without a branch.

use std::ops::Deref;

use zerocopy::IntoBytes;

use crate::arch::Cpu;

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

    /// Keeps the numbers for which `test` gives `wanted`. All are tested before any is moved.
    #[inline(always)]
    pub(crate) fn retain(&mut self, cpu: Cpu, wanted: bool, test: impl Fn(u32) -> bool) {
        let (len, room) = (self.len, self.room(self.len.div_ceil(32)).len());
        let (items, masks) = self.items[..len + room].split_at_mut(len);
        let (tested, masks) = (&*items, masks.as_mut_bytes());
        let written = &mut *masks;
        cpu.compiled(
            #[inline(always)]
            move || test_all(tested, written, wanted, test),
        );
        self.len = cpu.compress(items, masks);
    }
}

#[inline(always)]
fn test_all(items: &[u32], masks: &mut [u8], wanted: bool, test: impl Fn(u32) -> bool) {
    let (eights, rest) = items.as_chunks::<8>();
    for (mask, eight) in masks.iter_mut().zip(eights) {
        let mut bits = 0u32;
        for &item in eight.iter().rev() {
            bits = bits + bits + u32::from(test(item));
        }
        *mask = if wanted { bits as u8 } else { !bits as u8 };
    }
    if !rest.is_empty() {
        masks[eights.len()] =
            rest.iter().rfold(0, |bits, &item| bits << 1 | u8::from(test(item) == wanted));
    }
}

impl Deref for List {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.items[..self.len]
    }
}
