//! No row of a table is dropped, merged or shifted in silence.

use crate::support::*;

#[test]
fn a_line_as_wide_as_the_table_is_a_row_though_it_starts_with_a_hash() {
    for table in [
        "t,f\n# Intro,1\nb,1\nc,0\n",
        "t,f\na,1\n# Intro,1\n#,0\n",
        "t\tf\na\t1\n# Intro, again\t1\nc\t0\n",
        "t f\n# 1\nb 1\n# 0\n",
    ] {
        for column in ["f", "2"] {
            build("a.csv", table, &format!("--column {column}"))
                .gives(&bits("110"))
                .ends(0, "as a row");
        }
    }
    build("a", "t,f\na,1\n# so far, so good\nc,0\n", "--column f")
        .gives(&bits("10"))
        .ends(0, "as a comment");
    build("a", "x f\n7 1\n# 1\n9 0\n", "--column f").gives(&bits("10")).ends(0, "as a comment");
    build("a", "t,f\na,1\n# checked\nc,0\n", "--column f").gives(&bits("10")).has_no_note();
    build("a", "t,f\na,1\n# Intro,\nc,0\n", "--column f --nulls 1").gives(&bits("110"));
}

#[test]
fn a_stray_quote_does_not_join_rows_or_cells() {
    for table in [
        "w\tflag\n\"\t1\nb\t1\n\"\t0\n",
        "w\tflag\n\"Oh\t1\n\nno\t1\n\nmy\"\t0\n",
        "w\tflag\na\t1\nb\t1\n\"\t0\n",
        "w\tlemma\tflag\n\"\t\"\t1\nb\tb\t1\nc\tc\t0\n",
        "flag\tw\n1\t\"\n1\tb\n0\t\"\n",
        "w flag\na 1\n\" 1\n\" 0\n",
    ] {
        build("a.tsv", table, "--column flag").gives(&bits("110")).ends(0, "quote");
    }
    build("a.tsv", "flag\tw\n1\t\"two\nlines\"\n0\t\"a\tb\"\n", "--column flag")
        .gives(&bits("10"))
        .has_no_note();
    build("a.csv", "w,flag\n\"a,0\nb\",1\n", "--column flag").gives(&bits("1")).ends(0, "quote");
}

#[test]
fn nulls_says_what_a_missing_value_is() {
    // Each `?` is missing.
    for (name, text, flags, expected) in [
        ("a.txt", "\n1\n\n0\n\n", "", "?1?0?"),
        ("a.csv", "flag\n\n1\n\"\"\n0\n\n", "", "?1?0?"),
        ("a.csv", "flag\n\"\"\n1\nNA\n0\n\n", "--column flag", "?1?0?"),
        ("a", "flag\n\n\n1\n\n0\n", "--column 1", "??1?0"),
        ("a", "id,flag\n1,\n2,1\n3,null\n4,0\n,\n", "--column flag", "?1?0?"),
        ("a", "id,flag\n,\n2,1\n\n3,\\N\n", "--column flag", "?1?"),
        ("a", "id\tflag\n1\t1\n\t\n3\t0\n", "--column flag", "1?0"),
        ("a", "ab,\ncd,\nef,true\n", "--column 2", "??1"),
        ("a", ",ab\ntrue,cd\n", "--column 1", "?1"),
        ("a", " flag \n------\n \n t\n \n f\n(4 rows)\n\n", "--column flag", "?1?0"),
        ("a.json", "[null, true, null, false]", "", "?1?0"),
        ("a.txt", "[1]  TRUE    NA FALSE\n", "", "1?0"),
        ("a.txt", "1,0,1\n,1,\n,,\n0,,1\n", "", "101?1????0?1"),
        ("a.txt", "1\t0\n\t1\n", "", "10?1"),
    ] {
        for bit in ["0", "1"] {
            build(name, text, &format!("{flags} --nulls {bit}"))
                .gives(&bits(&expected.replace('?', bit)));
        }
        let run = build(name, text, flags);
        assert!(run.stderr.contains("--nulls"), "{text:?}: {}", run.stderr);
    }
    for spaced in ["My bits\n\n1\n0\n", "1 0\n\n", "10\n\n", "[1,\n\n0]\n\n"] {
        build("a.txt", spaced, "--nulls 1").gives(&bits("10"));
        assert!(!build("a.txt", spaced, "").stderr.contains("--nulls"));
    }
    build("a", "1\ninf\n", "--nulls 0").fails("line 2");
    build("a", "1", "--nulls 0 --format positions").ends(2, "--nulls is for text or parquet");
    build("a", [0, 200], "--nulls 0").fails("--nulls is for text or parquet");
}

