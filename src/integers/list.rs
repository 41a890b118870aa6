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

    /// Keeps the numbers that `other` has, or those that it lacks. Both lists must rise.
    pub(crate) fn retain_shared(&mut self, cpu: Cpu, wanted: bool, other: &mut Self) {
        // Both lists are filled up to whole eights, and the masks come after that.
        let (len, eights) = (self.len, self.len.div_ceil(8));
        self.room(8 + eights / 4 + 1).fill(u32::MAX);
        other.room(8).fill(u32::MAX);
        let (items, masks) = self.items.split_at_mut(8 * eights);
        let masks = &mut masks.as_mut_bytes()[..eights];
        cpu.mark_lacking(items, &other.items[..other.len.next_multiple_of(8)], masks);
        if wanted {
            masks.iter_mut().for_each(|mask| *mask = !*mask);
        }
        self.len = cpu.compress(&mut items[..len], masks);
    }

    /// Becomes the union of two rising lists, with or without the numbers that both have. It says
    /// whether the kernel could do that.
    pub(crate) fn unite(&mut self, cpu: Cpu, keeps_shared: bool, lists: [&mut Self; 2]) -> bool {
        let len = lists[0].len + lists[1].len;
        let [a, b] = lists.map(|list| {
            list.room(16).fill(u32::MAX);
            &list.items[..list.len.next_multiple_of(8) + 8]
        });
        self.len = 0;
        let (items, masks) = self.room(len + 32 + len / 32).split_at_mut(len + 24);
        let masks = masks.as_mut_bytes();
        let is_done = cpu.merge(a, b, keeps_shared, items, masks);
        self.len = if is_done { cpu.compress(&mut items[..len], masks) } else { 0 };
        is_done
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

#[cfg(test)]
mod tests {
    use super::{Cpu, List};

    #[test]
    fn kernels_intersect_and_unite_lists() {
        let mut random = fastrand::Rng::with_seed(2);
        for (cpu, limit) in Cpu::all().into_iter().flat_map(|cpu| (0..300).map(move |it| (cpu, it)))
        {
            let sets = [(); 2].map(|()| {
                let rarity = random.u32(1..6);
                Vec::from_iter((random.u32(..=limit)..limit).filter(|_| random.u32(..rarity) == 0))
            });
            let lists = || {
                sets.each_ref().map(|set| {
                    let mut list = List::default();
                    list.extend(set);
                    list
                })
            };
            let kept = |keeps: &dyn Fn(bool, bool) -> bool| {
                Vec::from_iter(
                    (0..limit).filter(|it| keeps(sets[0].contains(it), sets[1].contains(it))),
                )
            };
            for shared in [false, true] {
                let ([mut a, mut b], mut union) = (lists(), List::default());
                if union.unite(cpu, shared, [&mut a, &mut b]) {
                    assert_eq!(*union, kept(&|a, b| if a && b { shared } else { a || b }));
                }
                a.retain_shared(cpu, shared, &mut b);
                assert_eq!(*a, kept(&|a, b| a && b == shared));
            }
        }
    }
}
