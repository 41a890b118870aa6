//! Damaged indexes, in every variant and on every kernel.

mod arrays;
#[cfg(feature = "cli")]
mod commands;
mod fence;
mod later;
mod limits;
mod quads;
mod text;
#[cfg(feature = "cli")]
mod walks;

use fastrand::Rng;
use spider_index::{Error, OpenOptions};

use crate::model::garbage::{STYLES, scramble};
use crate::model::image::{Image, bits_of, outside_bytes};
use crate::model::probe;
use crate::model::truth::Truth;
use crate::model::variants::{COMPRESSED, variants};
use crate::model::wire::*;
use crate::spec::blame;
use fence::Fenced;

const SHORT: &[(u64, u32)] = &[(700, 32_768), (401, 9000)];
/// Five superblocks, with bursts and a gap that make predictions miss.
const LONG: &[(u64, u32)] =
    &[(70_000, 32_768), (9000, 65_536), (130_000, 0), (40_000, 300), (30_003, 60_000)];

/// A valid index, before it is damaged.
struct Base<'a> {
    image: Image<'a>,
    file: Vec<u8>,
    outside: Option<Vec<u8>>,
}

#[derive(Debug)]
enum Verdict {
    RefusedByOpen(Error),
    RefusedByVerify(Error),
    Valid,
}

fn in_each_variant(runs: &[(u64, u32)], mut test: impl FnMut(&Base<'_>, &mut Rng)) {
    let truth = Truth::new(&bits_of(runs));
    for (seed, variant) in (0..).zip(variants()) {
        println!("{variant:?}");
        let image = Image::paper(&truth, variant);
        let outside = variant.sidecar.map(|first| outside_bytes(&truth, first));
        test(&Base { file: image.encode(), image, outside }, &mut Rng::with_seed(seed));
    }
}

/// Opens and verifies a file, and if it opens, puts it through every query on every kernel.
fn judge(file: &[u8], outside: Option<&[u8]>, effort: usize, random: &mut Rng) -> Verdict {
    let at_end = random.u8(..4) > 0;
    let (file, outside) = (Fenced::new(file, at_end), outside.map(|b| Fenced::new(b, at_end)));
    match probe::open(&file, outside.as_deref()) {
        Err(error) => Verdict::RefusedByOpen(error),
        Ok(view) => probe::check(view, outside.as_deref(), effort, random)
            .map_or_else(Verdict::RefusedByVerify, |()| Verdict::Valid),
    }
}

impl Base<'_> {
    fn judge(&self, file: &[u8], effort: usize, random: &mut Rng) -> Verdict {
        judge(file, self.outside.as_deref(), effort, random)
    }

    /// The section that holds a byte, or `padding`.
    fn name_at(&self, at: usize) -> &'static str {
        let row = rows(&self.file).find(|&row| extent(&self.file, row).contains(&at));
        row.map_or("padding", |row| name(KIND.of(row).get(&self.file)))
    }
}

