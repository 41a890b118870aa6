//! Whole command lines of the shell, each with the result that it must give.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::*;

const PRELUDE: &str = r#"cp -R "$CASES"/. . && PATH=$(dirname "$0"):$PATH
si() { spider-index "$@"; }
bed() { spider-index export "$1" - --format bed; }
"#;

#[test]
fn every_command_gives_its_result() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/cases/commands");
    let table = String::from_utf8(case("commands/cases.tsv")).unwrap();
    let rows: Vec<_> = table.lines().skip(3).map(|row| row.split_once('\t').unwrap()).collect();
    assert_eq!(rows.len(), 35);
    let mut failures = Vec::new();
    for (line, results) in rows {
        let needs_parquet = line.contains("parquet") || line.contains("parts");
        if needs_parquet && !cfg!(feature = "parquet") {
            continue;
        }
        let (folder, mut bash) = (Folder::new(), Command::new("bash"));
        bash.args(["-c", &format!("{PRELUDE}{line}"), PROGRAM]).env("CASES", &cases);
        bash.current_dir(folder.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let run = Run::of(bash, b"");
        let says = |label: &str, part: &str| {
            run.stderr
                .lines()
                .any(|line| line.split_once(label).is_some_and(|(_, said)| said.contains(part)))
        };
        let holds = |result: &str| match result.split_once(':').unwrap() {
            ("out", text) => {
                run.status == Some(0) && run.text().split_whitespace().eq(text.split(' '))
            }
            ("note", part) => run.status == Some(0) && says("note: ", part),
            ("error", part) => matches!(run.status, Some(1 | 2)) && says("error: ", part),
            _ => panic!("{result}"),
        };
        if !results.split('|').any(|all| all.split('&').all(holds)) {
            failures.push(format!("{line}\nwanted {results}, got {}{}", run.text(), run.stderr));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
