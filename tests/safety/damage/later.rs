//! Damage that only span and direct samples and the sparse and runs layouts can have.

use fastrand::Rng;
use spider_index::{Builder, Output};

use super::{LONG, SHORT, Verdict, in_each_later_variant, judge};
use crate::model::garbage::{STYLES, scramble};
use crate::model::image::{Image, bits_of};
use crate::model::truth::Truth;
use crate::model::variants::{all_variants, variants};
use crate::model::wire::*;

/// A dense chunk, and then spans that are wide, one of which lists every one.
const UNEVEN: &[(u64, u32)] = &[(2_100_000, 9000), (9_000_000, 60), (18_000_000, 3), (100, 30_000)];

#[test]
fn the_builder_writes_what_the_naive_writer_does() {
    let (long, uneven, rare) = (bits_of(LONG), bits_of(UNEVEN), bits_of(&[(2_400_000, 200)]));
    for (bits, variants, second) in [
        (&long, &all_variants()[..], SELECT1_DIRECT),
        (&uneven, &variants()[2..4], SELECT1_SPANS),
        (&rare, &variants()[2..4], SELECT1_LOW),
    ] {
        let truth = Truth::new(bits);
        for &variant in variants {
            let file = Image::new(&truth, variant).encode();
            assert!(variant.build(bits).as_bytes() == file, "{variant:?}");
            assert_eq!(row_of(&file, second).is_some(), variant.levels == 2);
        }
        let (variant, bytes) = (variants[3 % variants.len()], &truth.bytes);
        let mut builder = Builder::new(Output::memory(), variant.options().paper(true)).unwrap();
        builder.push_bits(bytes, 0..truth.len).unwrap();
        let paper = builder.finish().unwrap().into_bytes().unwrap();
        assert!(paper.as_ref() == Image::paper(&truth, variant).encode(), "{variant:?}");
    }
}

#[test]
fn garbage_in_wide_spans_keeps_every_query_in_bounds() {
    let (truth, random) = (Truth::new(&bits_of(UNEVEN)), &mut Rng::with_seed(1));
    let image = Image::new(&truth, variants()[2]);
    assert!(matches!(judge(&image.encode(), None, 2000, random), Verdict::Valid));
    for (style, kind) in
        (0..STYLES).flat_map(|style| [(style, SELECT1_HIGH), (style, SELECT1_SPANS)])
    {
        let file = image.encode_with(|image| {
            let part = image.parts.iter_mut().find(|part| part.kind == kind).unwrap();
            scramble(kind, &mut part.data, truth.len, style, 2, random);
        });
        assert!(judge(&file, None, 200, random).verify_blames(name(kind)));
    }
}

/// A changed low bit can make another valid index, which the oracle then checks.
#[test]
fn each_flipped_bit_under_a_right_checksum_is_caught_or_is_other_bits() {
    in_each_later_variant(SHORT, |base, random| {
        for (row, part) in
            base.image.parts.iter().enumerate().filter(|pair| pair.1.kind > ATTACHMENT)
        {
            for at in extent(&base.file, row) {
                let mut file = base.file.clone();
                file[at] ^= 1 << random.u8(..8);
                seal(&mut file);
                match base.judge(&file, 3, random) {
                    Verdict::Valid => {
                        assert!(Truth::stored(&file, &[]).bytes != base.image.truth.bytes)
                    }
                    verdict => assert!(
                        verdict.verify_blames(name(part.kind))
                            || part.kind == RUN_STARTS && verdict.verify_blames("run-ranks"),
                        "byte {at}: {verdict:?}"
                    ),
                }
            }
        }
    });
}

#[test]
fn a_header_that_lies_about_the_counts_keeps_every_query_in_bounds() {
    for runs in [SHORT, LONG, &[(65_536, 0)], &[(63_488, 65_536)]] {
        in_each_later_variant(runs, |base, random| {
            let (len, ones) = base.image.claimed;
            // The probe counts an iterator's items in a `usize`.
            let most = 1 << (usize::BITS - 1).min(48);
            let lens = [len, if base.image.parts[0].kind < POSITIONS { len / 2 } else { most }];
            for (len, ones) in lens.into_iter().flat_map(|len| {
                [0, 1, ones / 2, ones + 1, ones * 2].map(|ones| (len, ones.min(len)))
            }) {
                let file = base.image.encode_with(|image| image.claim(len, ones));
                let verdict = base.judge(&file, 100, random);
                assert!(!matches!(verdict, Verdict::RefusedByOpen(_)), "{len} {ones}: {verdict:?}");
            }
        });
    }
}

/// If a walk looked on for a value that rises, this would take 2³² steps.
#[test]
fn a_sequence_of_equal_values_is_walked_in_linear_time() {
    let (truth, count) = (Truth::new(&[]), 1 << 20);
    let file = Image::new(&truth, all_variants()[16]).encode_with(|image| {
        image.claimed = (2 * count, count);
        image.put_sequence(POSITIONS, &vec![0; count as usize], 2 * count);
    });
    let view = spider_index::IndexView::from_bytes(&file).unwrap();
    assert!(view.iter_ones(..).chain(view.iter_zeros(..).take(9999)).all(|at| at < view.len()));
    assert_eq!(view.iter_bits(..).filter(|&bit| bit).count(), 1);
    assert!(view.verify().is_err());
}

/// A sparse index that is too large for the cache has a rank of its own.
#[test]
fn garbage_in_a_large_sparse_index_keeps_every_query_in_bounds() {
    let (truth, random) = (Truth::new(&bits_of(&[(1_500_000, 25_000)])), &mut Rng::with_seed(2));
    let image = Image::new(&truth, all_variants()[16]);
    assert!(
        truth.count(true) > 1 << 19
            && matches!(judge(&image.encode(), None, 2000, random), Verdict::Valid)
    );
    for style in 0..STYLES {
        let file = image.encode_with(|image| {
            scramble(POSITIONS, &mut image.parts[0].data, truth.len, style, 4, random)
        });
        assert!(judge(&file, None, 200, random).verify_blames("positions"));
    }
}
