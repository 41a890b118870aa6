//! Stores the files of the structures that are not bits, each kind in a folder with a manifest.

use std::fs;

use serde_json::{Value, json};
use spider_index::Result;

use super::{blame, path};

/// Checks that a stored file has these bytes. One that has been published is never rewritten.
pub fn stored(name: &str, bytes: &[u8]) {
    let path = path(name);
    if (name.ends_with("manifest.json") || !path.exists())
        && std::env::var_os("SPIDER_WRITE_SPEC").is_some()
    {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
    }
    assert!(fs::read(path).expect(name) == bytes, "{name} differs");
}

/// Likewise for the lists of the valid and the invalid files of a folder.
pub fn store_manifest(folder: &str, lists: [Vec<Value>; 2]) {
    // The order of keys in a `Value` depends on cargo's features.
    let [valid, invalid] = lists.map(|mut list| {
        list.iter_mut().for_each(Value::sort_all_objects);
        Vec::from_iter(list.iter().map(|entry| format!("  {entry}"))).join(",\n")
    });
    let manifest = format!("{{\"valid\": [\n{valid}\n],\n\"invalid\": [\n{invalid}\n]}}\n");
    stored(&format!("{folder}/manifest.json"), manifest.as_bytes());
}

/// Stores an invalid file, checks the step that refuses it and what that blames, and gives its entry.
pub fn refused<T>(
    folder: &str,
    (name, bytes, step, blames): (&str, Vec<u8>, &str, &str),
    check: impl FnOnce(Vec<u8>) -> Result<Result<T>>,
) -> Value {
    let file = format!("invalid/{name}.spdr");
    stored(&format!("{folder}/{file}"), &bytes);
    let (found, error) = match check(bytes) {
        Ok(verdict) => ("verify", verdict.err().expect(&file)),
        Err(error) => ("open", error),
    };
    assert_eq!((found, blame(&error)), (step, blames), "{file}: {error}");
    json!({"file": file, "refused_by": step, "blames": blames})
}
