//! `build --by-value`: one index for each value of a column.

use spider_index::IndexFile;

use crate::support::*;

/// Checks the indexes against the rows, in which an empty text is no value.
#[track_caller]
fn holds(run: Run, rows: &[&str]) -> Run {
    let run = run.ok();
    let file = IndexFile::from_bytes(run.stdout.clone()).unwrap();
    let mut names: Vec<&str> = Vec::new();
    for &row in rows.iter().filter(|row| !row.is_empty()) {
        names.extend((!names.contains(&row)).then_some(row));
    }
    assert_eq!(Vec::from_iter((0..file.len()).filter_map(|at| file.name(at))), names);
    for name in names {
        let index = file.named(name).unwrap();
        let bits: Vec<bool> = rows.iter().map(|&row| row == name).collect();
        let place = spider_index::Output::memory().name(name).unwrap();
        let fill = |builder: &mut spider_index::Builder| {
            builder.push_bits(&pack(&bits), 0..bits.len() as u64).unwrap()
        };
        assert!(index.as_bytes() == index_by("auto", place, fill), "{name}");
        assert!(index.iter_bits(..).eq(rows.iter().map(|&row| row == name)), "{name}");
    }
    assert_eq!(run.stderr.contains("without a value"), rows.contains(&""), "{}", run.stderr);
    run
}

const FLAGS: &str = "--by-value --column land";

#[test]
fn a_table_gives_the_same_indexes_however_it_was_saved() {
    let rows = ["NA", "#1", "", "Côte d'Ivoire", "NA", "total", "007"];
    let plain = "id,land,x\n1,NA,\n2,#1,\n3,,\n4,Côte d'Ivoire,\n5,NA,\n6,total,\n7,007,\n";
    let padded = plain.replace(',', " | ").replacen('\n', "\n---+------+--\n", 1);
    let quoted = plain.lines().map(|line| format!("\"{}\"", line.replace(',', "\",\"")));
    let expected = holds(build("a.csv", plain, FLAGS), &rows).stdout;
    for content in [
        plain.replace('\n', "\r\n").into(),
        plain.replace('\n', "\r").into(),
        plain.trim_end().into(),
        plain.replace("\n3", "\n  \n3").into(),
        plain.replace(',', "\t").into(),
        format!("\u{feff}sep=;\n{}\n\n", plain.replace(',', ";")).into(),
        format!("Visits, by month\n\n{plain}").into(),
        plain.replace(",\n", &format!(",\"a,\n\"\"b{}\"\n", "c".repeat(9000))).into(),
        padded.into(),
        lines(quoted).into(),
        utf16(&format!("\u{feff}{plain}"), u16::to_le_bytes),
        gzip(plain.as_bytes()),
    ] {
        assert!(holds(build("a.csv", &content, FLAGS), &rows).stdout == expected);
        assert!(holds(build_piped(&content, FLAGS), &rows).stdout == expected);
    }
    holds(build("a.csv", plain, "--by-value --column 2 --header"), &rows);
    holds(
        build("a.csv", plain, "--by-value --column 2 --no-header"),
        &[&["land"], &rows[..]].concat(),
    );
}

#[test]
fn a_lone_column_has_a_value_on_each_line() {
    let rows = ["a, b", "", "say \"x\"", " a", "a, b"];
    holds(build("a.txt", "land\na, b\n\n\"say \"\"x\"\"\"\n a\n\"a, b\"\n", FLAGS), &rows);
    holds(build_piped("x\ny\nx\n", "--by-value --no-header"), &["x", "y", "x"]);
    holds(build_piped("id  land\n1   x\n2 \"y z\"\n", FLAGS), &["x", "y z"]);
    holds(build("a.npy", npy("<u2", "3,", &[7, 0, 0, 1, 7, 0]), "--by-value"), &["7", "256", "7"]);
}

