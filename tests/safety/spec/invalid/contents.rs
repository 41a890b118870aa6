//! The invalid files that open, and that only verify refuses.

use super::{List, add, part, set};
use crate::model::image::{Image, Part};
use crate::model::wire::*;

pub(super) fn add_all(list: &mut List, [interleaved, plain, sidecar]: &[Image<'_>; 3]) {
    let checksum = |image: &Image<'_>, row: usize| {
        let mut file = image.encode();
        CRC.of(row).add(&mut file, 1);
        seal_head(&mut file);
        file
    };
    let mut extra = interleaved.clone();
    extra.parts.push(Part::optional(1000, 0, b"later"));
    list.add(
        "checksum-blocks",
        "blocks",
        checksum(interleaved, 0),
        "The checksum of `blocks` is wrong.",
    );
    list.add("checksum-bits", "bits", checksum(plain, 0), "The checksum of `bits` is wrong.");
    list.add(
        "checksum-ranks",
        "ranks",
        checksum(interleaved, 1),
        "The checksum of `ranks` is wrong.",
    );
    list.add(
        "checksum-unknown",
        "unknown-1000",
        checksum(&extra, 6),
        "The checksum of an unknown section is wrong.",
    );
    let other = list.add(
        "wrong-outside-bytes",
        "wrong-bits",
        sidecar.encode(),
        "Bit 0 of the vector is flipped in the outside bytes.",
    );
    other.outside.as_mut().unwrap()[1] ^= 1 << 5;

    let file = extra.encode();
    let dirty = |at: usize| set(&extra, Field(at, 1), 1);
    list.add(
        "padding-after-table",
        "padding",
        dirty(KIND.of(7).0),
        "The byte after the table is not zero.",
    );
    list.add(
        "padding-after-section",
        "padding",
        dirty(extent(&file, 1).end),
        "The byte after `ranks` is not zero.",
    );
    list.add("padding-at-end", "padding", dirty(file.len() - 1), "The last byte is not zero.");
    for (image, name, skipped) in [(interleaved, "blocks", 3 * 16), (plain, "bits", 0)] {
        let at = image.truth.len as usize + skipped;
        let file = image.encode_with(|image| image.parts[0].data[at / 8] |= 1 << (at % 8));
        list.add(&format!("bit-past-n-{name}"), name, file, &format!("Bit n is set in `{name}`."));
    }
    list.add(
        "wrong-count-of-ones",
        "header",
        add(interleaved, ONES, 1),
        "n1 is one more than the number of ones.",
    );

    let raised = |image: &Image<'_>, kind, at| {
        image.encode_with(|image| Field(at, 2).add(&mut part(image, kind).data, 1))
    };
    list.add(
        "wrong-blocks",
        "blocks",
        raised(interleaved, BLOCKS, 64),
        "The local rank of block 1 is one too high.",
    );
    for (kind, name) in (LOCAL_RANKS..=SELECT0_LOW).map(|kind| (kind, name(kind))) {
        list.add(
            &format!("wrong-{name}"),
            name,
            raised(plain, kind, 0),
            &format!("Entry 0 of `{name}` is one too high."),
        );
        if kind >= SELECT1_HIGH {
            let file = raised(interleaved, kind, entry_size(kind));
            list.add(
                &format!("wrong-closing-{name}"),
                name,
                file,
                &format!("The closing entry of `{name}` is one too high."),
            );
        }
    }
}
