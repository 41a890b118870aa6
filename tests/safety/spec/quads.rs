//! The files in `spec/quads`.

use fastrand::Rng;
use serde_json::json;
use spider_index::Kernel;

use super::members::{refused, store_manifest, stored};
use crate::model::arrays::{Sections, fields, member};
use crate::model::quads::{check, sections, write};
use crate::model::wire::{ONES, seal_head};

type Pieces = &'static [(&'static str, usize)];

/// Each file's name, its strings of digits with their repeats, and whether it has samples.
const VALID: [(&str, Pieces, bool); 6] = [
    ("example", &[("0313", 1)], true),
    ("empty", &[], true),
    ("one-full-line", &[("0123210", 32)], true),
    ("no-samples", &[("3", 230), ("120", 90)], false),
    ("one-full-group", &[("2", 8832), ("1", 1)], true),
    ("past-a-superblock", &[("0", 9000), ("01023", 7000), ("3", 9000), ("112", 1500)], true),
];

fn symbols(pieces: Pieces) -> Vec<u8> {
    let digits = String::from_iter(pieces.iter().map(|(piece, times)| piece.repeat(*times)));
    digits.bytes().map(|digit| digit - b'0').collect()
}

/// Each file's name, its bytes, the step that refuses it, and what that blames.
fn invalid() -> Vec<(&'static str, Vec<u8>, &'static str, &'static str)> {
    let symbols = symbols(&[("01233", 60)]);
    let with = |change: fn(&mut Sections)| {
        let mut sections = sections(&symbols, true);
        change(&mut sections);
        member(7, symbols.len(), &sections)
    };
    let [mut ones, mut unsealed] = [with(|_| ()), with(|_| ())];
    ONES.set(&mut ones, 1);
    seal_head(&mut ones);
    unsealed[260] ^= 1;
    vec![
        ("is-packed", member(5, 1, &[fields(&[1], 2)]), "open", "wrong-type"),
        ("ones", ones, "open", "header"),
        ("no-lines", with(|all| drop(all.remove(0))), "open", "quad-lines"),
        ("no-ranks", with(|all| drop(all.remove(1))), "open", "quad-ranks"),
        ("short-lines", with(|all| all[0].2.truncate(64)), "open", "quad-lines"),
        ("long-ranks", with(|all| all[1].2.resize(64, 0)), "open", "quad-ranks"),
        ("three-samples", with(|all| drop(all.remove(3))), "open", "quad-samples-1"),
        ("long-samples", with(|all| all[4].2.resize(64, 0)), "open", "quad-samples-2"),
        ("counts-do-not-add-up", with(|all| all[2].1 += 1), "open", "quad-samples-3"),
        ("checksum", unsealed, "verify", "quad-lines"),
        ("symbol-past-n", with(|all| all[0].2[127] = 1), "verify", "quad-lines"),
        ("wrong-local-rank", with(|all| all[0].2[64] += 1), "verify", "quad-lines"),
        ("wrong-rank", with(|all| all[1].2[8] = 1), "verify", "quad-ranks"),
        ("wrong-counts", with(|all| (all[2].1, all[5].1) = (61, 119)), "verify", "quad-samples-0"),
        ("wrong-sample", with(|all| all[3].2[9] ^= 1), "verify", "quad-samples-1"),
    ]
}

#[test]
fn the_stored_quads_are_read_and_refused_as_listed() {
    let random = &mut Rng::with_seed(1);
    let mut check = |bytes| check(bytes, Kernel::best(), 100, random);
    let valid = VALID.map(|(name, pieces, has_samples)| {
        let (file, bytes) = (format!("valid/{name}.spdr"), write(&symbols(pieces), has_samples));
        stored(&format!("quads/{file}"), &bytes);
        check(bytes).unwrap().unwrap();
        json!({"file": file, "pieces": pieces})
    });
    let invalid = invalid().into_iter().map(|case| refused("quads", case, &mut check));
    store_manifest("quads", [valid.into(), invalid.collect()]);
}
