//! The commands on damaged files: an answer or an error, and never a crash.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use spider_index::Kernel;

use super::{LONG, in_each_variant};
use crate::model::garbage::{STYLES, scramble};
use crate::spec::{listed, path};

const QUERIES: [&str; 7] = ["get", "rank1", "rank0", "select1", "select0", "next1", "prev1"];

/// The output, or the message of a clean failure.
fn run(args: &[&str], file: &Path, bits: Option<&Path>, input: Stdio) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_spider-index"));
    command.arg(args[0]).arg(file).args(&args[1..]).stdin(input);
    command.args(bits.into_iter().flat_map(|bits| [Path::new("--bits"), bits]));
    let output = command.output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|s| String::from_utf8_lossy(&s).into());
    match output.status.code() {
        Some(0) => Ok(out),
        Some(1) => Err(error),
        _ => panic!("{command:?}: {}: {error}", output.status),
    }
}

#[test]
fn every_invalid_file_gets_an_answer_or_an_error_that_names_it() {
    // The commands take any number of indexes in a file.
    for entry in listed("invalid").iter().filter(|e| e["file"] != "invalid/two-for-one.spdr") {
        let name = entry["file"].as_str().unwrap();
        let (file, bits) = (path(name), entry["outside"].as_str().map(path));
        let run = |args: &[&str]| run(args, &file, bits.as_deref(), Stdio::null());
        for args in [&["verify"][..], &["export", "-"]] {
            let error = run(args).expect_err(name);
            assert!(error.contains(name) || error.contains(".bits"), "{name}: {error}");
        }
        for query in ["rank1", "select1"] {
            let is_tiny = crate::model::wire::ONES.get(&fs::read(&file).unwrap()) <= 300;
            let answers = run(&["query", query, "0", if is_tiny { "1" } else { "300" }]);
            let expected = (entry["refused_by"] == "verify").then_some(2);
            assert_eq!(answers.ok().map(|answers| answers.lines().count()), expected, "{name}");
        }
        let info = run(&["info"]);
        assert!(info.is_ok() || entry["refused_by"] == "open", "{name}: {info:?}");
    }
}

#[test]
fn query_answers_in_range_whatever_the_sections_hold() {
    let folder = tempfile::tempdir().unwrap();
    let [file, bits, numbers] = ["index", "bits", "numbers"].map(|name| folder.path().join(name));
    let mut styles = (0..STYLES).cycle();
    in_each_variant(LONG, |base, random| {
        let (len, ones) = base.image.claimed;
        let bits = base.outside.as_ref().map(|outside| fs::write(&bits, outside).map(|()| &*bits));
        let bits = bits.transpose().unwrap();
        for kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
            let damaged = base.image.encode_with(|image| {
                for (part, style) in image.parts.iter_mut().zip(&mut styles) {
                    scramble(part.kind, &mut part.data, len, style, random.usize(1..4), random);
                }
            });
            fs::write(&file, damaged).unwrap();
            let run = |args: &[&str], input| {
                run(&[args, &["--kernel", kernel.name()]].concat(), &file, bits, input)
            };
            for (query, limit) in
                QUERIES.into_iter().zip([len, len, len, ones, len - ones, len, len])
            {
                let lines: Vec<_> = (0..300).map(|_| random.u64(..limit).to_string()).collect();
                fs::write(&numbers, lines.join("\n")).unwrap();
                let answers = run(&["query", query], File::open(&numbers).unwrap().into()).unwrap();
                let in_range = |line: &&str| *line == "none" || line.parse::<u64>().unwrap() <= len;
                assert_eq!(answers.lines().filter(in_range).count(), lines.len(), "{query}");
            }
            run(&["info"], Stdio::null()).unwrap();
            run(&["export", "-", "--no-verify", "--format", "positions"], Stdio::null()).unwrap();
            assert!(run(&["verify"], Stdio::null()).unwrap_err().contains("damaged"));
        }
    });
}
