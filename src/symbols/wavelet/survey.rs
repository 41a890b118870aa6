//! Finds the alphabet of the values to be built, and their codes.

use super::alphabet::{self, levels_for};
use super::distinct::{Codes, Pause, STEP, merge};
use crate::error::{Error, Result};
use crate::storage;

/// About what a level's header and padding take.
const LEVEL_BITS: u64 = 4096;

/// Past so many distinct values, finding their codes is a matter of cache misses.
const CACHED_VALUES: usize = 1 << 16;

/// A value, once [`Survey::new`] has found that all fit.
#[inline(always)]
fn widen(value: impl TryInto<u64>) -> u64 {
    value.try_into().unwrap_or(0)
}

pub(super) struct Survey {
    least: u64,
    greatest: u64,
    /// Empty if a code is the distance from the least value.
    table: Vec<u64>,
    codes: Codes,
    /// Unless the table is so large that most values would miss it.
    recent: Option<Recent>,
}

impl Survey {
    /// The alphabet gets a table only if that makes the file smaller.
    pub(super) fn new<T: Copy + Ord + TryInto<u64>>(
        values: &[T],
        pause: Pause<'_>,
    ) -> Result<Self> {
        let mut ends = values.first().map(|&first| [first; 2]);
        for piece in values.chunks(8 * STEP) {
            pause()?;
            let stretch = |[low, high]: [T; 2], &value: &T| [low.min(value), high.max(value)];
            ends = ends.map(|ends| piece.iter().fold(ends, stretch));
        }
        let fits = |&value: &T| value.try_into().is_ok();
        if !ends.iter().flatten().all(fits) {
            let at = values.iter().take_while(|value| fits(value)).count();
            return Err(Error::invalid(format!(
                "value {at} is negative or too large: a wavelet matrix holds 0 to 2^64 - 1"
            )));
        }
        let [least, greatest] = ends.map_or([0; 2], |ends| ends.map(widen));
        let recent = || Recent::new(least, greatest, values.len());
        let table = distinct(values, levels_for(greatest - least), recent()?, pause)?;
        let recent = (1..=CACHED_VALUES).contains(&table.len()).then(recent).transpose()?;
        Ok(Self { least, greatest, codes: Codes::new(&table, pause)?, table, recent })
    }

    pub(super) fn levels(&self) -> usize {
        let last = self.table.len().checked_sub(1);
        levels_for(last.map_or(self.greatest - self.least, |last| last as u64))
    }

    /// The codes of some of the surveyed values.
    #[inline]
    pub(super) fn encode<T: Copy + TryInto<u64>>(&mut self, values: &[T], codes: &mut [u64]) {
        let pairs = codes.iter_mut().zip(values.iter().copied().map(widen));
        if self.table.is_empty() {
            pairs.for_each(|(code, value)| *code = value.wrapping_sub(self.least));
        } else if let Some(recent) = &mut self.recent {
            let find = |value| self.codes.find(&self.table, value);
            pairs.for_each(|(code, value)| *code = recent.get(value, find));
        } else {
            pairs.for_each(|(code, value)| *code = value);
            self.codes.encode(&self.table, &mut codes[..values.len()]);
        }
    }

    pub(super) fn into_attachment(self) -> Result<Vec<u8>> {
        drop((self.codes, self.recent));
        alphabet::attachment(self.least, self.greatest, &self.table)
    }
}

/// The distinct values in order, or none if there are too many to save on `levels`.
fn distinct<T: Copy + TryInto<u64>>(
    values: &[T],
    levels: usize,
    mut recent: Recent,
    pause: Pause<'_>,
) -> Result<Vec<u64>> {
    let (mut table, mut new) = (vec![recent.slots[0].0], Vec::new());
    let pays = |table: &[u64]| {
        let saved = levels.saturating_sub(levels_for(table.len() as u64 - 1)) as u64;
        saved * (values.len() as u64 + LEVEL_BITS) > 64 * table.len() as u64
    };
    let mut pieces = values.chunks(1 << 14);
    while let Some(piece) = pieces.next().filter(|_| pays(&table)) {
        pause()?;
        // A merge comes once there are half as many new values as old, so it moves few for each.
        let (most, has_room) = (table.len() / 2, new.capacity() - new.len() >= piece.len());
        if !has_room {
            let more = most.saturating_sub(new.len()) + piece.len();
            storage::reserve_exact(&mut new, more)?;
        }
        for &value in piece {
            recent.get(widen(value), |value| {
                new.push(value);
                0
            });
        }
        if new.len() > most || pieces.len() == 0 {
            merge(&mut table, &mut new, pause)?;
        }
    }
    table.shrink_to_fit();
    Ok(if pays(&table) { table } else { Vec::new() })
}

/// A cache of a function of the values, which gives 0 for the least. If they span no more than
/// its slots, each has its own.
struct Recent {
    slots: Vec<(u64, u64)>,
    multiplier: u64,
    shift: usize,
}

impl Recent {
    fn new(least: u64, greatest: u64, len: usize) -> Result<Self> {
        let (wanted, most) =
            (levels_for(greatest - least), levels_for(len as u64 / 256).clamp(8, 20));
        let shift = 64 - wanted.min(most);
        let multiplier = if wanted <= most { 1 << shift } else { 0x9e37_79b9_7f4a_7c15 };
        let mut slots = storage::with_capacity(1 << (64 - shift))?;
        slots.resize(1 << (64 - shift), (least, 0));
        Ok(Self { slots, multiplier, shift })
    }

    #[inline(always)]
    fn get(&mut self, value: u64, function: impl FnOnce(u64) -> u64) -> u64 {
        let slot = &mut self.slots[(value.wrapping_mul(self.multiplier) >> self.shift) as usize];
        if slot.0 != value {
            *slot = (value, function(value));
        }
        slot.1
    }
}
