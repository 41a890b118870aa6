//! The valid files of `spec/`.

use spider_index::Layout;

use super::{INTERLEAVED, PLAIN};
use crate::model::image::{Image, Part, bits_of};
use crate::model::truth::Truth;
use crate::model::variants::{COMPRESSED, Variant, variants};
use crate::model::wire::*;

pub type Runs = &'static [(u64, u32)];

const ALL: u32 = 65_536;
/// Three superblocks in either layout, with bursts and gaps that make predictions miss.
const LONG: Runs = &[(30_000, 32_768), (5000, ALL), (50_000, 0), (30_000, 300), (17_001, 60_000)];
pub const SHORT: Runs = &[(700, 32_768), (100, ALL), (401, 9000)];
/// A crowded bucket, a long stretch of empty ones, and many runs.
const CLUSTERED: Runs =
    &[(3, ALL), (9000, 3000), (300, ALL), (400_000, 0), (900, 30_000), (1, ALL)];
/// One span of over 2²³ bits, with room for every second one.
const WIDE: Runs = &[(2000, 30_000), (8_400_000, 8), (60, ALL)];
/// Just long enough for direct samples.
const DIRECT: Runs =
    &[(130_000, 32_768), (5000, ALL), (80_000, 0), (30_000, 300), (17_144, 60_000)];
const EXAMPLE: Runs = &[(2, ALL), (1, 0), (1, ALL), (5, 0), (1, ALL)];

