//! The files of format 1.1 and of the wavelet matrix, against the manifests released with them.

use std::fs;
use std::path::Path;

use serde_json::Value;
use spider_index::{IndexFile, Kernel, OpenOptions, Result, SpiderIndex, WaveletMatrix};

const INDEXES: &str = include_str!("manifest-1.1.json");
const MATRICES: &str = include_str!("manifest-wavelet.json");

fn listed(manifest: &str, which: &str) -> Vec<Value> {
    serde_json::from_str::<Value>(manifest).unwrap()[which].as_array().unwrap().clone()
}

fn read(folder: &str, name: &Value) -> Option<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    name.as_str().map(|name| fs::read(folder.join(name)).unwrap())
}

fn kernels() -> impl Iterator<Item = Kernel> {
    Kernel::ALL.iter().copied().filter(|kernel| kernel.is_available())
}

fn open(entry: &Value, several: bool, kernel: Kernel) -> Result<Vec<SpiderIndex>> {
    let options =
        read("spec", &entry["outside"]).into_iter().fold(OpenOptions::new(), OpenOptions::bits);
    let (options, file) = (options.kernel(kernel), read("spec", &entry["file"]).unwrap());
    if several { options.all_from_bytes(file, 0) } else { Ok(vec![options.from_bytes(file)?]) }
}

fn open_matrix(entry: &Value, kernel: Kernel) -> Result<WaveletMatrix> {
    let bytes = read("spec/wavelet", &entry["file"]).unwrap();
    let file: IndexFile = OpenOptions::new().kernel(kernel).file_from_bytes(bytes, 0)?;
    WaveletMatrix::from_file(&file)
}

/// Each row of `answers` holds the arguments of a query, and then its answer.
fn check(answers: &Value, file: &Value, ask: impl Fn(&str, &[u64]) -> Option<u64>) {
    for (query, rows) in answers.as_object().unwrap() {
        for row in rows.as_array().unwrap() {
            let (answer, numbers) = row.as_array().unwrap().split_last().unwrap();
            let numbers = Vec::from_iter(numbers.iter().map(|number| number.as_u64().unwrap()));
            assert_eq!(ask(query, &numbers), answer.as_u64(), "{query} {numbers:?} in {file}");
        }
    }
}

#[test]
fn valid_files_open_verify_and_answer_as_they_did() {
    for entry in listed(INDEXES, "valid") {
        let recipes = entry["indexes"].as_array().unwrap();
        for kernel in kernels() {
            let indexes = open(&entry, recipes.len() > 1, kernel).unwrap();
            assert_eq!(indexes.len(), recipes.len());
            for (index, recipe) in indexes.iter().zip(recipes) {
                index.verify().unwrap();
                let info = index.info();
                assert_eq!(info.layout.name(), recipe["layout"]);
                assert_eq!(info.select_levels, recipe["select_levels"]);
                assert_eq!(info.select0, recipe["select0"]);
                assert_eq!(info.sidecar_offset, recipe["sidecar_offset"].as_u64());
                assert_eq!(index.len(), recipe["len"]);
                assert_eq!(index.count_ones(), recipe["ones"]);
                assert_eq!(index.name(), recipe["name"].as_str());
                assert_eq!(index.attachment(), recipe["attachment"].as_str().map(str::as_bytes));
                check(&recipe["answers"], &entry["file"], |query, numbers| match query {
                    "get" => index.get(numbers[0]).map(u64::from),
                    "rank1" => Some(index.rank1(numbers[0])),
                    "rank0" => Some(index.rank0(numbers[0])),
                    "select1" => index.select1(numbers[0]),
                    _ => index.select0(numbers[0]),
                });
            }
        }
    }
}

#[test]
fn valid_matrices_open_verify_and_answer_as_they_did() {
    for entry in listed(MATRICES, "valid") {
        for kernel in kernels() {
            let matrix = open_matrix(&entry, kernel).unwrap();
            matrix.verify().unwrap();
            assert_eq!(matrix.levels().len(), entry["levels"]);
            check(&entry["answers"], &entry["file"], |query, n| match query {
                "get" => matrix.get(n[0]),
                "rank" => Some(matrix.rank(n[0], n[1])),
                "select" => matrix.select(n[0], n[1]),
                "count" => Some(matrix.count(n[0]..n[1], n[2]..n[3])),
                _ => matrix.quantile(n[0]..n[1], n[2]),
            });
        }
    }
}

#[test]
fn invalid_files_are_refused_at_the_same_step() {
    let step = |verdict: Result<Result<()>>| match verdict {
        Err(_) => "open",
        Ok(Err(_)) => "verify",
        Ok(Ok(())) => "nothing",
    };
    for entry in listed(INDEXES, "invalid") {
        let opened = open(&entry, entry["several"] == true, Kernel::best());
        let verdict = opened.map(|indexes| indexes[0].verify());
        assert_eq!(step(verdict), entry["refused_by"], "{}", entry["file"]);
    }
    for entry in listed(MATRICES, "invalid") {
        let verdict = open_matrix(&entry, Kernel::best()).map(|matrix| matrix.verify());
        assert_eq!(step(verdict), entry["refused_by"], "{}", entry["file"]);
    }
}
