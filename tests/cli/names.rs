//! Files of named indexes: picking one, listing all, and names that are odd.

use serde_json::Value;

use crate::support::*;

/// Indexes by their names and their bits. An empty name is none.
pub fn file_of(indexes: &[(&str, &str)]) -> Vec<u8> {
    let one = |&(name, spelled): &(&str, &str)| match name {
        "" => index_of(&bits(spelled)),
        _ => named(name, &bits(spelled)),
    };
    indexes.iter().flat_map(one).collect()
}

fn folder_of(indexes: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    folder.write("a", file_of(indexes));
    folder
}

const PICKERS: [&str; 4] = ["query a get 0", "export a out", "bench a", "info a"];

#[test]
fn a_name_picks_an_index_in_every_command() {
    let folder = folder_of(&[("chr1", "1101"), ("", "1"), ("chr2", "001")]);
    assert_eq!(folder.run("query a select 0 --name chr2").ok().text(), "2\n");
    assert_eq!(folder.run("export a - --format text --name chr1").ok().text(), "1101\n");
    assert_eq!(folder.run("bench a --json --name chr2").ok().json()[0]["len"], 3);
    assert!(folder.run("info a --name chr2").ok().text().contains("  name     chr2\n"));
    assert_eq!(folder.run("info a --name chr2 --json").ok().json()[0]["index"], 2);
    for command in ["info", "verify"] {
        let lines = folder.run(&format!("{command} a --json")).ok().json();
        let names: Vec<_> = lines.iter().map(|line| line.get("name").unwrap().clone()).collect();
        assert_eq!(names, ["chr1".into(), Value::Null, "chr2".into()]);
    }
    for command in PICKERS {
        folder
            .run(&format!("{command} --name 1"))
            .fails(r#"a: no index is named "1"; the file has "chr1""#);
    }
    folder.run("query a get 0").fails(r#"--name NAME, such as "chr1""#);
    folder.run("query a get 3 --name chr2").fails("a, index 2 (chr2) has 3 bits");
}

#[test]
fn a_number_that_is_another_indexs_name_is_refused() {
    let folder = folder_of(&[("1", "1"), ("2", "01"), ("X", "001"), ("3", "0001"), ("9", "")]);
    for command in PICKERS {
        for number in [1, 2, 9] {
            folder.run(&format!("{command} --index {number}")).fails(&format!("--name {number}"));
        }
    }
    for (flag, answer) in [("--name 1", "0\n"), ("--index 0", "0\n"), ("--index 3", "3\n")] {
        assert_eq!(folder.run(&format!("query a select 0 {flag}")).ok().text(), answer);
    }
    assert_eq!(folder.run("info a --json").json()[0]["name"], Value::String("1".into()));
}

#[test]
fn a_name_that_occurs_twice_is_an_error_only_when_asked_for() {
    let folder = folder_of(&[("x", "1"), ("y", "1"), ("x", "01")]);
    folder.run("verify a").ok();
    folder.run("query a get 0 --name y").ok();
    assert_eq!(folder.run("export a - --format bed --index 2").ok().text(), "x\t1\t2\n");
    for command in ["query a get 0 --name x", "export a out.bed"] {
        folder.run(command).fails("indexes 0 and 2 are both named");
    }
}

#[test]
fn info_lists_several_indexes_with_their_total() {
    let folder = folder_of(&[("chr1", &"10".repeat(600)), ("", "111"), ("chrUn_gl000220", "")]);
    let run = folder.run("info a").ok();
    let rows: Vec<Vec<_>> =
        run.text().lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows.len(), 5);
    assert_eq!(rows[0], ["index", "name", "bits", "ones", "density", "layout", "size"]);
    assert_eq!(rows[1][..6], ["0", "chr1", "1,200", "600", "50.00%", "interleaved"]);
    assert_eq!(rows[2][..5], ["1", "-", "3", "3", "100.00%"]);
    let size = indicatif::HumanBytes(folder.read("a").len() as u64);
    assert_eq!(rows[4].join(" "), format!("total 3 indexes 1,203 603 50.12% {size}"));
    assert!(run.text().lines().all(|line| line.len() == run.text().find('\n').unwrap()));
}

#[test]
fn a_hundred_thousand_indexes_are_listed_verified_and_exported() {
    const COUNT: usize = 100_000;
    let folder = Folder::new();
    let scaffold = |number| named(&format!("s{number}"), &ones_at(&[number % 7]));
    folder.write("a", (0..COUNT).flat_map(scaffold).collect::<Vec<_>>());
    let table = folder.run("info a").ok();
    assert_eq!(table.text().lines().count(), COUNT + 2);
    assert!(table.text().lines().last().unwrap().contains("100,000 indexes"));
    assert_eq!(folder.run("verify a").ok().text().matches(": ok").count(), COUNT);
    let bed =
        lines((0..COUNT).map(|number| format!("s{number}\t{}\t{}", number % 7, number % 7 + 1)));
    assert!(folder.run("export a - --format bed").ok().text() == bed);
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn a_name_stays_text_wherever_it_is_printed() {
    let name = "a\"b\\ \u{202e}\u{2028}\u{e0041}é";
    let folder = folder_of(&[(name, "01"), ("other", "1")]);
    let is_tame = |text: &str| !text.contains(['\u{202e}', '\u{2028}', '\u{e0041}']);
    for command in ["info a --json", "verify a --json"] {
        let run = folder.run(command).ok();
        assert!(is_tame(run.text()) && run.json()[0]["name"] == name, "{}", run.text());
    }
    let mut shown = vec![
        "$0 info a",
        "$0 info a --index 0",
        "$0 verify a",
        "$0 bench a --index 0",
        "$0 query a get 0 2>&1",
        "$0 query a get 5 --index 0 2>&1",
        "$0 query a get 0 --name x 2>&1",
    ];
    if cfg!(target_os = "linux") {
        shown.push(r#"script -qec "'$0' export a - --format bed" /dev/null"#);
    }
    for script in shown {
        let run = folder.shell(script);
        assert!(
            is_tame(run.text()) && run.text().contains(r"\u{202e}"),
            "{script}: {}",
            run.text()
        );
    }
    let bed = folder.run("export a - --format bed").ok();
    assert_eq!(bed.text(), format!("{name}\t1\t2\nother\t0\t1\n"));
}

#[test]
fn bed_holds_the_named_indexes_and_drops_none_in_silence() {
    let folder = folder_of(&[("chr2", "1101"), ("", "1"), ("chrM", "00"), ("1", "011")]);
    folder.run("export a out.BED").ends(0, "1 of 4 indexes").ends(0, "--genome");
    assert_eq!(folder.read("out.BED"), b"chr2\t0\t2\nchr2\t3\t4\n1\t1\t3\n");
    assert_eq!(folder.run("export a - --format bed --name 1").ok().text(), "1\t1\t3\n");
    folder_of(&[("", "1")]).run("export a out.bed").fails("--format intervals");
    for comment in ["#1", "track", "browser x"] {
        folder_of(&[("x", "1"), (comment, "1")]).run("export a out.bed").fails("skip a line");
    }
}

#[test]
fn a_wavelet_matrix_is_verified_whole_and_queried_only_by_level() {
    let folder = Folder::new();
    for (name, values) in [("flat", &[7, 9, 7][..]), ("deep", &[2, 7, 1, 7, 6, 3])] {
        let matrix = spider_index::WaveletMatrix::new(values).unwrap();
        matrix.save(folder.path(name)).unwrap();
        for command in ["query _ rank 1", "query _ rank", "bench _", "export _ -"] {
            folder.run(&command.replace('_', name)).fails("wavelet query");
        }
        folder.run(&format!("query {name} rank 1 --name wavelet-0")).ok();
        let verified = folder.run(&format!("verify {name}")).ok();
        assert_eq!(verified.text().lines().count(), matrix.levels().len());
        folder.write("top", matrix.levels()[0].as_bytes());
    }
    folder.run("verify top").fails("top: the wavelet matrix is not whole");
}
