//! The files in `spec/`. All but the first test go by the stored manifest alone.

mod arrays;
mod invalid;
mod manifest;
mod members;
mod quads;
mod text;
mod valid;

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::{Value, json};
use spider_index::{Error, ErrorKind, Layout, OpenOptions, Output, SpiderIndex};

use crate::model::image::bits_of;
use crate::model::probe::{check, kernels};
use crate::model::variants::Variant;

const INTERLEAVED: Variant =
    Variant { layout: Layout::Interleaved, levels: 2, select0: true, sidecar: None };
const PLAIN: Variant = Variant { layout: Layout::Plain, ..INTERLEAVED };

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("spec").join(name)
}

/// The manifest's `valid` or `invalid` files.
pub fn listed(which: &str) -> Vec<Value> {
    let manifest: Value =
        serde_json::from_slice(&fs::read(path("manifest.json")).unwrap()).unwrap();
    manifest[which].as_array().unwrap().clone()
}

fn read(name: &Value) -> Option<Vec<u8>> {
    name.as_str().map(|name| fs::read(path(name)).unwrap())
}

fn open(entry: &Value, several: bool) -> spider_index::Result<Vec<SpiderIndex>> {
    let options = read(&entry["outside"]).into_iter().fold(OpenOptions::new(), OpenOptions::bits);
    let file = read(&entry["file"]).unwrap();
    if several { options.all_from_bytes(file, 0) } else { Ok(vec![options.from_bytes(file)?]) }
}

/// Each valid index with its recipe, and its outside bytes.
fn valid_indexes() -> Vec<(SpiderIndex, Value, Option<Vec<u8>>)> {
    let mut all = Vec::new();
    for entry in listed("valid") {
        let recipes = entry["indexes"].as_array().unwrap();
        let indexes = open(&entry, recipes.len() > 1)
            .unwrap_or_else(|error| panic!("{}: {error}", entry["file"]));
        assert_eq!(indexes.len(), recipes.len());
        for (index, recipe) in indexes.into_iter().zip(recipes) {
            all.push((index, recipe.clone(), read(&entry["outside"])));
        }
    }
    all
}

/// The kind of an error, or the section that it names, as the manifest spells it.
pub fn blame(error: &Error) -> &str {
    match error.kind() {
        ErrorKind::Damaged { section, .. } => section,
        ErrorKind::NotAnIndex => "not-an-index",
        ErrorKind::Truncated { .. } => "truncated",
        ErrorKind::TrailingBytes { .. } => "trailing-bytes",
        ErrorKind::Unsupported { .. } => "unsupported",
        ErrorKind::MissingBits => "missing-bits",
        ErrorKind::WrongBits { .. } => "wrong-bits",
        ErrorKind::WrongType { .. } => "wrong-type",
        ErrorKind::InvalidArgument { .. } => "invalid",
        _ => panic!("not a fault of the file: {error}"),
    }
}

#[test]
fn the_stored_files_are_those_of_the_naive_writer() {
    let files = manifest::generate();
    for (name, bytes) in &files {
        // An index that has been published must never be rewritten.
        let writable = name == "manifest.json" || !path(name).exists();
        if writable && std::env::var_os("SPIDER_WRITE_SPEC").is_some() {
            fs::write(path(name), bytes).unwrap();
        }
        assert!(fs::read(path(name)).expect(name) == *bytes, "{name} differs");
    }
    let stored = ["valid", "invalid"].map(|folder| fs::read_dir(path(folder)).unwrap().count());
    assert_eq!(stored[0] + stored[1] + 1, files.len(), "a file is not in the manifest");
}

#[test]
fn valid_files_verify_and_give_their_answers_on_every_kernel() {
    for (index, recipe, outside) in valid_indexes() {
        check(index.view(), outside.as_deref(), 300, &mut Rng::with_seed(1)).unwrap();
        let info = index.info();
        for (key, found) in [
            ("len", json!(info.len)),
            ("ones", json!(info.ones)),
            ("layout", json!(info.layout.name())),
            ("select_levels", json!(info.select_levels)),
            ("select0", json!(info.select0)),
            ("sidecar_offset", json!(info.sidecar_offset)),
            ("name", json!(index.name())),
            ("attachment", json!(index.attachment().map(String::from_utf8_lossy))),
        ] {
            assert_eq!(found, recipe[key], "{key} of {info:?}");
        }
        for view in kernels(index.view()) {
            for (query, pairs) in recipe["answers"].as_object().unwrap() {
                for pair in pairs.as_array().unwrap() {
                    let number = pair[0].as_u64().unwrap();
                    let found = match query.as_str() {
                        "get" => view.get(number).map(u64::from),
                        "rank1" => Some(view.rank1(number)),
                        "rank0" => Some(view.rank0(number)),
                        "select1" => view.select1(number),
                        "select0" => view.select0(number),
                        _ => panic!("unknown query {query}"),
                    };
                    assert_eq!(found, pair[1].as_u64(), "{query} {number} on {view:?}");
                }
            }
        }
    }
}

#[test]
fn the_builder_reproduces_its_files_byte_for_byte() {
    for (index, recipe, _) in valid_indexes() {
        let variant = Variant {
            layout: recipe["layout"].as_str().unwrap().parse().unwrap(),
            levels: recipe["select_levels"].as_u64().unwrap() as u8,
            select0: recipe["select0"] == true,
            sidecar: recipe["sidecar_offset"].as_u64(),
        };
        let runs: Vec<(u64, u32)> = serde_json::from_value(recipe["runs"].clone()).unwrap();
        let mut output = Output::memory();
        if let Some(name) = recipe["name"].as_str() {
            output = output.name(name).unwrap();
        }
        if let Some(text) = recipe["attachment"].as_str() {
            output = output.attachment(text.into());
        }
        let same = variant.build_to(output, &bits_of(&runs)).as_bytes() == index.as_bytes();
        assert_eq!(same, recipe["change"].is_null(), "{variant:?} {runs:?}");
    }
}

#[test]
fn invalid_files_are_refused_at_the_step_and_for_the_reason_listed() {
    for entry in listed("invalid") {
        let (step, error) = match open(&entry, entry["several"] == true) {
            Err(error) => ("open", error),
            Ok(indexes) => {
                let outside = read(&entry["outside"]);
                let verdict =
                    check(indexes[0].view(), outside.as_deref(), 50, &mut Rng::with_seed(2));
                ("verify", verdict.expect_err(&entry.to_string()))
            }
        };
        let listed = entry["refused_by"] == step && entry["blames"] == blame(&error);
        assert!(listed, "{step} said \"{error}\" of {entry}");
    }
}

#[test]
fn the_hex_example_is_what_the_builder_writes() {
    let text = fs::read_to_string(path("FORMAT.md")).unwrap();
    let listing = text.split("## An example").nth(1).unwrap().split("```").nth(1).unwrap();
    let mut bytes = vec![0; 448];
    for mut words in listing.lines().map(str::split_whitespace) {
        let Some(Ok(offset)) = words.next().map(str::parse::<usize>) else { continue };
        for byte in &mut bytes[offset..offset + 8] {
            *byte = u8::from_str_radix(words.next().unwrap(), 16).unwrap();
        }
    }
    let index: SpiderIndex = "1101000001".chars().map(|digit| digit == '1').collect();
    assert_eq!(index.as_bytes(), bytes);
}