#[test]
fn a_missing_value_is_never_a_name() {
    for first in ["ab,", "ab,NA", "ab,\"\""] {
        build("a.csv", format!("{first}\nab,true\n"), "--column 2").fails("line 1");
    }
    for title in ["Survey,\n,\nab,true\n", "sep=,\nab,true\n", "Survey,\nab|true\n"] {
        build("a.csv", title, "--column 2").gives(&bits("1"));
    }
    build("a.csv", "id,\n7,true\n", "--column 2").gives(&bits("1"));
    build("a.csv", "ab,\nab,true\n", "--column 2 --header").gives(&bits("1"));
}

#[test]
fn a_header_that_is_one_cell_short_stands_over_row_labels() {
    for table in [
        "\"flag\"\n\"1\" TRUE\n\"2\" FALSE\n",
        "\"flag\" \"other\"\n\"1\" 1 0\n\"2\" 0 0\n",
        "\"other\",\"flag\"\n\"a\",0,1\n\"b\",1,0\n",
        "   flag  other\n0     1      1\n1     0      1\n",
        "\"flag\" \"note\"\n\"1\" 1 \"x\"\n\"2\" 0 \"\"\n",
        "flag\tother\n0\t1\t1\n1\t0\t1\n",
    ] {
        build("a.txt", table, "--column flag").gives(&bits("10"));
    }
    build("a", "a,flag\nx,0,1\ny,1,0\n", "--column flag").ends(0, "row labels");
    build("a", "flag name\n1 Ada L\n0 Bob S\n", "--column flag").gives(&bits("10"));
    build("a", "a,flag\nx,0,1\ny,1\n", "--column flag").fails("line 2: this row has 3 cells");
}

#[test]
fn what_databases_numpy_and_excel_print_is_read() {
    for (table, column) in [
        (&b" id | flag\n----+-----\n  7 | t\n  8 | f\n(2 rows)\n\n"[..], "flag"),
        (b" id | flag\n----+-----\n  7 | t\n  8 | f\n(2 rows)\n\n", "2"),
        (b"name|flag\nAda|t\nflag|f\n(2 rows)\n", "flag"),
        (b"name,flag\nAda,t\nBob,f\n", "2"),
        (b"id,f\n7,t\n8,f\n", "2"),
        (b"name,f\nAda,t\nBob,f\n", "f"),
        (b"7\tT\n8\tF\n", "2"),
        (b"t\nf\n", "1"),
        (b"t\n1\n0\n", "1"),
        (b"id;Gr\xf6\xdfe\x80\n7;1\n8;0\n", "größe€"),
    ] {
        build("a.txt", table, &format!("--column {column}")).gives(&bits("10"));
    }
    for text in [
        "array([ True, False])",
        "array([1, 0], dtype=uint8)",
        "tensor([[1],\n [0]])",
        "array\n1\n0\n(2 rows)\n",
    ] {
        build("a.txt", text, "").gives(&bits("10"));
    }
    build("a", "array([0, 2])", "--format positions").gives(&bits("101"));
    build("a", "t\nf\n1\n", "--column 1 --no-header").fails("line 3: '1' stands among t and f");
    build("a", "f\n1\nf\n0\n", "--column 1").fails("line 3");
    build("a", "f\n1\n(1 row)\n0\n", "--column f").fails("line 3: more follows");
    build("a", "array([ True, ..., False])", "--format text").fails("'...'");
}
