//! The invalid files whose fault is in span samples, or in the sparse or runs layout.

use super::{List, part, set};
use crate::model::image::Image;
use crate::model::variants::COMPRESSED;
use crate::model::wire::*;

pub(super) fn add_all(list: &mut List, dense: &Image<'_>) {
    let [sparse, runs] = COMPRESSED.map(|variant| Image::new(dense.truth, variant));
    let mut spans = dense.clone();
    spans.use_spans();
    let kinds = [
        (&spans, SELECT1_SPANS),
        (&spans, SELECT0_SPANS),
        (&sparse, POSITIONS),
        (&runs, RUN_STARTS),
        (&runs, RUN_RANKS),
    ];
    let without = |image: &Image<'_>, kind| {
        image.encode_with(|image| image.parts.retain(|part| part.kind != kind))
    };
    let with = |image: &Image<'_>, other: &Image<'_>, kind| {
        let stray = other.parts.iter().find(|part| part.kind == kind).cloned();
        image.encode_with(|image| image.parts.extend(stray))
    };

    list.refused_by = "open";
    for (image, kind) in kinds {
        let (name, longer) =
            (name(kind), image.encode_with(|image| part(image, kind).data.extend([0; 8])));
        list.add(&format!("long-{name}"), name, longer, &format!("`{name}` is 8 bytes too long."));
        let reason = format!("An interleaved index with low samples has `{name}` too.");
        list.add(&format!("stray-{name}"), name, with(dense, image, kind), &reason);
        if kind >= POSITIONS {
            list.add(
                &format!("missing-{name}"),
                name,
                without(image, kind),
                &format!("`{name}` is missing."),
            );
        }
        if kind != RUN_STARTS {
            let file = image.encode_with(|image| part(image, kind).parameter += 1);
            list.add(
                &format!("parameter-{name}"),
                name,
                file,
                &format!("The parameter of `{name}` is one too high."),
            );
        }
    }
    let counted = |count| set(&runs, PARAMETER.of(0), count);
    for (file, blames, bytes, reason) in [
        (
            "stray-select0-spans-alone",
            "select0-spans",
            without(&spans, SELECT1_SPANS),
            "There is no `select1-spans`.",
        ),
        (
            "stray-ranks-in-sparse",
            "ranks",
            with(&sparse, dense, RANKS),
            "A sparse index has `ranks`.",
        ),
        ("parameter-no-runs", "run-starts", counted(0), "There are ones, and no runs."),
        (
            "parameter-too-many-runs",
            "run-starts",
            counted(u64::MAX),
            "There are more runs than ones.",
        ),
    ] {
        list.add(file, blames, bytes, reason);
    }

    list.refused_by = "verify";
    for (image, kind) in kinds {
        let (name, file) = (name(kind), image.encode_with(|image| part(image, kind).data[0] ^= 1));
        list.add(
            &format!("wrong-first-byte-{name}"),
            name,
            file,
            &format!("Bit 0 of `{name}` is flipped."),
        );
    }
    let spare = sparse.encode_with(|image| *part(image, POSITIONS).data.last_mut().unwrap() = 1);
    list.add(
        "wrong-last-byte-positions",
        "positions",
        spare,
        "A spare byte of `positions` is not zero.",
    );
    // Each has 100 bits.
    let positions = |values: &[u64]| {
        sparse.encode_with(|image| {
            image.claimed = (100, values.len() as u64);
            image.put_sequence(POSITIONS, values, 100);
        })
    };
    let three_ones = |starts: [u64; 2], ranks: [u64; 2]| {
        runs.encode_with(|image| {
            image.claimed = (100, 3);
            image.put_sequence(RUN_STARTS, &starts, 100);
            image.put_sequence(RUN_RANKS, &ranks, 3);
        })
    };
    for (file, blames, bytes, reason) in [
        ("positions-falling", "positions", positions(&[7, 5]), "The positions are 7 and 5."),
        ("positions-repeated", "positions", positions(&[5, 5]), "The positions are 5 and 5."),
        ("positions-past-n", "positions", positions(&[5, 100]), "A position is n."),
        ("runs-touching", "run-ranks", three_ones([5, 7], [0, 2]), "A run starts where one ends."),
        ("runs-past-n", "run-ranks", three_ones([5, 99], [0, 1]), "The last run ends past n."),
        (
            "runs-first-rank",
            "run-ranks",
            three_ones([5, 9], [1, 2]),
            "The first run has a one before it.",
        ),
    ] {
        list.add(file, blames, bytes, reason);
    }
}
