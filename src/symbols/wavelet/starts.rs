//! Where each code's run starts below the last level, remembered once a query has needed it.
//!
//! This halves the work of a rank. Kept in the file, or found at open, it would cost space or time
//! for every value of a large alphabet, asked for or not.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use zerocopy::FromZeros;

use super::level::Room;
use super::levels::Levels;

pub(super) struct Starts {
    /// For the first `count` codes, one more than the start, or 0 while it is not known. Threads
    /// that race store the same number. The system gives memory only for the pages in use.
    slots: OnceLock<Box<[AtomicU64]>>,
    count: usize,
}

impl Starts {
    /// Room for all bytes. Beyond them, at most one bit for each position, and 16 MiB.
    pub(super) fn new(last_code: u64, len: u64) -> Self {
        let count = last_code.saturating_add(1).min((len / 64).clamp(256, 1 << 21));
        Self { slots: OnceLock::new(), count: count as usize }
    }

    #[inline(always)]
    fn slot(&self, code: u64) -> Option<&AtomicU64> {
        let allocate = || <[AtomicU64]>::new_box_zeroed_with_elems(self.count).unwrap_or_default();
        self.slots.get_or_init(allocate).get(usize::try_from(code).ok()?)
    }

    #[inline(always)]
    fn known(&self, code: u64) -> Option<u64> {
        self.slot(code)?.load(Relaxed).checked_sub(1)
    }

    fn remember(&self, code: u64, start: u64) -> u64 {
        self.slot(code).inspect(|slot| slot.store(start + 1, Relaxed));
        start
    }

    #[inline(always)]
    pub(super) fn get(&self, levels: &Levels, code: u64) -> u64 {
        self.known(code).unwrap_or_else(|| self.find(levels, code))
    }

    #[cold]
    fn find(&self, levels: &Levels, code: u64) -> u64 {
        self.remember(code, levels.descend(code, 0))
    }

    /// [`get`](Self::get) for each code. Those that are not known go down together.
    pub(super) fn get_all(
        &self,
        levels: &Levels,
        codes: &[u64],
        starts: &mut [u64],
        room: &mut Room,
    ) {
        const UNKNOWN: u64 = u64::MAX;
        for (start, &code) in starts.iter_mut().zip(codes) {
            *start = self.known(code).unwrap_or(UNKNOWN);
        }
        let missing = starts.iter_mut().zip(codes).filter(|(start, _)| **start == UNKNOWN);
        let (places, codes): (Vec<&mut u64>, Vec<u64>) = missing.unzip();
        if !codes.is_empty() {
            let mut found = vec![0; codes.len()];
            levels.descend_all(&codes, &mut found, room);
            for ((place, code), start) in places.into_iter().zip(codes).zip(found) {
                *place = self.remember(code, start);
            }
        }
    }
}
