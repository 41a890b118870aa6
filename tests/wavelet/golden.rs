//! The files in `spec/wavelet`.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::{Value, json};
use spider_index::{BuildOptions, IndexFile, Layout, Output, QuadsBuilder, WaveletMatrix};

use crate::model::arrays::member;
use crate::oracle::{check, probe};
use crate::parts::{Level, as_built, headed, headed_as_built, join, levels};

const MAX: u64 = u64::MAX;
const EXAMPLE: [u64; 5] = [2, 7, 1, 7, 6];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("spec/wavelet").join(name)
}

/// The example, after a change.
fn changed(change: impl FnOnce(&mut Vec<Level>)) -> Vec<u8> {
    let mut levels = as_built(&EXAMPLE);
    change(&mut levels);
    join(&levels)
}

/// Each file's name, the values that repeat in it, how often they do, and its levels.
fn valid() -> Vec<(&'static str, Vec<u64>, usize, Vec<Level>)> {
    let built = |name, values: &[u64], repeats| {
        (name, values.to_vec(), repeats, as_built(&values.repeat(repeats)))
    };
    let mut shuffled = as_built(&EXAMPLE);
    shuffled[1].options = BuildOptions::new().layout(Layout::Plain);
    shuffled
        .insert(1, Level { name: "wavelet-01".into(), bits: vec![true], ..shuffled[0].clone() });
    shuffled.reverse();
    vec![
        built("example", &EXAMPLE, 1),
        built("empty", &[], 1),
        built("one-value", &[MAX], 600),
        built("dense", &[4, 0, 3, 1, 2, 4, 4], 100),
        built("dense-at-the-top", &[MAX - 1, MAX, MAX - 3, MAX - 2], 3),
        built("dna-past-a-superblock", &b"GATTACA".map(u64::from), 9100),
        built("extremes", &[MAX, 0, 1 << 63, MAX], 2),
        ("unused-values", vec![9, 5], 1, levels(&[2, 1], 3, &[1, 0, 70, 0, 5, 9, 30, 70])),
        ("64-levels", vec![MAX, 0, 1 << 32], 1, levels(&[MAX, 0, 1 << 32], 64, &[1, 0, MAX])),
        ("out-of-order-among-others", EXAMPLE.into(), 1, shuffled),
    ]
}

/// A file's name, the values that repeat in it, how often they do, the matrix's name, and the bytes.
type Case = (&'static str, Vec<u64>, usize, Option<&'static str>, Vec<u8>);

/// Likewise, for matrices that have a head.
fn valid_with_heads() -> Vec<Case> {
    let built = |file, values: &[u64], repeats, arity, name| {
        (
            file,
            values.to_vec(),
            repeats,
            name,
            headed_as_built(&values.repeat(repeats), arity, name).concat(),
        )
    };
    let wide = [MAX, 0, 1 << 32];
    let mut bare = QuadsBuilder::without_samples(Output::memory().name("any").unwrap()).unwrap();
    bare.push(&[1, 3, 0, 3, 2]).unwrap();
    let bare = [
        &headed_as_built(&EXAMPLE, 4, None)[0],
        bare.finish().unwrap().into_bytes().unwrap().as_ref(),
    ]
    .concat();
    let other = |name| headed_as_built(&[8, 9], 2, Some(name)).concat();
    let several = [
        other("a"),
        headed_as_built(&EXAMPLE, 4, Some("b")).concat(),
        other("c"),
        join(&as_built(&[3])),
    ];
    vec![
        built("four-way-example", &EXAMPLE, 1, 4, None),
        built("four-way-empty", &[], 1, 4, None),
        built("four-way-odd-width", &Vec::from_iter((0..29).map(|at| at * 12 % 29)), 20, 4, None),
        built("named-binary", &EXAMPLE, 1, 2, Some("prices")),
        (
            "four-way-32-levels",
            wide.into(),
            1,
            None,
            headed(&wide, 64, &[1, 0, MAX], 4, None).concat(),
        ),
        ("four-way-no-samples", EXAMPLE.into(), 1, None, bare),
        ("several", EXAMPLE.into(), 1, Some("b"), several.concat()),
    ]
}

