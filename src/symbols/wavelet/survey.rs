//! Finds the alphabet of the values to be built, and their codes.

use super::alphabet::{Alphabet, levels_for};
use crate::error::{Error, Result};

/// About what a level's header and padding take.
const LEVEL_BITS: u64 = 4096;

/// A value, once [`Survey::new`] has found that all fit.
#[inline(always)]
fn widen(value: impl TryInto<u64>) -> u64 {
    value.try_into().unwrap_or(0)
}

pub(super) struct Survey {
    least: u64,
    greatest: u64,
    table: Vec<[u8; 8]>,
    recent: Recent,
}

impl Survey {
    /// The alphabet gets a table only if that makes the file smaller.
    pub(super) fn new<T: Copy + Ord + TryInto<u64>>(values: &[T]) -> Result<Self> {
        let ends = values.first().map(|&first| {
            values.iter().fold([first; 2], |[low, high], &value| [low.min(value), high.max(value)])
        });
        let fits = |&value: &T| value.try_into().is_ok();
        if !ends.iter().flatten().all(fits) {
            let at = values.iter().take_while(|value| fits(value)).count();
            return Err(Error::invalid(format!(
                "value {at} is negative or too large: a wavelet matrix holds 0 to 2^64 - 1"
            )));
        }
        let [least, greatest] = ends.map_or([0; 2], |ends| ends.map(widen));
        let recent = || Recent::new(least, greatest, values.len());
        let table = distinct(values, levels_for(greatest - least), recent()).unwrap_or_default();
        let table: Vec<_> = table.into_iter().map(u64::to_le_bytes).collect();
        let recent = if table.is_empty() { Recent::new(0, 0, 0) } else { recent() };
        Ok(Self { least, greatest, table, recent })
    }

    pub(super) fn alphabet(&self) -> Alphabet<'_> {
        Alphabet { least: self.least, greatest: self.greatest, table: &self.table }
    }

    /// The codes of some of the surveyed values.
    #[inline]
    pub(super) fn encode<T: Copy + TryInto<u64>>(&mut self, values: &[T], codes: &mut [u64]) {
        let alphabet = Alphabet { least: self.least, greatest: self.greatest, table: &self.table };
        let pairs = codes.iter_mut().zip(values.iter().copied().map(widen));
        if alphabet.table.is_empty() {
            pairs.for_each(|(code, value)| *code = value.wrapping_sub(alphabet.least));
        } else {
            let search = |value| alphabet.code_from(value).unwrap_or(0);
            pairs.for_each(|(code, value)| *code = self.recent.get(value, search));
        }
    }
}

/// The distinct values in order, unless there are too many to save on `levels`.
fn distinct<T: Copy + TryInto<u64>>(
    values: &[T],
    levels: usize,
    mut recent: Recent,
) -> Option<Vec<u64>> {
    let settle = |found: &mut Vec<u64>| {
        found.sort_unstable();
        found.dedup();
        let saved = (levels - levels_for(found.len() as u64 - 1)) as u64;
        (saved * (values.len() as u64 + LEVEL_BITS) > 64 * found.len() as u64)
            .then_some(found.len())
    };
    let (mut found, mut settled) = (vec![recent.slots[0].0], 0);
    for piece in values.chunks(1 << 14) {
        for &value in piece {
            recent.get(widen(value), |value| {
                found.push(value);
                0
            });
        }
        if found.len() > settled + settled / 2 {
            settled = settle(&mut found)?;
        }
    }
    settle(&mut found)?;
    found.shrink_to_fit();
    Some(found)
}

/// A cache of a function of the values, which gives 0 for the least. If they span no more than
/// its slots, each has its own.
struct Recent {
    slots: Vec<(u64, u64)>,
    multiplier: u64,
    shift: usize,
}

impl Recent {
    fn new(least: u64, greatest: u64, len: usize) -> Self {
        let (wanted, most) =
            (levels_for(greatest - least), levels_for(len as u64 / 256).clamp(8, 20));
        let shift = 64 - wanted.min(most);
        let multiplier = if wanted <= most { 1 << shift } else { 0x9e37_79b9_7f4a_7c15 };
        Self { slots: vec![(least, 0); 1 << (64 - shift)], multiplier, shift }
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
