//! The invalid files whose fault is in a name or an attachment.

use super::{List, part};
use crate::model::image::Image;
use crate::model::wire::*;

pub(super) fn add_all(list: &mut List, image: &Image<'_>) {
    let named = |name: &[u8]| image.encode_with(|image| image.label(Some(name), Some(b"notes")));
    let flipped = |kind| {
        let mut file = named(b"chr1");
        let at = extent(&file, row_of(&file, kind).unwrap()).start;
        file[at] ^= 1;
        file
    };
    let parameter = image.encode_with(|image| {
        image.label(None, Some(b""));
        part(image, ATTACHMENT).parameter = 1;
    });
    list.refused_by = "open";
    for (file, bytes, reason) in [
        ("name-empty", named(b""), "The name has no bytes."),
        ("name-too-long", named(&[b'x'; 1025]), "The name has 1,025 bytes."),
        ("name-not-utf8", named(b"caf\xe9"), "The name is not UTF-8."),
        ("name-control", named(b"a\tb"), "The name holds a tab."),
        ("name-high-control", named("a\u{9b}".as_bytes()), "The name holds U+009B."),
        ("checksum-name", flipped(NAME), "The checksum of `name` is wrong."),
    ] {
        list.add(file, "name", bytes, reason);
    }
    list.add("attachment-parameter", "attachment", parameter, "Its parameter is 1.");
    list.refused_by = "verify";
    let reason = "The checksum of `attachment` is wrong.";
    list.add("checksum-attachment", "attachment", flipped(ATTACHMENT), reason);
}