/// Each file's name, whether it opens, a part of the message, and its bytes.
fn invalid() -> Vec<(&'static str, bool, &'static str, Vec<u8>)> {
    let alphabet = |words: &[u64]| join(&levels(&[1, 3, 0, 3, 2], 2, words));
    let cut = |len| changed(|levels| levels[0].attachment.as_mut().unwrap().truncate(len));
    let flipped = |from_end: usize| {
        let mut bytes = changed(|levels| levels.reverse());
        *bytes.iter_mut().nth_back(from_end).unwrap() ^= 1;
        bytes
    };
    let [three, shorter] =
        [&[0, 1, 2, 3, 4, 4][..], &[0, 1, 2, 3, 4]].map(|values| headed_as_built(values, 4, None));
    let four_way = |words: &[u64]| headed(&[1, 3, 0, 3, 2], 2, words, 4, None).concat();
    let changed_byte = |number: usize, at: usize| {
        let mut members = headed_as_built(&EXAMPLE, 4, None);
        members[number][at] ^= 1;
        members.concat()
    };
    vec![
        ("no-first-level", false, "not a wavelet matrix", changed(|levels| drop(levels.remove(0)))),
        (
            "no-last-level",
            false,
            "no index is named \"wavelet-1\"",
            changed(|levels| levels.truncate(1)),
        ),
        ("level-twice", false, "both named", changed(|levels| levels.push(levels[1].clone()))),
        (
            "levels-differ-in-length",
            false,
            "wavelet-1: length",
            changed(|levels| levels[1].bits.push(true)),
        ),
        ("no-alphabet", false, "alphabet: length", changed(|levels| levels[0].attachment = None)),
        ("short-alphabet", false, "alphabet: length", cut(16)),
        ("ragged-alphabet", false, "alphabet: length", cut(55)),
        ("version-2", false, "wavelet matrix version 2", alphabet(&[2, 1, 7, 1, 2, 6, 7])),
        ("least-over-greatest", false, "least value", alphabet(&[1, 7, 4])),
        ("wrong-least", true, "first value", alphabet(&[1, 0, 7, 1, 2, 6, 7])),
        ("wrong-greatest", true, "last value", alphabet(&[1, 1, 8, 1, 2, 6, 7])),
        ("table-descends", true, "value 2", alphabet(&[1, 1, 7, 1, 6, 2, 7])),
        ("table-repeats", true, "value 2", alphabet(&[1, 1, 7, 1, 2, 2, 7])),
        ("code-past-the-table", true, "code has a value", alphabet(&[1, 1, 7, 1, 2, 7])),
        ("code-past-the-greatest", true, "code has a value", alphabet(&[1, MAX - 2, MAX])),
        // The 2 of the table becomes a 3, which is still in order.
        ("table-checksum", true, "attachment", flipped(31)),
        ("damaged-level", true, "blocks", flipped(446)),
        ("head-arity-8", false, "arity 8", member(8, 0, &[(38, 8, vec![])])),
        ("head-no-alphabet", false, "alphabet", member(8, 0, &[])),
        ("head-short-alphabet", false, "alphabet: length", member(8, 0, &[(38, 4, vec![])])),
        ("head-no-last-level", false, "levels after the head", three[..2].concat()),
        ("head-levels-swapped", false, "not whole", [0, 2, 1].map(|nth| &three[nth][..]).concat()),
        (
            "head-level-too-short",
            false,
            "length of level 1",
            [&three[..2], &shorter[2..]].concat().concat(),
        ),
        ("head-twice", false, "2 wavelet matrices", three.concat().repeat(2)),
        ("head-code-past-the-table", true, "code has a value", four_way(&[1, 1, 7, 1, 2, 7])),
        ("head-table-descends", true, "value 2", four_way(&[1, 1, 7, 1, 6, 2, 7])),
        ("head-checksum", true, "alphabet", changed_byte(0, 160)),
        ("head-damaged-level", true, "quad-lines", changed_byte(1, 260)),
    ]
}

