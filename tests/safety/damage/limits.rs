//! Each field at both sides of each limit, under right checksums.

use fastrand::Rng;

use super::{Base, SHORT, Verdict, in_each_variant};
use crate::model::image::Part;
use crate::model::wire::*;
use crate::spec::blame;

impl Base<'_> {
    /// `valid`, `opens` for what only verify refuses, or else what open blames.
    fn outcome(&self, file: &[u8]) -> String {
        match self.judge(file, 20, &mut Rng::with_seed(file.len() as u64)) {
            Verdict::RefusedByOpen(error) => blame(&error).into(),
            Verdict::RefusedByVerify(_) => "opens".into(),
            Verdict::Valid => "valid".into(),
        }
    }

    fn outcome_with(&self, mut file: Vec<u8>, field: Field, value: u64) -> String {
        field.set(&mut file, value);
        seal(&mut file);
        self.outcome(&file)
    }
}

#[test]
fn header_fields_are_refused_just_past_their_limits() {
    in_each_variant(SHORT, |base, _| {
        let (len, total) = (base.image.truth.len, base.file.len() as u64);
        let first = name(base.image.parts[usize::from(base.outside.is_some())].kind);
        let last = name(base.image.parts.last().unwrap().kind);
        for (field, value, expected) in [
            (MAJOR, 0, "unsupported"),
            (MAJOR, 1, "valid"),
            (MAJOR, 2, "unsupported"),
            (MINOR, 0xffff, "valid"),
            (LAYOUT, 2, "unsupported"),
            // The most bits are allowed, so the fault lies with a section that is too short.
            (LEN, 1 << 48, first),
            (LEN, (1 << 48) + 1, "header"),
            (ONES, len + 1, "header"),
            (TOTAL, total - 64, last),
            (TOTAL, total - 1, "header"),
            (TOTAL, total + 1, "header"),
            (TOTAL, total + 64, "truncated"),
            (TOTAL, u64::MAX - 63, "truncated"),
            (Field(40, 1), 1, "header"),
            (Field(59, 1), 1, "header"),
        ] {
            let found = base.outcome_with(base.file.clone(), field, value);
            assert_eq!(found, expected, "{field:?} = {value}");
        }
        assert_eq!(base.outcome(&base.image.encode_with(|image| image.claim(len, len))), "opens");
        for (count, expected) in [(64, "valid"), (65, "header")] {
            let more = (100..).map(|kind| Part::optional(kind, 0, &[]));
            let more = more.take(count - base.image.parts.len());
            assert_eq!(base.outcome(&base.image.encode_with(|i| i.parts.extend(more))), expected);
        }
    });
}

#[test]
fn a_section_may_touch_its_neighbours_and_the_end_but_not_pass_them() {
    in_each_variant(SHORT, |base, _| {
        for row in 0..=base.image.parts.len() {
            let part = Part::optional(100, 0, &[0; 64]);
            let file = base.image.encode_with(|image| image.parts.insert(row, part));
            let (offset, own) = (OFFSET.of(row).get(&file), "unknown-100");
            let next = base.image.parts.get(row).map_or(own, |part| name(part.kind));
            for (field, value, expected) in [
                (LENGTH, 0, "valid"),
                (LENGTH, 64, "valid"),
                (LENGTH, 65, next),
                (LENGTH, offset.wrapping_neg(), own),
                (OFFSET, offset - 64, own),
                (OFFSET, offset + 1, own),
                (OFFSET, offset + 64, next),
                (OFFSET, u64::MAX - 63, own),
                (FLAGS, 1, "unsupported"),
                (FLAGS, 2, own),
                (PARAMETER, u64::MAX, "valid"),
            ] {
                let found = base.outcome_with(file.clone(), field.of(row), value);
                assert_eq!(found, expected, "row {row}: {field:?} = {value}");
            }
        }
    });
}

#[test]
fn lengths_and_parameters_are_refused_just_past_their_limits() {
    in_each_variant(SHORT, |base, _| {
        for (row, &Part { kind, ref data, .. }) in base.image.parts.iter().enumerate() {
            for length in [data.len().checked_sub(1), Some(data.len() + 1)].into_iter().flatten() {
                let file = base.image.encode_with(|image| image.parts[row].data.resize(length, 0));
                assert_eq!(base.outcome(&file), name(kind));
            }
            let has_low = row_of(&base.file, kind + 1).is_some();
            let sampled = |log: u64, low: u64| {
                base.outcome(&base.image.encode_with(|image| {
                    image.sample(kind, log);
                    if has_low {
                        image.sample(kind + 1, low);
                    }
                }))
            };
            let given = |value| base.outcome_with(base.file.clone(), PARAMETER.of(row), value);
            match kind {
                SELECT1_HIGH | SELECT0_HIGH => {
                    assert_eq!([sampled(0, 0), sampled(16, 0), sampled(16, 16)], ["valid"; 3]);
                    assert_eq!(sampled(17, 0), name(kind));
                    assert!(!has_low || sampled(5, 6) == name(kind + 1));
                }
                SIDECAR => {
                    let last = u64::MAX - base.image.truth.len;
                    assert_eq!([given(last), given(last + 1)], ["wrong-bits", "sidecar"]);
                    continue;
                }
                SELECT1_LOW | SELECT0_LOW => {}
                _ => assert_eq!(given(1), name(kind)),
            }
            // These would be the right parameter if a reader cut them to fewer bits.
            for high_bit in [6, 8, 32, 63] {
                assert_eq!(given(base.image.parts[row].parameter | 1 << high_bit), name(kind));
            }
        }
    });
}

#[test]
fn no_extreme_value_in_any_field_causes_a_panic_or_a_wrong_answer() {
    in_each_variant(SHORT, |base, random| {
        let entry = |row| [KIND, FLAGS, OFFSET, LENGTH, PARAMETER].map(|field| field.of(row));
        let fields = rows(&base.file).flat_map(entry).chain([LAYOUT, COUNT, LEN, ONES, TOTAL]);
        for field in fields {
            let old = field.get(&base.file);
            let edges = [0, 8, 64, old, 1 << 16, 1 << 32, 1 << 48, 1 << 63, old.wrapping_neg()];
            for (edge, step) in
                edges.into_iter().flat_map(|edge| [-64, -1, 0, 1].map(|s| (edge, s)))
            {
                let mut file = base.file.clone();
                field.set(&mut file, edge.wrapping_add_signed(step));
                seal(&mut file);
                let verdict = base.judge(&file, 5, random);
                assert!(file != base.file || matches!(verdict, Verdict::Valid), "{verdict:?}");
            }
        }
    });
}
