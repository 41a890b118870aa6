//! Titles and comments are skipped, and rows that only look like them are not.

use crate::support::*;

#[test]
fn a_row_that_starts_with_a_hash_is_data() {
    for table in [
        "color,f\n#ff0000,1\n#00ff00,1\nred,0\n",
        "id,f\n# a comment, 1\n#1,1\n#2,1\n#3,0\n",
        "id\tf\n\n#1\t1\n#2\t1\n#3\t0\n",
        "id f\n#a 1\n#b 1\nc 0\n",
        "id,f\n#made by me\n1,1\n2,1\n3,0\n",
    ] {
        build("a.csv", table, "--column f").gives(&bits("110"));
        build_piped(table, "--column 2").gives(&bits("110"));
    }
    build("a.csv", "#a,1\n#b,1\nc,0\n", "--column 2").gives(&bits("110"));
    build("a.csv", "#rows,1\nid,f\nc,0\n", "--column 2").gives(&bits("0"));
    build("a.csv", "tag,pos\n#rust,5\n#go,9\nc,12\n", "--column pos --format positions")
        .gives(&ones_at(&[5, 9, 12]));
    build("a.csv", "f\n# a comment\n1\n0\n", "").gives(&bits("10"));
}

#[test]
fn a_bad_first_row_is_an_error_and_not_a_title() {
    for cell in ["#NV", "####", "#11", "yes", "foo", "x\ny"] {
        for flags in ["--format text", "--format positions", "--header", "--column 1", "--column f"]
        {
            for name in ["a.csv", "a.txt"] {
                build(name, format!("f\n{cell}\n1\n0\n"), flags).fails("line 2");
            }
        }
    }
    build("a.txt", "f\nyes\n1\n0\n", "").fails("line 2");
    build("a.csv", "f\nnot sure\n1\n0\n", "").fails("line 2");
    build("a.csv", "is valid\nyes\n1\n0\n", "").fails("line 2");
    for (table, line) in [
        ("id,f\na,unknown\nb,1\nc,0\n", "line 2"),
        ("id,f\na,foo\nb,bar\nc,0\n", "line 2"),
        ("id,f\na\nc,0\n", "line 2"),
        ("e,f\nyes,no\n1,0\n", "line 2"),
        ("id f\n1 foo\n2 0\n", "line 2"),
        ("Survey\n\nid;f\na;foo\nc;0\n", "line 4"),
        ("1,foo\n2,0\n", "line 1"),
    ] {
        build("a.csv", table, "--column 2").fails(line);
    }
}

#[test]
fn titles_and_units_around_a_header_are_skipped() {
    for top in [
        "Survey\n\nf",
        "Survey\n======\nf",
        "My survey\nf",
        "Survey\nSecond wave\nf",
        "f\n(on or off)",
        "f\nbool",
    ] {
        build("a.csv", format!("{top}\n1\n0\n"), "").gives(&bits("10"));
    }
    for table in [
        "Survey\nid,f\na,1\nb,0\n",
        "Survey,\nid,f\na,1\nb,0\n",
        "Survey, March\nid,f\na,1\nb,0\n",
        "Survey,March\n\nid,f\na,1\nb,0\n",
        "time,f\nmin,state\n5,1\n6,0\n",
        "id,f\n,state\na,1\nb,0\n",
        "id,f\nname,[state]\na,1\nb,0\n",
    ] {
        build("a.csv", table, "--column 2").gives(&bits("10"));
    }
}

#[test]
fn nothing_but_a_header_is_refused_unless_one_is_expected() {
    for text in [&b"t;f;t;t"[..], b"WAHR;FALSCH;WAHR\n", b"\x80\x02\x93\x07"] {
        for flags in ["", "--format text", "--format positions"] {
            build("a.csv", text, flags).fails("line 1").fails("--header");
        }
    }
    for flags in ["--header", "--column f", "--column 2"] {
        build("a.csv", "id,f\n", flags).gives(&[]);
    }
}

#[test]
fn a_number_past_the_last_column_is_a_name() {
    for top in ["", "Sales of 2021\n\n"] {
        let table = format!("{top}id,2020,2021\na,0,1\nb,1,0\n");
        build("a.csv", &table, "--column 2021").gives(&bits("10"));
        build("a.csv", &table, "--column 2020").gives(&bits("01"));
    }
    build("a.csv", "1,3\n0,1\n", "--column 3").fails("no column 3");
    build("a.csv", "id,2020\na,0\n", "--column 2022").fails("no column 2022");
    build("a.csv", "id,f\n3,1\n4,0\n", "--column 3").fails("no column 3");
}
