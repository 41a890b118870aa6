//! Damaged arrays of numbers, beside pages that cannot be read.

use fastrand::Rng;
use spider_index::Layout;

use super::fence::Fenced;
use crate::model::arrays::{check, write};
use crate::model::garbage::{STYLES, scramble};
use crate::model::wire::*;

/// Whether it opens and verifies.
fn is_accepted(layout: Layout, file: &[u8], random: &mut Rng) -> bool {
    matches!(check(layout, Fenced::new(file, true), random), Ok(Ok(())))
}

/// Narrow and wide numbers, which are even or in two clusters.
fn arrays(len: u64, random: &mut Rng) -> Vec<(Layout, Vec<u8>)> {
    let mut all = Vec::new();
    for (width, is_clustered) in [(3, false), (20, false), (30, true), (64, false), (64, true)] {
        let mask = if is_clustered { 1 << (width - 1) | 0xff } else { u64::MAX >> (64 - width) };
        let mut numbers = Vec::from_iter((0..len).map(|_| random.u64(..) & mask));
        numbers.sort();
        all.extend(
            [Layout::PackedInts, Layout::EliasFano]
                .map(|layout| (layout, write(layout, &numbers, None))),
        );
    }
    all
}

#[test]
fn any_changed_byte_of_an_array_and_any_cut_is_refused() {
    let random = &mut Rng::with_seed(1);
    for (layout, file) in arrays(9, random) {
        assert!(is_accepted(layout, &file, random));
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 1 << random.u8(..8);
            assert!(!is_accepted(layout, &changed, random), "{layout:?}, byte {at}");
            assert!(!is_accepted(layout, &file[..at], random));
        }
    }
}

/// `check` fails on an answer that is out of range, or is wrong after verify.
#[test]
fn garbage_in_an_array_with_right_checksums_stays_in_range() {
    let (random, mut refused) = (&mut Rng::with_seed(2), 0);
    for (layout, file) in arrays(600, random) {
        for (style, rarity) in
            (0..STYLES).flat_map(|style| [1, 5, 200].map(|rarity| (style, rarity)))
        {
            let (mut changed, section) = (file.clone(), extent(&file, 0));
            scramble(POSITIONS, &mut changed[section], 600, style, rarity, random);
            seal(&mut changed);
            refused += u32::from(!is_accepted(layout, &changed, random));
        }
        for field in [LEN, PARAMETER.of(0), LENGTH.of(0)] {
            let old = field.get(&file);
            for value in [0, old.wrapping_sub(1), old.wrapping_add(1), 1 << 48, u64::MAX] {
                let mut changed = file.clone();
                field.set(&mut changed, value);
                seal(&mut changed);
                refused += u32::from(!is_accepted(layout, &changed, random));
            }
        }
    }
    assert!(refused > 200, "{refused}");
}
