//! Writes out the two catalogues as the files of `spec/` and their manifest.

use std::collections::BTreeMap;

use serde_json::json;

use super::{invalid, valid};
use crate::model::image::{bits_of, outside_bytes};
use crate::model::truth::Truth;

/// Contents by path under `spec/`.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn generate() -> Files {
    let mut files = Files::new();
    let mut entries = [Vec::new(), Vec::new()];
    for (name, indexes) in valid::files() {
        let file = format!("valid/{name}.spdr");
        files.insert(file.clone(), indexes.iter().flat_map(|index| index.bytes.clone()).collect());
        let outside = indexes.iter().find_map(|index| {
            Some(outside_bytes(&Truth::new(&bits_of(index.runs)), index.variant.sidecar?))
        });
        let outside = json!(outside.map(|bytes| share(&mut files, &file, bytes)));
        let indexes = indexes.iter().map(describe).collect::<Vec<_>>().join(", ");
        entries[0].push(format!(
            "  {{\"file\": \"{file}\", \"outside\": {outside}, \"indexes\": [{indexes}]}}"
        ));
    }
    for case in invalid::files() {
        let file = format!("invalid/{}.spdr", case.name);
        let outside = json!(case.outside.map(|bytes| share(&mut files, &file, bytes)));
        entries[1].push(format!(
            "  {{\"file\": \"{file}\", \"outside\": {outside}, \"several\": {},\n   \
             \"refused_by\": \"{}\", \"blames\": \"{}\", \"reason\": {}}}",
            case.several,
            case.refused_by,
            case.blames,
            json!(case.reason),
        ));
        files.insert(file, case.bytes);
    }
    let [valid, invalid] = entries.map(|entries| entries.join(",\n"));
    let manifest = format!("{{\"valid\": [\n{valid}\n],\n\"invalid\": [\n{invalid}\n]}}\n");
    files.insert("manifest.json".into(), manifest.into_bytes());
    files
}

/// The path of a file of outside bytes, which is named after the first index to need it.
fn share(files: &mut Files, index: &str, bytes: Vec<u8>) -> String {
    let same = files.iter().find(|(path, other)| path.ends_with(".bits") && **other == bytes);
    let path = same.map_or(index.replace(".spdr", ".bits"), |(path, _)| path.clone());
    files.insert(path.clone(), bytes);
    path
}

fn describe(index: &valid::Index) -> String {
    let (truth, variant) = (Truth::new(&bits_of(index.runs)), index.variant);
    let positions = queries(truth.len, &[496, 512, 63_488, 65_536]);
    let get: Vec<_> = positions.iter().map(|&at| (at, truth.get(at).map(u8::from))).collect();
    let rank = |bit| json!(Vec::from_iter(positions.iter().map(|&at| (at, truth.rank(bit, at)))));
    let select = |bit| {
        let edges = [2048, truth.rank(bit, 63_488), truth.rank(bit, 65_536)];
        let ranks = queries(truth.count(bit), &edges);
        json!(Vec::from_iter(ranks.into_iter().map(|rank| (rank, truth.select(bit, rank)))))
    };
    let label = |(key, text): (_, Option<_>)| Some(format!(" \"{key}\": {},", json!(text?)));
    let labels: String =
        ["name", "attachment"].into_iter().zip(index.labels).filter_map(label).collect();
    format!(
        r#"{{
    "runs": {}, "len": {}, "ones": {},
    "layout": "{}", "select_levels": {}, "select0": {}, "sidecar_offset": {},{labels}
    "change": {},
    "answers": {{
      "get": {},
      "rank1": {},
      "rank0": {},
      "select1": {},
      "select0": {}
  }}}}"#,
        json!(index.runs),
        truth.len,
        truth.count(true),
        variant.layout.name(),
        variant.levels,
        variant.select0,
        json!(variant.sidecar),
        json!(index.change),
        json!(get),
        rank(true),
        rank(false),
        select(true),
        select(false),
    )
}

/// Both sides of each edge and of `limit`, and a spread of values between.
fn queries(limit: u64, edges: &[u64]) -> Vec<u64> {
    let sides = edges.iter().chain([&limit]).flat_map(|&edge| [edge.saturating_sub(1), edge]);
    let mut all: Vec<u64> = sides.chain((0..7).map(|part| limit * part / 7)).collect();
    all.retain(|&value| value <= limit);
    all.push(limit + 1);
    all.sort_unstable();
    all.dedup();
    all
}
