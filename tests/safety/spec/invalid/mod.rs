//! The invalid files of `spec/`. Each breaks one rule, and has right checksums unless that is it.

mod contents;
mod direct;
mod labels;
mod later;

use super::valid::SHORT;
use super::{INTERLEAVED, PLAIN};
use crate::model::image::{Image, Part, bits_of, outside_bytes};
use crate::model::truth::Truth;
use crate::model::variants::Variant;
use crate::model::wire::*;

pub struct Invalid {
    pub name: String,
    pub bytes: Vec<u8>,
    pub outside: Option<Vec<u8>>,
    /// Whether it is to be opened as several indexes.
    pub several: bool,
    pub refused_by: &'static str,
    /// A kind of error, or the name of the damaged section.
    pub blames: &'static str,
    pub reason: String,
}

struct List {
    files: Vec<Invalid>,
    refused_by: &'static str,
    outside: Vec<u8>,
}

impl List {
    fn add(&mut self, name: &str, blames: &'static str, bytes: Vec<u8>, why: &str) -> &mut Invalid {
        let outside = row_of(&bytes, SIDECAR).map(|_| self.outside.clone());
        let (name, reason, refused_by) = (name.into(), why.into(), self.refused_by);
        self.files.push(Invalid {
            name,
            bytes,
            outside,
            several: false,
            refused_by,
            blames,
            reason,
        });
        self.files.last_mut().unwrap()
    }
}

fn edited(image: &Image<'_>, edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut file = image.encode();
    edit(&mut file);
    seal(&mut file);
    file
}

fn set(image: &Image<'_>, field: Field, value: u64) -> Vec<u8> {
    edited(image, |file| field.set(file, value))
}

fn add(image: &Image<'_>, field: Field, change: i64) -> Vec<u8> {
    edited(image, |file| field.add(file, change))
}

fn part<'a>(image: &'a mut Image<'_>, kind: u64) -> &'a mut Part {
    image.parts.iter_mut().find(|part| part.kind == kind).unwrap()
}

pub fn files() -> Vec<Invalid> {
    let truth = Truth::new(&bits_of(SHORT));
    let variants = [INTERLEAVED, PLAIN, Variant { sidecar: Some(13), ..PLAIN }];
    let images = variants.map(|variant| Image::new(&truth, variant));
    let mut list = List { files: vec![], refused_by: "open", outside: outside_bytes(&truth, 13) };
    lengths(&mut list, &images[0]);
    header(&mut list, &images[0]);
    table(&mut list, &images[0]);
    sections(&mut list, &images);
    list.refused_by = "verify";
    contents::add_all(&mut list, &images);
    labels::add_all(&mut list, &images[0]);
    later::add_all(&mut list, &images[0]);
    direct::add_all(&mut list, &images[0]);
    list.files
}

fn lengths(list: &mut List, image: &Image<'_>) {
    let file = image.encode();
    let (cut, end) = (|len: usize| file[..len].to_vec(), file.len());
    list.add("no-bytes", "truncated", cut(0), "There are no bytes.");
    list.add("no-bytes-several", "truncated", cut(0), "There must be at least one index.")
        .several = true;
    list.add("cut-header", "truncated", cut(63), "The bytes end inside the header.");
    list.add("cut-table", "truncated", cut(100), "The bytes end inside the table.");
    list.add("cut-padding", "truncated", cut(end - 1), "The last byte of padding is missing.");
    list.add(
        "trailing-byte",
        "trailing-bytes",
        [&file[..], &[0]].concat(),
        "A byte follows the index.",
    );
    list.add(
        "two-for-one",
        "trailing-bytes",
        file.repeat(2),
        "One index is asked for, and another follows.",
    );
    list.add(
        "cut-second-index",
        "truncated",
        [cut(end), cut(end - 64)].concat(),
        "The second index is cut short.",
    )
    .several = true;
    list.add(
        "zeros-after-index",
        "not-an-index",
        [cut(end), vec![0; 64]].concat(),
        "What follows the first index is not one.",
    )
    .several = true;
}