#[test]
fn the_layout_is_auto_unless_it_is_given() {
    let folder = Folder::new();
    let rows = (0..30_000).map(|at| if at % 1000 == 0 { 2 } else { at % 2 });
    folder.write("a.csv", format!("land\n{}", lines(rows)));
    for (flags, expected) in
        [("", ["sparse", "interleaved", "interleaved"]), ("--layout runs", ["runs"; 3])]
    {
        folder.run(&format!("build a.csv a {FLAGS} {flags}")).ends(0, "3 indexes");
        let found = folder.run("info a --json").ok().json();
        assert_eq!(Vec::from_iter(found.iter().map(|info| &info["layout"])), expected);
    }
    assert_eq!(folder.run("query a --name 2 select 29").ok().text(), "29000\n");
}

#[test]
fn a_mistake_gets_its_place_and_leaves_nothing() {
    let long = format!("land\n{}\n", "x".repeat(5000));
    for (content, flags, status, message) in [
        (
            "id,land\n1,a\n2,\"b\nc\"\n",
            FLAGS,
            1,
            "a.csv: line 3: row 1, counted from 0: 'b\\nc' cannot name",
        ),
        (&long, FLAGS, 1, "line 2: 'xxx"),
        ("id,land\n1,a\n2\n", FLAGS, 1, "line 3: this row has 1 cell where the table has 2"),
        ("id,land\n1,a,b\n", FLAGS, 1, "line 2: this row has 3 cells"),
        ("id,land\n1,\"a\n", FLAGS, 1, "never closed"),
        ("\"land\"\n\"1\" \"a\"\n", FLAGS, 1, "line 2: '\"1\" \"a\"' is badly quoted"),
        ("id,place\n1,a\n", FLAGS, 1, "no column is named 'land'"),
        ("land,land\n1,a\n", FLAGS, 1, "several columns"),
        ("id,land\n1,\n", FLAGS, 1, "a.csv: no row has a value"),
        ("", FLAGS, 1, "no row has a value"),
        ("id,land\n1,a\n", "--by-value --column 2", 1, "--header or --no-header"),
        ("id,land\n1,a\n", "--by-value --column 3 --header", 1, "no column 3"),
        ("id,land\n1,a\n", "--by-value --header", 1, "--column"),
        ("land\na\n", "--by-value --column land --len 9", 2, "--len"),
        ("land\na\n", "--by-value --column land --nulls 0", 2, "--nulls"),
        ("land\na\n", "--by-value --column land --name x", 2, "--name"),
        ("land\na\n", "--by-value --format bed", 2, "--by-value"),
        ("land\na\n", "--by-value --sidecar", 2, "--sidecar"),
    ] {
        let folder = Folder::new();
        folder.write("a.csv", content);
        folder.run(&format!("build a.csv out {flags}")).ends(status, message);
        assert_eq!(folder.names(), ["a.csv"]);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_gives_what_its_csv_does() {
    let parquet = holds(
        build("a", case("commands/tokens.parquet"), "--by-value --column tok"),
        &["5", "7", "9"],
    );
    assert!(
        build("a.csv", case("commands/tokens.csv"), "--by-value --column tok").ok().stdout
            == parquet.stdout
    );
}

#[test]
fn combine_picks_a_value_of_each_column() {
    let folder = Folder::new();
    folder.write("t.csv", "land,code\nPE,500\nNO,500\nJP,500\nPE,200\n");
    folder.run("build t.csv land --column land --by-value").ok();
    folder.run("build t.csv code --column code --by-value").ok();
    folder.run("combine and land code --count").fails("pick with --name");
    folder.run("combine and land code - --name PE --name 500").gives(&bits("1000"));
    folder.run("combine or land land either --name PE --name JP").ok();
    folder.run("combine and either code - --name 500").gives(&bits("1010"));
    folder.run("combine or land --name PE --name JP --output -").gives(&bits("1011"));
    assert_eq!(folder.run("combine minus land --name JP --name PE --count").ok().text(), "1\n");
    folder.run("combine not land - --name PE").gives(&bits("0110"));
    folder.run("combine and land code --name PE --count").fails("code");
    folder.run("combine not either - --name PE").fails("more --name than files");
}
