//! Damaged text indexes, beside pages that cannot be read.

use fastrand::Rng;

use super::fence::Fenced;
use crate::model::garbage::{STYLES, scramble};
use crate::model::text::oracle::{Documents, random_text};
use crate::model::text::*;
use crate::model::wire::{self, LOCAL_RANKS, RANKS, SELECT1_DIRECT};

/// Whether it opens and verifies. `check` fails on an answer that is out of range, or is wrong after
/// verify.
fn is_accepted(file: &[u8], random: &mut Rng) -> bool {
    matches!(check(Fenced::new(file, random.bool()), random), Ok(Ok(_)))
}

#[test]
fn any_changed_byte_of_a_text_index_and_any_cut_is_refused() {
    let random = &mut Rng::with_seed(1);
    let file = join(&as_built(&Documents::of(["a cat\nsat", "", "on a\nmat\n"]), 3, 14, 0));
    assert!(is_accepted(&file, random));
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 1 << random.u8(..8);
        assert!(!is_accepted(&changed, random) && !is_accepted(&file[..at], random), "byte {at}");
    }
}

#[test]
fn garbage_in_a_shard_with_right_checksums_stays_in_range() {
    let (random, mut refused) = (&mut Rng::with_seed(2), 0);
    for kind in [1, 2, 3] {
        let documents = Documents::of([200, 0, 1100].map(|len| random_text(random, kind, len)));
        let shards = Vec::from_iter(as_built(&documents, 5, 1100, 0).iter().map(Shard::encode));
        for (row, style) in (0..13).flat_map(|row| (0..STYLES).map(move |style| (row, style))) {
            for (size_of, rarity) in [(RANKS, 1), (SELECT1_DIRECT, 3), (LOCAL_RANKS, 30)] {
                let (mut changed, nth) = (shards.clone(), random.usize(..shards.len()));
                let section = &mut changed[nth][wire::extent(&shards[nth], row)];
                scramble(size_of, section, 1100, style, rarity, random);
                wire::seal(&mut changed[nth]);
                refused += u32::from(!is_accepted(&changed.concat(), random));
            }
        }
    }
    assert!(refused > 700, "{refused}");
}

/// The ranks, the codes and the nodes are right, so only the walk over the text can refuse these.
#[test]
fn a_shuffled_transform_is_refused_and_ends_every_walk() {
    let random = &mut Rng::with_seed(3);
    let documents = Documents::of([150, 90].map(|len| random_text(random, 0, len)));
    let shard = as_built(&documents, 8, 1000, 0).remove(0);
    for _ in 0..100 {
        let (mut transform, right) = (shard.transform(), shard.transform());
        let start = random.usize(..transform.len() - 1);
        let end = transform.len().min(start + (2 << random.u8(..8)));
        random.shuffle(&mut transform[start..end]);
        assert_eq!(is_accepted(&shard.with_transform(&transform), random), transform == right);
    }
}

#[test]
fn lines_that_damage_makes_overlap_add_up_to_no_more_than_the_text() {
    let text = b"a line of some length\n".repeat(600);
    let shard = as_built(&Documents::of([&text[..]]), 8, 100_000, 0)[0].encode();
    let total = |at: usize| {
        let (mut changed, mut total) = (shard.clone(), 0);
        changed[at] = 0;
        let add = |_, _, line: &[u8]| {
            total += line.len();
            Ok(())
        };
        let index = spider_index::TextIndex::from_bytes(changed).unwrap();
        index.matching_lines(&["length"], u64::MAX, add).unwrap();
        total
    };
    // The section `line-ends` starts with its samples.
    let row = wire::row_of(&shard, 60).unwrap();
    let most = wire::extent(&shard, row).take(150).map(total).max().unwrap();
    assert!(text.len() - 600 < most && most <= text.len(), "{most}");
}
