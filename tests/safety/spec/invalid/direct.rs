//! The invalid files whose fault is in direct samples.

use super::{List, part};
use crate::model::image::Image;
use crate::model::wire::*;

/// `low` has low samples of the ones and of the zeros.
pub(super) fn add_all(list: &mut List, low: &Image<'_>) {
    let (mut direct, mut spans) = (low.clone(), low.clone());
    direct.use_direct();
    spans.use_spans();
    for (kind, high) in [(SELECT1_DIRECT, SELECT1_HIGH), (SELECT0_DIRECT, SELECT0_HIGH)] {
        let high = part(&mut direct, high).parameter;
        let name = name(kind);
        let stray = part(&mut direct, kind).clone();
        let with = |image: &Image<'_>| image.encode_with(|image| image.parts.push(stray.clone()));
        let changed = |change: fn(&mut Vec<u8>)| {
            direct.encode_with(|image| change(&mut part(image, kind).data))
        };
        let sampled = |log| direct.encode_with(|image| image.sample(kind, log));
        for (refused_by, file, bytes, reason) in [
            ("open", "long", changed(|data| data.extend([0; 4])), "is an entry too long"),
            ("open", "stray", with(low), "stands beside low samples"),
            ("open", "stray-beside-spans", with(&spans), "stands beside span samples"),
            ("open", "parameter-0", sampled(0), "has parameter 0"),
            (
                "open",
                "parameter-over",
                sampled(high + 1),
                "has a higher parameter than the high samples",
            ),
            ("verify", "wrong", changed(|data| data[0] ^= 1), "has a wrong first entry"),
            (
                "verify",
                "wrong-closing",
                changed(|data| *data.last_mut().unwrap() ^= 1),
                "has a wrong closing entry",
            ),
        ] {
            list.refused_by = refused_by;
            list.add(&format!("{file}-{name}"), name, bytes, &format!("`{name}` {reason}."));
        }
    }
    list.refused_by = "open";
    for (file, kind) in [("alone", SELECT1_DIRECT), ("without-high", SELECT0_HIGH)] {
        let bytes = direct.encode_with(|image| image.parts.retain(|part| part.kind != kind));
        let reason = format!("There is `select0-direct`, and no `{}`.", name(kind));
        list.add(&format!("stray-select0-direct-{file}"), "select0-direct", bytes, &reason);
    }
}
