//! Files written by the real tools, each with the result that it must give.

use crate::support::{Folder, bits, build_piped, case, gzip, index_of};

struct Case {
    file: String,
    flags: String,
    /// A part of the message, if the file must be refused.
    error: Option<String>,
}

fn cases() -> (Vec<Case>, Vec<bool>) {
    let text = |name| String::from_utf8(case(name)).unwrap();
    let table = text("cases.tsv");
    let rows = table.lines().filter(|line| !line.starts_with('#')).skip(1).map(|row| {
        let [file, flags, result] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let error = (result != "same").then(|| result.strip_prefix("error:").unwrap().to_owned());
        Case { file: file.into(), flags: flags.into(), error }
    });
    let cases: Vec<_> = rows.collect();
    assert_eq!(cases.len(), 40);
    (cases, bits(&text("expected.txt")))
}

fn check(name: impl Fn(&str) -> String, content: impl Fn(&[u8]) -> Vec<u8>) {
    let (cases, expected) = cases();
    for Case { file, flags, error } in cases {
        let (folder, name) = (Folder::new(), name(&file));
        folder.write(&name, content(&case(&file)));
        let run = folder.run(&format!("build {name} out {flags}"));
        if let Some(message) = error {
            run.fails(&message).fails(&name);
            assert_eq!(folder.names(), [name]);
        } else {
            run.ok();
            assert!(folder.read("out") == index_of(&expected), "{name} {flags}");
        }
    }
}

#[test]
fn every_case_gives_its_result() {
    check(str::to_owned, <[u8]>::to_vec);
}

#[test]
fn every_case_gives_its_result_when_gzipped_and_named_in_capitals() {
    check(|name| format!("{name}.gz").to_uppercase(), gzip);
}

#[test]
fn every_readable_case_is_read_from_a_pipe() {
    let (cases, expected) = cases();
    for Case { file, mut flags, .. } in cases.into_iter().filter(|case| case.error.is_none()) {
        if let Some((_, format @ ("sdsl" | "roaring"))) = file.rsplit_once('.') {
            flags += &format!(" --format {format}");
        }
        build_piped(case(&file), &flags).gives(&expected);
    }
}
