//! Damaged sequences of four symbols, beside pages that cannot be read.

use fastrand::Rng;
use spider_index::Kernel;

use super::fence::Fenced;
use crate::model::garbage::{STYLES, scramble};
use crate::model::quads::{check, write};
use crate::model::wire::*;

/// Whether it opens and verifies. `check` fails on an answer that is out of range.
fn is_accepted(file: &[u8], random: &mut Rng) -> bool {
    let kernels = Vec::from_iter(Kernel::ALL.iter().filter(|kernel| kernel.is_available()));
    let (owner, kernel) = (Fenced::new(file, random.bool()), *random.choice(kernels).unwrap());
    matches!(check(owner, kernel, 40, random), Ok(Ok(())))
}

#[test]
fn any_changed_byte_of_quads_and_any_cut_is_refused() {
    let random = &mut Rng::with_seed(1);
    let file = write(&Vec::from_iter((0..500).map(|_| random.u8(..4))), true);
    assert!(is_accepted(&file, random));
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 1 << random.u8(..8);
        assert!(!is_accepted(&changed, random) && !is_accepted(&file[..at], random), "byte {at}");
    }
}

#[test]
fn garbage_in_quads_with_right_checksums_stays_in_range() {
    let (random, len) = (&mut Rng::with_seed(2), 130_000);
    let symbols =
        Vec::from_iter((0..len).map(|at| if at % 50_000 < 9000 { 1 } else { random.u8(..4) }));
    for file in [true, false].map(|has_samples| write(&symbols, has_samples)) {
        for (row, style) in rows(&file).flat_map(|row| (0..STYLES).map(move |style| (row, style))) {
            for (kind, rarity) in [(RANKS, 1), (RANKS, 4), (BLOCKS, 1), (LOCAL_RANKS, 9)] {
                let mut changed = file.clone();
                scramble(kind, &mut changed[extent(&file, row)], len, style, rarity, random);
                seal(&mut changed);
                assert!(!is_accepted(&changed, random) || row == 0 || changed == file);
            }
        }
    }
}
