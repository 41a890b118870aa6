//! The files of format 1.0, against the manifest that was released with them.

use std::fs;
use std::path::Path;

use serde_json::Value;
use spider_index::{Kernel, OpenOptions, Result, SpiderIndex};

fn listed(which: &str) -> Vec<Value> {
    let manifest: Value = serde_json::from_str(include_str!("manifest-1.0.json")).unwrap();
    manifest[which].as_array().unwrap().clone()
}

fn open(entry: &Value, several: bool, kernel: Kernel) -> Result<Vec<SpiderIndex>> {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec");
    let read = |key: &str| entry[key].as_str().map(|name| fs::read(spec.join(name)).unwrap());
    let options = read("outside").into_iter().fold(OpenOptions::new(), OpenOptions::bits);
    let (options, file) = (options.kernel(kernel), read("file").unwrap());
    if several { options.all_from_bytes(file, 0) } else { Ok(vec![options.from_bytes(file)?]) }
}

#[test]
fn valid_files_open_verify_and_answer_as_they_did() {
    let kernels = Kernel::ALL.iter().filter(|kernel| kernel.is_available());
    for (entry, &kernel) in
        listed("valid").iter().flat_map(|e| kernels.clone().map(move |k| (e, k)))
    {
        let recipes = entry["indexes"].as_array().unwrap();
        let indexes = open(entry, recipes.len() > 1, kernel).unwrap();
        assert_eq!(indexes.len(), recipes.len());
        for (index, recipe) in indexes.iter().zip(recipes) {
            index.verify().unwrap();
            assert_eq!(index.info().layout.name(), recipe["layout"]);
            assert_eq!(index.info().select_levels, recipe["select_levels"]);
            for (query, pairs) in recipe["answers"].as_object().unwrap() {
                for pair in pairs.as_array().unwrap() {
                    let number = pair[0].as_u64().unwrap();
                    let found = match query.as_str() {
                        "get" => index.get(number).map(u64::from),
                        "rank1" => Some(index.rank1(number)),
                        "rank0" => Some(index.rank0(number)),
                        "select1" => index.select1(number),
                        _ => index.select0(number),
                    };
                    assert_eq!(found, pair[1].as_u64(), "{query} {number} in {}", entry["file"]);
                }
            }
        }
    }
}

#[test]
fn invalid_files_are_refused_at_the_same_step() {
    for entry in listed("invalid") {
        let step = match open(&entry, entry["several"] == true, Kernel::best()) {
            Err(_) => "open",
            Ok(indexes) if indexes[0].verify().is_err() => "verify",
            Ok(_) => "nothing",
        };
        assert_eq!(step, entry["refused_by"], "{}", entry["file"]);
    }
}