fn header(list: &mut List, image: &Image<'_>) {
    let unsealed = |field: Field| {
        let mut file = image.encode();
        field.add(&mut file, 1);
        file
    };
    let many = image.encode_with(|image| {
        image.parts.extend((100..159).map(|kind| Part::optional(kind, 0, &[])))
    });
    list.add(
        "magic",
        "not-an-index",
        set(image, Field(0, 1), 9),
        "The magic number has lost its high bit.",
    );
    list.add("newer-major-version", "unsupported", set(image, MAJOR, 2), "The major version is 2.");
    list.add(
        "newer-major-version-unsealed",
        "unsupported",
        unsealed(MAJOR),
        "The major version is 2, which is tested before the wrong checksum.",
    );
    list.add("major-version-0", "unsupported", set(image, MAJOR, 0), "The major version is 0.");
    list.add("unknown-layout", "unsupported", set(image, LAYOUT, 2), "The layout is 2.");
    list.add("header-checksum", "header", unsealed(HEAD_CRC), "The header checksum is wrong.");
    list.add(
        "table-checksum",
        "header",
        unsealed(CRC.of(5)),
        "The table was changed, and the header checksum was not.",
    );
    list.add("too-many-sections", "header", many, "There are 65 sections.");
    list.add(
        "no-sections",
        "select1-high",
        image.encode_with(|image| image.parts.clear()),
        "There are no sections.",
    );
    list.add("too-many-bits", "header", set(image, LEN, (1 << 48) + 1), "n is 2^48 + 1.");
    list.add(
        "more-ones-than-bits",
        "header",
        set(image, ONES, image.truth.len + 1),
        "n1 is n + 1.",
    );
    list.add(
        "reserved-byte",
        "header",
        set(image, Field(59, 1), 1),
        "A reserved byte is not zero.",
    );
    let unaligned = edited(image, |file| {
        file.extend([0; 32]);
        TOTAL.add(file, 32);
    });
    list.add(
        "unaligned-total-length",
        "header",
        unaligned,
        "The total length is not a multiple of 64.",
    );
}

fn table(list: &mut List, image: &Image<'_>) {
    // An unknown section in row 6, since no other rule bears on its place and length.
    let mut extra = image.clone();
    extra.parts.push(Part::optional(1000, 0, b"later"));
    let mut first = extra.clone();
    first.parts.rotate_right(1);
    let again = |image: &Image<'_>, row: usize| {
        image.encode_with(|image| image.parts.push(image.parts[row].clone()))
    };
    let swapped = edited(image, |file| file[KIND.of(1).0..KIND.of(3).0].rotate_left(32));
    let unknown = "unknown-1000";
    list.add(
        "unknown-required-section",
        "unsupported",
        set(&extra, FLAGS.of(6), 1),
        "A section of kind 1000 is marked required.",
    );
    list.add(
        "reserved-flag",
        "ranks",
        set(image, FLAGS.of(1), 3),
        "Bit 1 of an entry's flags is set.",
    );
    list.add(
        "reserved-flag-unknown",
        unknown,
        set(&extra, FLAGS.of(6), 0x8000),
        "Bit 15 of an unknown entry's flags is set.",
    );
    list.add("repeated-kind", "ranks", again(image, 1), "Two entries have kind 5.");
    list.add("repeated-unknown-kind", unknown, again(&extra, 6), "Two entries have kind 1000.");
    list.add(
        "unaligned-offset",
        unknown,
        add(&extra, OFFSET.of(6), 32),
        "An offset is not a multiple of 64.",
    );
    list.add(
        "section-in-table",
        unknown,
        add(&first, OFFSET.of(0), -64),
        "The first section starts inside the table.",
    );
    list.add(
        "overlapping-sections",
        "blocks",
        set(&first, LENGTH.of(0), 65),
        "A section starts a byte before the end of the one before it.",
    );
    list.add("sections-out-of-order", "ranks", swapped, "The table is not in order of offset.");
    list.add(
        "section-ends-outside",
        unknown,
        set(&extra, LENGTH.of(6), 65),
        "A section ends a byte past the total length.",
    );
    list.add(
        "section-end-wraps",
        unknown,
        set(&extra, LENGTH.of(6), u64::MAX),
        "An offset plus a length passes 2^64.",
    );
    let outside = edited(&extra, |file| {
        LENGTH.of(6).set(file, 0);
        OFFSET.of(6).add(file, 128);
    });
    list.add(
        "section-starts-outside",
        unknown,
        outside,
        "An empty section starts past the total length.",
    );
}

