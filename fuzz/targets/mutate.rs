//! A valid index of any variant, changed and given right checksums again, then queried.

#![no_main]

use std::sync::LazyLock;

use fastrand::Rng;
use spider_index_fuzz::model::garbage::scramble;
use spider_index_fuzz::model::image::{Image, Part, bits_of, outside_bytes};
use spider_index_fuzz::model::probe;
use spider_index_fuzz::model::truth::Truth;
use spider_index_fuzz::model::variants::all_variants;
use spider_index_fuzz::model::wire::*;
use spider_index_fuzz::{Choices, once_in};

const RECIPES: [&[(u64, u32)]; 8] = [
    &[],
    &[(10, 32_768)],
    &[(512, 65_536)],
    &[(992, 0)],
    &[(700, 32_768), (100, 65_536), (401, 9000)],
    &[(9000, 60_000), (9000, 900)],
    &[(20_000, 32_768), (5000, 65_536), (90_000, 0), (17_001, 60_000)],
    &[(200_000, 20)],
];

static TRUTHS: LazyLock<[Truth; 8]> =
    LazyLock::new(|| RECIPES.map(|runs| Truth::new(&bits_of(runs))));

/// Each recipe in each variant, with the outside bytes of a sidecar.
static BASES: LazyLock<Vec<(Image<'static>, Option<Vec<u8>>)>> = LazyLock::new(|| {
    let pairs =
        TRUTHS.iter().flat_map(|truth| all_variants().into_iter().map(move |one| (truth, one)));
    let outside = |truth, first: Option<u64>| Some(outside_bytes(truth, first?));
    pairs.map(|(truth, one)| (Image::new(truth, one), outside(truth, one.sidecar))).collect()
});

/// A value near the old one, near a power of two, or anywhere.
fn nudge(old: u64, choices: &mut Choices<'_>) -> u64 {
    let small = i64::from(choices.number(1) as i8);
    match choices.below(4) {
        0 => old.wrapping_add_signed(small),
        1 => old.wrapping_add_signed(64 * small),
        2 => 1u64.unbounded_shl(choices.below(65) as u32).wrapping_add_signed(small),
        _ => choices.number(8),
    }
}

/// Changes what the sections hold, or which there are.
fn change_parts(image: &mut Image<'_>, choices: &mut Choices<'_>) {
    let (row, (len, ones)) = (choices.below(image.parts.len()), image.claimed);
    let Some(Part { kind, data, .. }) = image.parts.get_mut(row) else { return };
    match choices.below(13) {
        0 | 1 => {
            let size = entry_size(*kind);
            let entry = Field(choices.below(data.len() / size) * size, size);
            let value = nudge(entry.get(data), choices);
            entry.set(data, value);
        }
        2 | 3 => {
            let (style, rarity) = (choices.number(1) as u8, 1 << choices.below(8));
            // Rewriting all the bits of a long index is slow, and shows nothing more.
            let rarity = rarity.max(data.len() / 1000);
            scramble(*kind, data, len, style, rarity, &mut Rng::with_seed(choices.number(1)));
        }
        4 => image.claim(len, nudge(ones, choices) % (len + 1)),
        5 => {
            let len = nudge(len, choices) % (image.truth.len + 2000);
            image.claim(len, image.truth.rank(true, len));
        }
        6 => {
            let kind = SELECT1_HIGH + choices.below(4) as u64;
            // At most 256 samples, for speed.
            let least = (image.truth.count(kind < SELECT0_HIGH) >> 7).max(1).ilog2();
            image.sample(kind, choices.below(18).max(least as usize) as u64);
        }
        // It takes a select for each entry, so only where the samples are few.
        10 if image.parts.iter().all(|part| part.kind != SELECT1_HIGH || part.data.len() < 999) => {
            image.use_spans()
        }
        11 | 12 => image.use_direct(),
        7 => drop(image.parts.remove(row)),
        8 => image.parts.swap(0, row),
        _ => {
            let (kind, size) = (choices.number(1), choices.below(9));
            image.parts.insert(row, Part::optional(kind, choices.number(1), choices.bytes(size)));
        }
    }
}

/// Changes a field of the header or the table, or any byte.
fn change_field(file: &mut [u8], choices: &mut Choices<'_>) {
    let field = match choices.below(3) {
        0 => choices.pick(&[MAJOR, MINOR, LAYOUT, COUNT, LEN, ONES, TOTAL]),
        1 => choices.pick(&[KIND, FLAGS, OFFSET, LENGTH, PARAMETER]).of(choices.below(8)),
        _ => Field(choices.below(file.len()), 1),
    };
    field.set(file, nudge(field.get(file), choices));
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let choices = &mut Choices(data);
    let (mut image, outside) = BASES[choices.below(BASES.len())].clone();
    let seed = choices.number(2);
    let [parts, fields, cut] = [6, 3, 3].map(|limit| choices.below(limit));
    (0..parts).for_each(|_| change_parts(&mut image, choices));
    let mut file = image.encode().into_boxed_slice();
    (0..fields).for_each(|_| change_field(&mut file, choices));

    // Boxed, so that the sanitizer sees a read past the end.
    let outside = outside.map(|mut outside| {
        let size =
            if cut > 0 { nudge(outside.len() as u64, choices) } else { outside.len() as u64 };
        outside.resize(size as usize % (outside.len() + 500), 0xff);
        outside.into_boxed_slice()
    });
    if let (Some(row), Some(outside)) = (row_of(&file, SIDECAR), &outside) {
        let (first, len) = (PARAMETER.of(row).get(&file), LEN.get(&file));
        if first.saturating_add(len) <= 8 * outside.len() as u64 && fields + parts > 0 {
            let crc = crc32fast::hash(&Truth::from_packed(outside, first, len).bytes);
            CRC.of(row).set(&mut file, crc.into());
        }
    }
    seal(&mut file);

    // Now and then, enough queries to fill the pipeline of a batch.
    let effort = if once_in(64, data).is_some() { 110 } else { 3 };
    let verdict = probe::open(&file, outside.as_deref())
        .and_then(|view| probe::check(view, outside.as_deref(), effort, &mut Rng::with_seed(seed)));
    assert!(verdict.is_ok() || parts + fields + cut > 0, "an unchanged index: {verdict:?}");
});