/// Likewise for what is not the paper's: span and direct samples, and the sparse and runs layouts.
fn in_each_later_variant(runs: &[(u64, u32)], mut test: impl FnMut(&Base<'_>, &mut Rng)) {
    let (truth, dense) = (Truth::new(&bits_of(runs)), [variants()[3], variants()[6]]);
    for (seed, variant) in (0..).zip([dense, COMPRESSED, dense].concat()) {
        println!("{seed}: {variant:?}");
        let mut image = Image::paper(&truth, variant);
        if seed < 4 {
            image.use_spans()
        } else {
            image.use_direct()
        }
        test(&Base { file: image.encode(), image, outside: None }, &mut Rng::with_seed(seed));
    }
}

fn in_all_variants(runs: &[(u64, u32)], mut test: impl FnMut(&Base<'_>, &mut Rng)) {
    in_each_variant(runs, &mut test);
    in_each_later_variant(runs, test);
}

impl Verdict {
    fn verify_blames(&self, name: &str) -> bool {
        matches!(self, Self::RefusedByVerify(error) if blame(error) == name)
    }
}

#[test]
fn each_flipped_byte_is_caught_and_its_section_named() {
    in_all_variants(SHORT, |base, random| {
        let table_end = KIND.of(base.image.parts.len()).0;
        for at in 0..base.file.len() {
            for flip in [0xff, 1 << random.u8(..8)] {
                let mut file = base.file.clone();
                file[at] ^= flip;
                let verdict = base.judge(&file, 2, random);
                let caught = match verdict {
                    Verdict::RefusedByOpen(_) => at < table_end,
                    _ => at >= table_end && verdict.verify_blames(base.name_at(at)),
                };
                assert!(caught, "byte {at} ^ {flip}: {verdict:?}");
            }
        }
    });
}

#[test]
fn each_flipped_outside_bit_is_caught_if_it_is_the_sidecars() {
    in_each_variant(SHORT, |base, random| {
        let Some(outside) = &base.outside else { return };
        let first = base.image.parts[0].parameter;
        for at in 0..8 * outside.len() {
            let mut outside = outside.clone();
            outside[at / 8] ^= 1 << (at % 8);
            let verdict = judge(&base.file, Some(&outside), 1, random);
            if (first..first + base.image.truth.len).contains(&(at as u64)) {
                assert!(verdict.verify_blames("wrong-bits"), "bit {at}: {verdict:?}");
            } else {
                assert!(matches!(verdict, Verdict::Valid), "bit {at}: {verdict:?}");
            }
        }
    });
}

#[test]
fn each_truncation_is_refused_at_open() {
    in_all_variants(SHORT, |base, _| {
        let outside = base.outside.as_deref();
        let options = base.outside.clone().into_iter().fold(OpenOptions::new(), OpenOptions::bits);
        for len in 0..base.file.len() {
            let cut = &base.file[..len];
            assert_eq!(blame(&probe::open(cut, outside).unwrap_err()), "truncated", "{len}");
            let second = options.all_from_bytes([&base.file, cut].concat(), 0);
            assert_eq!(second.is_ok(), len == 0, "{len}");
        }
        for len in 0..outside.map_or(0, <[u8]>::len) {
            let error = probe::open(&base.file, outside.map(|bits| &bits[..len])).unwrap_err();
            assert_eq!(blame(&error), "wrong-bits", "{len}");
        }
    });
}

#[test]
fn verify_names_each_wrong_rank_or_sample_under_a_right_checksum() {
    in_each_variant(&LONG[..2], |base, random| {
        for (row, part) in base.image.parts.iter().enumerate().filter(|pair| pair.1.kind != BITS) {
            let size = entry_size(part.kind);
            for at in extent(&base.file, row).step_by(if part.kind == BLOCKS { 64 } else { size }) {
                let mut file = base.file.clone();
                Field(at, size).add(&mut file, [1, -1, 1 << (8 * size - 1)][random.usize(..3)]);
                seal(&mut file);
                let verdict = base.judge(&file, 2, random);
                assert!(verdict.verify_blames(name(part.kind)), "byte {at}: {verdict:?}");
            }
        }
    });
}

/// Verify takes 4096 blocks at a time, and must keep its place in each section between them.
#[test]
fn verify_names_a_wrong_last_entry_of_a_large_index() {
    in_each_variant(&[(2_300_000, 30_000)], |base, _| {
        for (row, part) in base.image.parts.iter().enumerate() {
            let back = match part.kind {
                BITS | SIDECAR => continue,
                BLOCKS => 64,
                kind if kind >= SELECT1_HIGH => 2 * entry_size(kind),
                kind => entry_size(kind),
            };
            let mut file = base.file.clone();
            file[extent(&base.file, row).end - back] ^= 1;
            seal(&mut file);
            for view in probe::kernels(probe::open(&file, base.outside.as_deref()).unwrap()) {
                assert_eq!(blame(&view.verify().unwrap_err()), name(part.kind));
            }
        }
    });
}

#[test]
fn garbage_in_any_section_keeps_every_query_in_bounds() {
    in_all_variants(LONG, |base, random| {
        let parts = base.image.parts.len();
        // One section at a time, and then all of them.
        for rows in (0..parts).map(|row| row..row + 1).chain([0..parts, 1..parts]) {
            for (style, rarity) in (0..STYLES).flat_map(|style| [(style, 1), (style, 5)]) {
                let file = base.image.encode_with(|image| {
                    for part in &mut image.parts[rows.clone()] {
                        scramble(part.kind, &mut part.data, image.truth.len, style, rarity, random);
                    }
                });
                match base.judge(&file, 100, random) {
                    Verdict::RefusedByVerify(_) => assert_ne!(file, base.file),
                    // Changed bits can leave every count as it was.
                    Verdict::Valid => assert!(file == base.file || rows.start == 0),
                    verdict => panic!("{rows:?} {style}: {verdict:?}"),
                }
            }
        }
    });
}

/// Miri finds a read out of bounds by itself, and cannot make guard pages.
#[test]
fn garbage_small_enough_for_miri() {
    in_each_later_variant(SHORT, |base, random| {
        let file = base.image.encode_with(|image| {
            for part in &mut image.parts {
                let style = random.choice(0..STYLES).unwrap();
                scramble(part.kind, &mut part.data, image.truth.len, style, 1, random);
            }
        });
        assert!(probe::check(probe::open(&file, None).unwrap(), None, 100, random).is_err());
    });
}

#[test]
fn a_header_that_lies_about_the_counts_keeps_every_query_in_bounds() {
    for runs in [SHORT, LONG, &[(65_536, 0)], &[(63_488, 65_536)]] {
        in_each_variant(runs, |base, random| {
            let (len, ones) = base.image.claimed;
            let claims = [0, 1, ones.saturating_sub(1), len / 2, len - 1, len, len.min(ones + 1)];
            for claim in claims.into_iter().filter(|&claim| claim != ones) {
                let file = base.image.encode_with(|image| image.claim(len, claim));
                let verdict = base.judge(&file, 100, random);
                assert!(matches!(verdict, Verdict::RefusedByVerify(_)), "{claim}: {verdict:?}");
            }
            // Whatever is cut off changes the count of ones, or the closing sample.
            let shorter = len - 100;
            let file = base.image.encode_with(|image| image.claim(shorter, shorter.min(ones + 1)));
            assert!(matches!(base.judge(&file, 100, random), Verdict::RefusedByVerify(_)));
        });
    }
}

#[test]
fn nothing_is_read_past_the_end_of_a_sidecars_bits() {
    for len in (0..80).chain(440..600).chain(1000..1100) {
        let truth = Truth::new(&bits_of(&[(len, 32_768)]));
        for (mut variant, first) in variants().into_iter().skip(8).zip([0, 1, 7, 8, 63, 64, 3, 24])
        {
            variant.sidecar = Some(first);
            let outside = Fenced::new(&outside_bytes(&truth, first), true);
            let (output, options) = (spider_index::Output::memory(), variant.options());
            let built =
                spider_index::Builder::sidecar(&outside, first..first + len, output, options);
            let file = built.unwrap().into_bytes().unwrap();
            let view = probe::open(file.as_ref(), Some(&outside)).unwrap();
            probe::check(view, Some(&outside), 10, &mut Rng::with_seed(len)).unwrap();
        }
    }
}

#[test]
fn each_flipped_byte_of_a_name_or_an_attachment_is_caught() {
    in_each_variant(SHORT, |base, random| {
        let good = base.image.encode_with(|image| image.label(Some(b"chr1"), Some(b"notes")));
        assert!(matches!(base.judge(&good, 2, random), Verdict::Valid));
        for kind in [NAME, ATTACHMENT] {
            for at in extent(&good, row_of(&good, kind).unwrap()) {
                let mut file = good.clone();
                file[at] ^= 1 << random.u8(..8);
                match base.judge(&file, 2, random) {
                    Verdict::RefusedByOpen(error) => {
                        assert_eq!((blame(&error), kind), ("name", NAME))
                    }
                    verdict => assert!(kind == ATTACHMENT && verdict.verify_blames("attachment")),
                }
            }
        }
    });
}