pub struct Index {
    pub runs: Runs,
    pub variant: Variant,
    /// How it differs from what the builder writes.
    pub change: Option<&'static str>,
    /// The name and the attachment.
    pub labels: [Option<&'static str>; 2],
    pub bytes: Vec<u8>,
}

fn built(runs: Runs, variant: Variant) -> Index {
    labelled(runs, variant, [None; 2])
}

fn labelled(runs: Runs, variant: Variant, labels: [Option<&'static str>; 2]) -> Index {
    let [name, attachment] = labels.map(|label| label.map(str::as_bytes));
    let truth = Truth::new(&bits_of(runs));
    let bytes = Image::new(&truth, variant).encode_with(|image| image.label(name, attachment));
    Index { runs, variant, change: None, labels, bytes }
}

fn changed(runs: Runs, variant: Variant, what: &'static str, how: fn(&mut Image<'_>)) -> Index {
    let bytes = Image::new(&Truth::new(&bits_of(runs)), variant).encode_with(how);
    Index { runs, variant, change: Some(what), labels: [None; 2], bytes }
}

/// The name of each file, and the indexes in it.
pub fn files() -> Vec<(String, Vec<Index>)> {
    let mut files = Vec::new();
    for variant in variants().into_iter().filter(|variant| variant.sidecar != Some(24)) {
        let form = variant.sidecar.map_or(variant.layout.name(), |_| "sidecar");
        let select0 = if variant.select0 { "-select0" } else { "" };
        files.push((format!("{form}-{}{select0}", variant.levels), vec![built(LONG, variant)]));
    }
    let edges: [(&str, Runs); 3] =
        [("empty", &[]), ("all-zeros", &[(1025, 0)]), ("all-ones", &[(1025, ALL)])];
    for (name, runs) in edges {
        for variant in [INTERLEAVED, Variant { levels: 1, ..PLAIN }] {
            files.push((format!("{name}-{}", variant.layout.name()), vec![built(runs, variant)]));
        }
    }
    let default = Variant { select0: false, ..INTERLEAVED };
    let sidecar = |first| Variant { sidecar: Some(first), ..PLAIN };
    let several = vec![
        built(SHORT, default),
        built(&[], INTERLEAVED),
        built(SHORT, Variant { layout: Layout::Plain, levels: 1, ..default }),
        built(EXAMPLE, sidecar(5)),
    ];
    files.push(("several".into(), several));
    let named = vec![
        labelled(SHORT, default, [Some("chr1"), None]),
        labelled(EXAMPLE, sidecar(5), [Some("größe in ‰"), Some("from a later hand")]),
        labelled(SHORT, PLAIN, [None, Some("")]),
        labelled(&[], default, [Some("chr1"), None]),
    ];
    files.push(("named".into(), named));
    for variant in COMPRESSED {
        for (name, runs) in edges.into_iter().chain([
            ("example", EXAMPLE),
            ("clustered", CLUSTERED),
            ("short", SHORT),
        ]) {
            files.push((format!("{name}-{}", variant.layout.name()), vec![built(runs, variant)]));
        }
    }
    let spans = "Span samples stand in the place of the low ones.";
    files
        .push(("spans".into(), vec![changed(LONG, INTERLEAVED, spans, |image| image.use_spans())]));
    let wide = "Kind 6 has parameter 11, and span samples stand in the place of the low ones.";
    let wide = changed(WIDE, default, wide, |image| {
        image.sample(SELECT1_HIGH, 11);
        image.use_spans();
    });
    files.push(("spans-wide".into(), vec![wide]));

    for (name, variant) in
        [("direct", INTERLEAVED), ("direct-plain", Variant { select0: false, ..PLAIN })]
    {
        files.push((name.into(), vec![built(DIRECT, variant)]));
    }
    let finest =
        "Direct samples of the ones, with parameter 1, stand in the place of all low ones.";
    let finest = changed(SHORT, INTERLEAVED, finest, |image| {
        image.parts.retain(|part| ![SELECT1_LOW, SELECT0_LOW].contains(&part.kind));
        image.sample(SELECT1_DIRECT, 1);
    });
    files.push(("direct-ones-only".into(), vec![finest]));

    let mut newer = built(SHORT, default);
    MINOR.set(&mut newer.bytes, 7);
    seal(&mut newer.bytes);
    let singles = [
        ("example", built(EXAMPLE, default)),
        ("full-superblock-interleaved", built(&[(63_488, ALL)], INTERLEAVED)),
        ("full-superblock-plain", built(&[(65_536, ALL)], PLAIN)),
        ("sparse", built(&[(1, ALL), (64_000, 0), (1, ALL), (9, 0)], default)),
        ("sidecar-aligned", built(SHORT, sidecar(0))),
        ("sidecar-empty", built(&[], sidecar(3))),
        ("newer-minor-version", Index { change: Some("The minor version is 7."), ..newer }),
    ];
    files.extend(singles.into_iter().chain(foreign()).map(|(name, one)| (name.into(), vec![one])));
    files
}

/// What only another writer would make.
fn foreign() -> [(&'static str, Index); 8] {
    fn logs(image: &mut Image<'_>, logs: [u64; 4]) {
        (SELECT1_HIGH..).zip(logs).for_each(|(kind, log)| image.sample(kind, log));
    }
    let unknown = "Optional sections of kinds 1000 and 0 stand second and last.";
    let most = "Empty optional sections of kinds 100 to 157 follow, which makes 64.";
    let padding = "64 more bytes of padding stand before each section and at the end.";
    [
        (
            "unknown-optional-section",
            changed(SHORT, INTERLEAVED, unknown, |image| {
                image.parts.insert(1, Part::optional(1000, u64::MAX, b"from a later release"));
                image.parts.push(Part::optional(0, 0, b"kind 0"));
            }),
        ),
        (
            "most-sections",
            changed(SHORT, INTERLEAVED, most, |image| {
                image.parts.extend((100..158).map(|kind| Part::optional(kind, 0, &[])));
            }),
        ),
        (
            "dense-samples",
            changed(SHORT, INTERLEAVED, "Kinds 6 to 9 have parameters 0, 0, 5 and 1.", |image| {
                logs(image, [0, 0, 5, 1]);
            }),
        ),
        (
            "sparse-samples",
            changed(LONG, INTERLEAVED, "Kinds 6 to 9 have parameters 16, 16, 16 and 8.", |image| {
                logs(image, [16, 16, 16, 8]);
            }),
        ),
        (
            "other-samples-plain",
            changed(SHORT, PLAIN, "Kinds 6 to 9 have parameters 7, 3, 16 and 0.", |image| {
                logs(image, [7, 3, 16, 0]);
            }),
        ),
        (
            "reversed-sections",
            changed(SHORT, PLAIN, "The sections are in reverse order.", |image| {
                image.parts.reverse();
            }),
        ),
        (
            "other-required-flags",
            changed(SHORT, INTERLEAVED, "Every required flag is inverted.", |image| {
                image.parts.iter_mut().for_each(|part| part.flags ^= 1);
            }),
        ),
        ("extra-padding", changed(SHORT, INTERLEAVED, padding, |image| image.gap = 64)),
    ]
}