/// Some queries of each kind, each with the answer of a scan.
fn answers(values: &[u64]) -> Value {
    let len = values.len() as u64;
    let positions = [0, len / 3, len.saturating_sub(1), len, MAX];
    let asked =
        [values.first(), values.get(2), Some(&3), Some(&MAX)].map(|value| *value.unwrap_or(&0));
    let part =
        |start: u64, end: u64| (0..).zip(values).filter(move |(at, _)| (start..end).contains(at));
    let places =
        |value: u64| part(0, len).filter(move |(_, other)| **other == value).map(|(at, _)| at);
    let (mut rank, mut select, mut count, mut quantile) = (vec![], vec![], vec![], vec![]);
    for (value, &[start, end]) in
        asked.into_iter().zip([[0, MAX], [1, len / 2 + 2], [2, 1], [0, len]].iter())
    {
        for position in [len / 2, MAX] {
            rank.push(json!([value, position, places(value).filter(|&at| at < position).count()]));
        }
        let all = places(value).count();
        select.extend([0, all / 2, all].map(|k| json!([value, k, places(value).nth(k)])));
        let mut inside: Vec<u64> = part(start, end).map(|(_, &value)| value).collect();
        for [low, high] in [[0, value], [value, MAX]] {
            let within = inside.iter().filter(|&value| (low..high).contains(value));
            count.push(json!([start, end, low, high, within.count()]));
        }
        inside.sort_unstable();
        quantile.extend(
            [0, inside.len() / 2, inside.len()].map(|k| json!([start, end, k, inside.get(k)])),
        );
    }
    let get = positions.map(|at| json!([at, values.get(at as usize)]));
    json!({ "get": get, "rank": rank, "select": select, "count": count, "quantile": quantile })
}

/// Stores a file that is not there yet, if that is asked for, and returns its name.
fn stored(folder: &str, name: &str, bytes: &[u8]) -> String {
    let name = format!("{folder}/{name}.spdr");
    if std::env::var_os("SPIDER_WRITE_SPEC").is_some() && !path(&name).exists() {
        fs::write(path(&name), bytes).unwrap();
    }
    name
}

#[test]
fn the_stored_files_are_as_their_manifest_says() {
    let mut lists = [Vec::new(), Vec::new()];
    let headless = valid()
        .into_iter()
        .map(|(file, values, repeats, levels)| (file, values, repeats, None, join(&levels)));
    for (file, values, repeats, name, bytes) in headless.chain(valid_with_heads()) {
        let (file, all) = (stored("valid", file, &bytes), values.repeat(repeats));
        let members = IndexFile::load(path(&file)).unwrap();
        let matrix = name
            .map_or_else(
                || WaveletMatrix::from_file(&members),
                |name| WaveletMatrix::named(&members, name),
            )
            .unwrap();
        matrix.verify().unwrap();
        check(&matrix, &all, 200);
        let (levels, answers) = (matrix.width().div_ceil(matrix.arity().ilog2()), answers(&all));
        let mut entry = json!({
            "file": file, "values": values, "repeats": repeats, "levels": levels, "answers": answers
        });
        name.inspect(|name| entry["name"] = json!(name));
        lists[0].push(entry);
    }
    for (name, opens, says, bytes) in invalid() {
        let file = stored("invalid", name, &bytes);
        let opened = WaveletMatrix::load(path(&file));
        assert_eq!(opened.is_ok(), opens, "{name}");
        let opened = opened.inspect(|matrix| probe(matrix, &EXAMPLE, &mut Rng::with_seed(1)));
        let message = opened.and_then(|matrix| matrix.verify()).expect_err(name).to_string();
        assert!(message.contains(says) && message.contains(&file), "{message}");
        let refused_by = if opens { "verify" } else { "open" };
        lists[1].push(json!({ "file": file, "refused_by": refused_by, "says": says }));
    }
    let files = ["valid", "invalid"].map(|folder| fs::read_dir(path(folder)).unwrap().count());
    assert_eq!(files, lists.each_ref().map(Vec::len), "a file is not in the manifest");

    let [valid, invalid] = lists.map(|mut list| {
        list.iter_mut().for_each(Value::sort_all_objects);
        Vec::from_iter(list.iter().map(Value::to_string)).join(",\n")
    });
    let manifest = format!("{{\"valid\": [\n{valid}\n], \"invalid\": [\n{invalid}\n]}}\n");
    if std::env::var_os("SPIDER_WRITE_SPEC").is_some() {
        fs::write(path("manifest.json"), &manifest).unwrap();
    }
    assert!(fs::read_to_string(path("manifest.json")).unwrap() == manifest);
}
