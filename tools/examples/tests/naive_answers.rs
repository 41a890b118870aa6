//! Each example against the answer of a plain scan.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use spider_index_examples::fm_index::FmIndex;

const LINES: &str = env!("CARGO_BIN_EXE_lines");
const FM_INDEX: &str = env!("CARGO_BIN_EXE_fm-index");

/// Real text, random bytes that pass a superblock, and the odd cases.
fn texts() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut texts = vec![
        include_bytes!("../../../spec/FORMAT.md").to_vec(),
        (0..150_000).map(|_| random.u8(..)).collect(),
        (0..5_000).map(|_| b"\0\n\xff"[random.usize(..3)]).collect(),
    ];
    let odd = ["", "a", "\n", "\n\nlast", "one\r\ntwo\r\n", "aaaaaaaa", "mississippi"];
    texts.extend(odd.map(Vec::from));
    texts
}

/// The standard output of a success, or the standard error of a failure.
fn run(program: &str, folder: &Path, arguments: &str) -> Result<Vec<u8>, String> {
    let mut command = Command::new(program);
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    match output.status.code() {
        Some(0) => Ok(output.stdout),
        Some(1) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{output:?}"),
    }
}

#[test]
fn lines_prints_every_line() {
    let folder = tempfile::tempdir().unwrap();
    let lines = |arguments: &str| run(LINES, folder.path(), arguments);
    for text in texts() {
        fs::write(folder.path().join("text"), &text).unwrap();
        lines("build text").unwrap();
        let naive: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
        if !naive.is_empty() {
            let backwards: Vec<_> = (1..=naive.len()).rev().map(|n| n.to_string()).collect();
            let printed = lines(&format!("print text {}", backwards.join(" "))).unwrap();
            assert!(printed.iter().eq(naive.iter().rev().copied().flatten()));
        }
        for wrong in ["0", "x", &(naive.len() + 1).to_string()] {
            let error = lines(&format!("print text {wrong}")).unwrap_err();
            assert!(error.contains(&format!("has {} lines", naive.len())), "{error}");
        }
    }
}

#[test]
fn lines_refuses_a_missing_or_stale_index() {
    let folder = tempfile::tempdir().unwrap();
    let lines = |arguments| run(LINES, folder.path(), arguments);
    fs::write(folder.path().join("text"), "one\n").unwrap();
    assert!(lines("print text 1").unwrap_err().contains("lines build text"));
    lines("build text").unwrap();
    fs::write(folder.path().join("text"), "zero\none\n").unwrap();
    assert!(lines("print text 1").unwrap_err().contains("has changed"));
}

#[test]
fn the_fm_index_counts_as_a_scan_does() {
    let mut random = fastrand::Rng::with_seed(2);
    for text in texts() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("fm");
        FmIndex::build(&text, &path).unwrap();
        // SAFETY: the test's own file.
        let index = unsafe { FmIndex::open(&path) }.unwrap();

        let mut patterns = vec![vec![], text.clone(), [&text[..], b"a"].concat()];
        for round in 0..100 {
            let start = random.usize(..=text.len());
            let mut pattern: Vec<u8> = text[start..].iter().take(1 + round % 9).copied().collect();
            pattern.extend((round % 4 == 0).then(|| random.u8(..)));
            patterns.push(pattern);
        }
        let scan = |pattern: &Vec<u8>| {
            (0..=text.len()).filter(|&at| text[at..].starts_with(pattern)).count() as u64
        };
        let naive: Vec<u64> = patterns.iter().map(scan).collect();
        assert_eq!(Vec::from_iter(patterns.iter().map(|pattern| index.count(pattern))), naive);
        assert_eq!(index.count_all(&patterns), naive);
        // More than go together at once.
        let many: Vec<&Vec<u8>> = patterns[3..].iter().cycle().take(2500).collect();
        assert_eq!(index.count_all(&many), naive[3..].repeat(25));
    }
}

#[test]
fn the_fm_index_command_counts_and_keeps_its_text() {
    let folder = tempfile::tempdir().unwrap();
    let fm_index = |arguments| run(FM_INDEX, folder.path(), arguments);
    fs::write(folder.path().join("text"), "mississippi").unwrap();
    assert!(fm_index("build text ./text").unwrap_err().contains("another file"));
    assert!(fm_index("count text ssi").unwrap_err().contains("text: not an FM-index"));
    fm_index("build text fm").unwrap();
    assert_eq!(fm_index("count fm issi i x").unwrap(), b"2\n4\n0\n");

    fs::write(folder.path().join("patterns"), "issi\nppi\n").unwrap();
    let mut command = Command::new(FM_INDEX);
    command.stdin(File::open(folder.path().join("patterns")).unwrap());
    let output = command.current_dir(&folder).args(["count", "fm"]).output().unwrap();
    assert_eq!(output.stdout, b"2\n1\n");
    assert!(fm_index("build fm text").unwrap_err().contains("would be lost"));
}
