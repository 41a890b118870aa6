//! The distinct values of a build: sorted into a table, and then found in it by hashing.

use std::hash::{BuildHasher, RandomState};

use crate::error::Result;
use crate::storage;

/// Called between steps of a few milliseconds. Its error stops the build.
pub(super) type Pause<'a> = &'a mut dyn FnMut() -> Result<()>;

/// The values that are handled between two pauses.
pub(super) const STEP: usize = 1 << 17;

/// Sorts in steps. The longest is one pass over the values.
fn sort(values: &mut [u64], pause: Pause<'_>) -> Result<()> {
    pause()?;
    if values.len() <= 4 * STEP || values.is_sorted() {
        values.sort_unstable();
        return Ok(());
    }
    let (low, _, high) = values.select_nth_unstable(values.len() / 2);
    sort(low, pause).and_then(|()| sort(high, pause))
}

/// Moves `new` into `table`, which ascends strictly. So each value is sorted only once.
pub(super) fn merge(table: &mut Vec<u64>, new: &mut Vec<u64>, pause: Pause<'_>) -> Result<()> {
    sort(new, pause)?;
    new.dedup();
    let mut old = table.len();
    storage::reserve_exact(table, new.len())?;
    table.extend_from_slice(new);
    // From the top down, so that no value is overwritten before it has moved.
    while let Some(&value) = new.last() {
        let to = old + new.len() - 1;
        if to.is_multiple_of(8 * STEP) {
            pause()?;
        }
        if old > 0 && table[old - 1] > value {
            old -= 1;
            table[to] = table[old];
        } else {
            table[to] = value;
            new.pop();
        }
    }
    table.dedup();
    Ok(())
}

/// A table has fewer codes than a matrix has positions, so they take at most 48 bits.
const CODE: u64 = (1 << 48) - 1;
const EMPTY: u64 = u64::MAX;

/// Values whose cache misses overlap.
const GROUP: usize = 128;

/// The code of each value of a table, in two cache misses where a binary search has a dozen.
///
/// It is a hash table with linear probing. A slot holds a code, under 15 bits of its value's hash.
#[derive(Default)]
pub(super) struct Codes {
    slots: Vec<u64>,
    /// Random, so that no input can be made to collide. The codes do not depend on it.
    seed: u64,
}

impl Codes {
    pub(super) fn new(table: &[u64], pause: Pause<'_>) -> Result<Self> {
        let count = table.len() + table.len() / 2 + 1;
        let (slots, seed) = (storage::with_capacity(count)?, RandomState::new().hash_one(0));
        let mut codes = Self { slots, seed };
        while codes.slots.len() < count {
            pause()?;
            codes.slots.resize(count.min(codes.slots.len() + 8 * STEP), EMPTY);
        }
        for (first, values) in (0..).step_by(GROUP).zip(table.chunks(GROUP)) {
            if first % STEP as u64 == 0 {
                pause()?;
            }
            codes.fetch(values);
            for (code, &value) in (first..).zip(values) {
                let (mut slot, tag) = codes.home(value);
                while codes.slots[slot] != EMPTY {
                    slot = codes.after(slot);
                }
                codes.slots[slot] = tag | code;
            }
        }
        Ok(codes)
    }

    /// Replaces each value with its code. Each pass over a group makes one kind of miss.
    pub(super) fn encode(&self, table: &[u64], values: &mut [u64]) {
        for values in values.chunks_mut(GROUP) {
            self.fetch(values);
            let mut guesses = [0; GROUP];
            for (guess, &value) in guesses.iter_mut().zip(&*values) {
                *guess = self.probe(value, |_| true);
            }
            for (value, guess) in values.iter_mut().zip(guesses) {
                let is_right = |code| table[code as usize] == *value;
                *value = if is_right(guess) { guess } else { self.probe(*value, is_right) };
            }
        }
    }

    /// The code of one value.
    #[inline]
    pub(super) fn find(&self, table: &[u64], value: u64) -> u64 {
        self.probe(value, |code| table[code as usize] == value)
    }

    /// The first code under the tag of `value` that `accept` takes. There is none only if another
    /// thread has changed the values, as a caller in C or Python may let happen.
    #[inline]
    fn probe(&self, value: u64, accept: impl Fn(u64) -> bool) -> u64 {
        let (mut slot, tag) = self.home(value);
        loop {
            match self.slots[slot] {
                EMPTY => return 0,
                held if held & !CODE == tag && accept(held & CODE) => return held & CODE,
                _ => slot = self.after(slot),
            }
        }
    }

    /// Reads the first slot of each value, with no branch to wait on one.
    fn fetch(&self, values: &[u64]) {
        let slots = values.iter().map(|&value| self.slots[self.home(value).0]);
        std::hint::black_box(slots.fold(0, |sum, slot| sum ^ slot));
    }

    /// The first slot and the tag of a value.
    #[inline]
    fn home(&self, value: u64) -> (usize, u64) {
        let mix = |word: u64| (word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(mix(value.wrapping_add(self.seed)));
        (((u128::from(hash) * self.slots.len() as u128) >> 64) as usize, (hash & 0x7fff) << 48)
    }

    #[inline]
    fn after(&self, slot: usize) -> usize {
        if slot + 1 < self.slots.len() { slot + 1 } else { 0 }
    }
}