fn sections(list: &mut List, images: &[Image<'_>; 3]) {
    for (kind, name) in (BLOCKS..=SELECT0_LOW).map(|kind| (kind, name(kind))) {
        let image =
            images.iter().find(|image| image.parts.iter().any(|part| part.kind == kind)).unwrap();
        let longer = image.encode_with(|image| {
            part(image, kind)
                .data
                .extend(vec![0; if kind <= SIDECAR { 64 } else { entry_size(kind) }])
        });
        list.add(&format!("long-{name}"), name, longer, &format!("`{name}` is an entry too long."));
        // Without these, the fault lies with the sections that are left.
        if ![SIDECAR, SELECT1_LOW, SELECT0_HIGH].contains(&kind) {
            let without = image.encode_with(|image| image.parts.retain(|part| part.kind != kind));
            list.add(&format!("missing-{name}"), name, without, &format!("`{name}` is missing."));
        }
        if kind != SIDECAR {
            let shorter = image.encode_with(|image| _ = part(image, kind).data.pop());
            list.add(
                &format!("short-{name}"),
                name,
                shorter,
                &format!("`{name}` is a byte too short."),
            );
            let (wrong, reason) = match kind {
                SELECT1_HIGH | SELECT0_HIGH => {
                    (image.encode_with(|image| image.sample(kind, 17)), "is 17")
                }
                SELECT1_LOW | SELECT0_LOW => (
                    image.encode_with(|image| {
                        image.sample(kind - 1, 8);
                        image.sample(kind, 9);
                    }),
                    "is over that of its high section",
                ),
                _ => (image.encode_with(|image| part(image, kind).parameter = 1), "is not 0"),
            };
            list.add(
                &format!("parameter-{name}"),
                name,
                wrong,
                &format!("The parameter of `{name}` {reason}."),
            );
        }
    }

    let [interleaved, plain, sidecar] = images;
    let with = |image: &Image<'_>, other: &Image<'_>, row: usize| {
        image.encode_with(|image| image.parts.push(other.parts[row].clone()))
    };
    let without =
        |kind| interleaved.encode_with(|image| image.parts.retain(|part| part.kind != kind));
    list.add("stray-blocks", "blocks", with(plain, interleaved, 0), "A plain index has `blocks`.");
    list.add("stray-bits", "bits", with(interleaved, plain, 0), "An interleaved index has `bits`.");
    list.add(
        "stray-local-ranks",
        "local-ranks",
        with(interleaved, plain, 1),
        "An interleaved index has `local-ranks`.",
    );
    list.add(
        "stray-sidecar",
        "sidecar",
        with(interleaved, sidecar, 0),
        "An interleaved index has `sidecar`.",
    );
    list.add(
        "bits-and-sidecar",
        "bits",
        with(plain, sidecar, 0),
        "There are both `bits` and `sidecar`.",
    );
    list.add(
        "select0-low-with-one-level",
        "select0-low",
        without(SELECT1_LOW),
        "There is `select0-low` and no `select1-low`.",
    );
    list.add(
        "select0-low-alone",
        "select0-low",
        without(SELECT0_HIGH),
        "There is `select0-low` and no `select0-high`.",
    );
    list.add(
        "sidecar-end-wraps",
        "sidecar",
        set(sidecar, PARAMETER.of(0), sidecar.truth.len.wrapping_neg()),
        "f + n is 2^64.",
    );
    list.add(
        "no-outside-bytes",
        "missing-bits",
        sidecar.encode(),
        "A sidecar is given no outside bytes.",
    )
    .outside = None;
    let short = list.add(
        "short-outside-bytes",
        "wrong-bits",
        sidecar.encode(),
        "The outside bytes are one too few.",
    );
    short.outside.as_mut().unwrap().pop();
}
