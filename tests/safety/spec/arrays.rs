//! The files in `spec/arrays`.

use fastrand::Rng;
use serde_json::json;
use spider_index::Layout::{self, EliasFano, PackedInts};
use spider_index::Output;

use super::members::{refused, store_manifest, stored};
use crate::model::arrays::{FIELDS, SORTED, check, fields, member, sorted, write};
use crate::model::wire::*;

/// Each file's name, its numbers and its own name.
fn valid() -> Vec<(&'static str, Layout, Vec<u64>, Option<&'static str>)> {
    let spread = |count: u64, width: u32| {
        Vec::from_iter(
            (1..=count).map(|nth| nth.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - width)),
        )
    };
    vec![
        ("packed-example", PackedInts, vec![5, 0, 7], None),
        ("packed-empty", PackedInts, vec![], None),
        ("packed-zeros", PackedInts, vec![0; 5], None),
        ("packed-whole-words", PackedInts, spread(16, 12), Some("prices")),
        ("packed-61-bits", PackedInts, spread(9, 61), None),
        ("packed-64-bits", PackedInts, vec![u64::MAX, 0, 1 << 63], None),
        ("sorted-example", EliasFano, vec![0, 40, 40, 95], None),
        ("sorted-empty", EliasFano, vec![], None),
        ("sorted-one-value", EliasFano, vec![3; 70], None),
        ("sorted-squares", EliasFano, (0..200).map(|root| root * root).collect(), Some("offsets")),
        ("sorted-extremes", EliasFano, vec![0, 1 << 63, u64::MAX, u64::MAX], None),
    ]
}

/// Each file's name, what to ask for, its bytes, the step that refuses it, and what that blames.
fn invalid() -> Vec<(&'static str, Layout, Vec<u8>, &'static str, &'static str)> {
    let (packed, rising) = (|| fields(&[5, 0, 7], 3), || sorted(&[0, 40, 40, 95], 95));
    let (of_packed, of_sorted) = (|one| member(5, 3, &[one]), |one| member(6, 4, &[one]));
    let changed = |mut file: Vec<u8>, field: Field, value, seal: fn(&mut [u8])| {
        field.set(&mut file, value);
        seal(&mut file);
        file
    };
    let packed_with = |field, value| changed(of_packed(packed()), field, value, seal);
    let sorted_with = |field, value| changed(of_sorted(rising()), field, value, seal);
    let unsealed = |file| changed(file, Field(128, 1), 1, seal_head);
    let packed_cases = [
        ("packed-is-sorted", of_sorted(rising()), "open", "wrong-type"),
        ("packed-ones", packed_with(ONES, 1), "open", "header"),
        ("packed-missing", member(5, 3, &[]), "open", "fields"),
        ("packed-too-wide", member(5, 0, &[(FIELDS, 65, vec![0; 8])]), "open", "fields"),
        ("packed-short", packed_with(LENGTH.of(0), 8), "open", "fields"),
        ("packed-long", packed_with(LENGTH.of(0), 24), "open", "fields"),
        ("packed-stray-ranks", member(5, 3, &[packed(), (RANKS, 0, vec![0; 8])]), "open", "ranks"),
        ("packed-foreign-section", member(5, 3, &[packed(), rising()]), "open", "unsupported"),
        ("packed-checksum", unsealed(of_packed(packed())), "verify", "fields"),
        ("packed-bit-past-n", packed_with(Field(129, 1), 3), "verify", "fields"),
        ("packed-spare-word", packed_with(Field(143, 1), 1), "verify", "fields"),
        ("packed-padding", packed_with(Field(144, 1), 1), "verify", "padding"),
    ];
    let sorted_cases = [
        ("sorted-missing", member(6, 4, &[]), "open", "sorted"),
        ("sorted-short", sorted_with(LENGTH.of(0), 64), "open", "sorted"),
        (
            "sorted-empty-with-last",
            member(6, 0, &[(SORTED, 1, sorted(&[], 1).2)]),
            "open",
            "sorted",
        ),
        ("sorted-checksum", unsealed(of_sorted(rising())), "verify", "sorted"),
        ("sorted-falling", of_sorted(sorted(&[0, 41, 40, 95], 95)), "verify", "sorted"),
        ("sorted-last-too-low", of_sorted(sorted(&[0, 40, 40, 94], 95)), "verify", "sorted"),
        ("sorted-past-the-last", of_sorted(sorted(&[0, 40, 40, 95], 94)), "verify", "sorted"),
        ("sorted-wrong-sample", sorted_with(Field(144, 1), 2), "verify", "sorted"),
        ("sorted-too-few-ones", sorted_with(Field(161, 1), 0), "verify", "sorted"),
    ];
    let asked_as = |layout| move |(name, bytes, step, blames)| (name, layout, bytes, step, blames);
    let packed_cases = packed_cases.into_iter().map(asked_as(PackedInts));
    packed_cases.chain(sorted_cases.into_iter().map(asked_as(EliasFano))).collect()
}

#[test]
fn the_stored_arrays_are_built_read_and_refused_as_listed() {
    let (mut lists, random) = ([Vec::new(), Vec::new()], &mut Rng::with_seed(1));
    for (file, layout, numbers, name) in valid() {
        let (file, bytes) = (format!("valid/{file}.spdr"), write(layout, &numbers, name));
        stored(&format!("arrays/{file}"), &bytes);
        let output = name.into_iter().try_fold(Output::memory(), Output::name).unwrap();
        let built = match layout {
            PackedInts => spider_index::PackedInts::build(&numbers, output),
            _ => spider_index::EliasFano::build(&numbers, output),
        };
        assert!(built.unwrap().into_bytes().unwrap().as_ref() == bytes, "{file}");
        check(layout, bytes, random).unwrap().unwrap();
        lists[0]
            .push(json!({"file": file, "layout": layout.name(), "name": name, "numbers": numbers}));
    }
    for (file, layout, bytes, step, blames) in invalid() {
        let case = (file, bytes, step, blames);
        let mut entry = refused("arrays", case, |bytes| check(layout, bytes, random));
        entry["layout"] = layout.name().into();
        lists[1].push(entry);
    }
    store_manifest("arrays", lists);
}

#[test]
fn an_array_may_be_wider_than_it_needs_and_have_unknown_sections() {
    let file = member(5, 3, &[(100, 7, vec![1; 3]), fields(&[5, 0, 7], 40)]);
    check(PackedInts, file, &mut Rng::with_seed(1)).unwrap().unwrap();
}
