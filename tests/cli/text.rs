//! Text as people save it gives the right bits, or a message that names the cause.

use crate::support::*;

#[test]
fn bits_are_read_however_they_are_spelled() {
    for text in [
        "1101",
        "\u{feff}11\r\n01\r\n",
        "1\r1\r0\r1\r",
        "11 01\n\n",
        "1\n\n1\n   \n0\n1",
        "1, 1, 0, 1,\n",
        "1;1;0;1",
        "1,0;1,0;0,0;1,0",
        "1\t1\n0\t1\n",
        "\t1\n\t1\n\t0\n\t1\n",
        "1,1,\n0,1,\n,,\n",
        "1,1,0,\n1\n",
        "TRUE true False tRuE",
        "TrueTrueFalseTrue",
        "\"1101\"",
        "['1', '1', '0', '1']",
        "[[1, 1],\n [0, 1]]",
        "[[1]\n [1]\n [0]\n [1]]",
        "[1]\n[1]\n[0]\n[1]\n",
        "[1] [1] [0] [1]",
        "[1,1;0,1]",
        "[1. 1. 0. 1.]",
        "[np.True_, np.True_, np.False_, np.True_]",
        "[np.uint8(1), np.uint8(1), np.uint8(0), np.uint8(1)]",
        "(1, 1, 0, 1);",
        "[\n    true\n  , true, false,\n    true\n]\n",
        "{\n  \"bits\": [\n    1,\n    1,\n    0,\n    1\n  ]\n}\n",
        "1.0 1e0 -0.0 +1.000000E+00",
        "[1]  TRUE  TRUE\n[3] FALSE  TRUE\n",
        "[1,] 1 1\n[2,] 0 1\n",
        "#made by me\n# on 10/01\n11 # two, [so far\n#\n01\n",
        "1\u{a0}\n\u{a0}1\n\u{feff}0\n1\n",
        "Run 10, second try\n\n1101\n",
        "The mask\n1 1 0 1\n",
        "0\nTrue\nTrue\nFalse\nTrue\n",
        "True,True\nFalse,True\n",
        "caf\u{e9}\n1\n1\n0\n1\n",
    ] {
        build("a.txt", text, "").gives(&bits("1101"));
        build_piped(text, "--format text").gives(&bits("1101"));
    }
}

#[test]
fn utf16_and_utf32_are_read_with_any_byte_order() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        for text in ["\u{feff}größe 🙂\r\n1\r\n1\r\n0\r\n", "1\r\n1\r\n0"] {
            build("a.txt", utf16(text, unit), "").gives(&bits("110"));
        }
    }
    let utf32: Vec<u8> = "\u{feff}110\n".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    build("a", utf32, "").gives(&bits("110"));
}

#[test]
fn long_texts_are_read_across_buffers() {
    let expected = random_bits(300_001);
    let joined = |names: [&str; 2], glue: &str| {
        expected.iter().map(|&bit| names[usize::from(bit)]).collect::<Vec<_>>().join(glue)
    };
    for text in [
        spell(&expected),
        format!("\"{}\"", spell(&expected)),
        joined(["0", "1"], "\r\n"),
        joined(["0", "1"], " # a comment\n"),
        joined(["\"0\"", "\"1\""], ","),
        joined(["0,0", "1,0"], ";"),
        joined(["False", "True"], ""),
        format!("[{}]", joined(["false", "true"], ", ")),
    ] {
        build("a.txt", &text, "").gives(&expected);
        build_piped(utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), "").gives(&expected);
    }
}

#[test]
fn what_would_shift_or_invent_bits_is_an_error_with_its_line() {
    for (name, text, message) in [
        ("a.txt", "1\n0\nyes\n1\n", "line 3: 'yes'"),
        ("a.txt", "1\r0\r-1\r", "line 3: '-1'"),
        ("a.txt", "1\r\n0.5\r\n", "line 2: '0.5'"),
        ("a.txt", "1\n2\n", "line 2: '2' is not a bit; if these are the positions"),
        ("a.txt", "1\n#N/A\n0\n", "line 2: '#N/A'"),
        ("a.txt", "#N/A\n1\n0\n", "line 1: '#N/A'"),
        ("a.txt", "flag\n#NUM!\n1\n", "line 2: '#NUM!'"),
        ("a.txt", "1\n####\n0\n", "line 2: '####'"),
        ("a.txt", "NA\n1\n0\n", "line 1: 'NA'"),
        ("a.txt", "flag\nnull\n1\n", "line 2: 'null'"),
        ("a.txt", "01O1\n0011\n", "line 1: '01O1'"),
        ("a.txt", "True Flase True\nTrue\n", "line 1: 'Flase'"),
        ("a.txt", "matrix([[0, 1],\n[1, 0]])", "line 1: 'matrix'"),
        ("a.txt", "[0 1 ... 1 0]", "line 1: '...'"),
        ("a.txt", "1,,0\n", "line 1: an empty cell"),
        ("a.txt", "1\t\t0\n", "line 1: an empty cell"),
        ("a.txt", "1,0,1\n1,0,\n1,1,1\n", "line 2: an empty cell"),
        ("a.txt", "1,0,\n1,1,1\n", "line 1: an empty cell"),
        ("a.txt", "1\t0\n\t1\n", "line 2: an empty cell"),
        ("a.txt", "1,0\n,\n1,1\n", "line 2: an empty cell"),
        ("a.txt", "[[1]]\n[1] 0 1\n", "line 2: this line has a label"),
        ("a.txt", "[1, 0, 1", "cut short"),
        ("a.txt", "1, 0]", "line 1: ']' closes nothing"),
        ("a.txt", "only words\nare here\n", "line 1: 'only words'"),
        ("a.csv", "flag\n1\n\n0\n", "line 3: an empty cell"),
        ("a.csv", "flag\n\n1\n0\n", "line 2: an empty cell"),
        ("a.csv", "flag\n1\n\"\"\n", "line 3: an empty cell"),
        ("a.csv", "flag\nabout 1\n0\n", "line 2: 'about'"),
        ("a.csv", "flag\n\u{ff11}\n0\n", "line 2"),
        ("a.json", "{\"a\": [1], \"b\": [0]}", "line 1: 'b"),
        ("a.csv", "flag\n1\n10\n", "line 3: '10' is not one bit"),
        ("a.csv", "0\n1\n1\n", "--header or --no-header"),
        ("a.csv", "0,checked\n1\n0\n", "line 1: 'checked'"),
        ("a.csv", "name,flag\nAda,1\nBob,0\n", "under the header 'name,flag'"),
        ("a.csv", "a,b\n0,1\n1,0\n", "--column"),
        ("a.csv", "0,1\nTrue,False\nTrue,True\n", "--column"),
        ("a.csv", ",0\n0,1\n1,1\n", "--column"),
        ("a.csv", "flag\n1,0\n0,0\n", "--column"),
        ("a.txt", "is a  is b\n0 1\n1 0\n", "--column"),
        ("a.txt", "     [,1] [,2]\n[1,]    0    1\n[2,]    1    1\n", "--column"),
    ] {
        build(name, text, "--format text").fails(message);
    }
}

#[test]
fn header_flags_settle_the_first_row() {
    build("a.csv", "0\n1\n1\n0\n", "--header").gives(&bits("110")).ends(0, "skipped line 1");
    build("a.csv", "0\n1\n1\n0\n", "--no-header").gives(&bits("0110"));
    build("a.txt", "0\n1\n1\n0\n", "").gives(&bits("0110"));
    build("a.csv", "0,1\n1,0\n", "").gives(&bits("0110")).ends(0, "read line 1 as data");
    build("a.csv", "flag\n1\n", "--no-header").fails("line 1: 'flag'");
    build("a.csv", "0\n3\n", "--format positions").fails("--header or --no-header");
    build("a.csv", "0\n3\n", "--format positions --header").gives(&bits("0001"));
    build("a.csv", "flag\n", "--header").gives(&[]);
    build("a.csv", "flag,\n1,\n0,\n\n", "").gives(&bits("10"));
}

#[test]
fn a_column_is_found_by_name_or_number() {
    for table in [
        "id,flag\n7,1\n8,1\n9,0\n",
        "\"id\",\"FLAG\"\r\n\"7\",\"TRUE\"\r\n\r\n\"8\",\"TRUE\"\r\n\"9\",\"FALSE\"",
        "id, flag ,\n7, 1,\n8, 1,\n9, 0,\n,,\n",
        "sep=;\nid;flag\n7,5;1,0\n8;1,0\n9;0,0\n",
        "id\tflag\tnote\n7\t1\ta, b; c\n8\t1\t\n9\t0\tit's 5\" long\n",
        "name,flag\n\"Doe, \"\"J\"\"\",1\n\"two\nlines\",1\n# checked\n#3,0\n",
        "The flag report\n\nid,flag\n7,1\n8,1\n9,0\n",
        "Survey\nSecond wave\nid,flag\nTotal,1\nShell,1\nBP,0\n",
        "Details,Values\nid,flag\n7,1\n8,1\n9,0\n",
        "  id   flag\n   7      1\n  88      1 # so\n 999      0\n",
        "# id flag\n7 1\n8 1\n9 0\n",
        "#id\tflag\n7\t1\n8\t1\n9\t0\n",
        " id | flag\n----+-----\n  7 |    1\n  8 |    1\n  9 |    0\n",
    ] {
        build("a.csv", table, "--column flag").gives(&bits("110"));
        build_piped(table, "--column 2").gives(&bits("110"));
    }
    build("a.csv", "a,1\nb,0\n", "--column 2").gives(&bits("10"));
    build("a.csv", ",0\n0,1\n1,0\n", "--column 2").gives(&bits("10"));
    build("a.csv", ",0\n0,1\n1,0\n", "--column 0").gives(&bits("10"));
    build("a.csv", "0,1\n1,0\n0,0\n", "--column 0").gives(&bits("10"));
    for (rows, name) in
        [("0,1\n1,1", "0"), ("1,1\n0,1\n1,1", "0"), ("true,false\ntrue,true", "true")]
    {
        build("a.csv", format!("x,y\n{rows}\n"), &format!("--column {name}"))
            .fails("counted from 1");
    }
    build("a.csv", "x,X\n1,0\n", "--column X").gives(&bits("0"));
}

#[test]
fn a_table_whose_column_is_in_doubt_is_refused() {
    for (table, column, message) in [
        ("id,flag\n1,1\n", "mask", "no column is named 'mask': the header is 'id,flag'"),
        ("1,1\n", "mask", "no header"),
        ("id,flag\n1,1\n", "3", "no column 3"),
        ("flag,flag\n1,1\n", "flag", "several columns"),
        ("id,flag\n1,1\n2,\n3,0\n", "flag", "line 3: an empty cell"),
        ("id,flag\n1,\n3,0\n", "2", "line 2: an empty cell"),
        ("id,flag\n1,1\n2\n", "flag", "line 3: an empty cell"),
        ("id,flag\n1,NA\n2,1\n", "2", "line 2: 'NA'"),
        ("id,flag\n1,no\n2,1\n", "2", "line 2: 'no'"),
        ("flag\n1\n\n0\n", "flag", "line 3: an empty cell"),
        ("id,flag\n\"a\nb\",1\n2,11\n", "flag", "line 4: '11'"),
        ("id,flag\n1,000,1\n", "flag", "line 2: this row has 3 cells"),
        ("flag\nx y FALSE\n", "flag", "--column N"),
        ("flag,note\n1,\"open\n0,x\n", "flag", "line 2: a quote"),
        ("id,flag\na,1\nb,0\nTotal,1\n", "flag", "line 4: the last row holds totals"),
        ("0,1\n1,1\n", "2", "--header or --no-header"),
    ] {
        build("a.csv", table, &format!("--column {column}")).fails(message);
    }
}

#[test]
fn positions_are_read_however_they_are_spelled() {
    for text in [
        "3\n12\n100000\n",
        "100000\n3\n12\n3\n100000",
        "12 3 100000",
        "12,3,100000",
        "3,12\n100000\n",
        "3\n12\n1e+05\n",
        "3.0\n1.2e1\n100000.000\n",
        "3,0;12,0;100000,0",
        "003\n012\n100_000\n",
        "3\n12\n100\u{a0}000\n",
        "[12, 100000,\n 3]",
        "[1]     12 100000\n[3]      3\n",
        "\"x\"\n\"3\"\n\"\"\n\"12\"\n\n\"100000\"\n",
        "Hits of 2024\n pos \n-----\n   3\n  12\n100000\n",
        "3,,12,100000",
        "[np.int64(12), np.int64(3), np.int64(100000)]",
    ] {
        build("a.txt", text, "--format positions").gives(&ones_at(&[3, 12, 100_000]));
    }
    build("a", "[100,200,300]", "--format positions").gives(&ones_at(&[100, 200, 300]));
    build("a", "98,99\n100,101\n", "--format positions").gives(&ones_at(&[98, 99, 100, 101]));
    build("a", "1 4", "--one-based --len 5").gives(&bits("10010"));
}

#[test]
fn many_positions_in_any_order_give_the_same_index() {
    let mut sorted = positions(&random_bits(1_000_000), true);
    sorted.extend([1_000_127, 1_000_256, 3_500_000]);
    let expected = ones_at(&sorted);
    let mut shuffled = [&sorted[..], &sorted[..1000]].concat();
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let first_last = [&sorted[1..], &sorted[..1]].concat();
    for order in [sorted, shuffled, first_last] {
        build_piped(lines(order), "--format positions").gives(&expected);
    }
}

#[test]
fn a_doubtful_position_is_an_error_with_its_line() {
    for (text, message) in [
        ("1\n-2\n", "line 2: '-2' is negative"),
        ("-2\n1\n", "line 1: '-2' is negative"),
        ("1\n2.5\n", "line 2: '2.5' is not a whole number"),
        ("1\n2.0000000000000000001\n", "not a whole number"),
        ("1\n2\nTotal\n", "line 3: 'Total' is not a number"),
        ("12O\n130\n", "line 1: '12O'"),
        ("NaN\n130\n", "line 1: 'NaN'"),
        ("1\n1e30\n", "line 2: '1e30' is too large"),
        ("18446744073709551616\n", "too large"),
        ("1,000\n", "line 1: is '1,000' one number or several"),
        ("5\n1,234,567\n", "line 2: is '1,234,567'"),
        ("1,200 2,500\n", "line 1: is '1,200'"),
        ("\"1,200\",\"2,500\"\n", "line 1: is '1,200'"),
        ("12,0\n", "line 1: is '12,0'"),
        ("1 000\n", "line 1: is '1 000'"),
        ("0\n1 234\n", "line 2: is '1 234'"),
        ("999\n1.000\n", "line 2: '1.000'"),
        ("999\n1.234\n", "thousands"),
        ("0,2\n1,4\n", "--column"),
        ("[[0, 2], [1, 4]]", "--column"),
        ("start end\n1 2\n3 4\n", "--column"),
    ] {
        build("a.txt", text, "--format positions").fails(message);
    }
    build("a", "3\n0\n", "--one-based").fails("line 2").fails("--one-based");
    build("a", "9\n10\n", "--format positions --len 10").fails("line 2").fails("--len 11");
    build("a.csv", "pos,x\n\"1,000\",1\n", "--format positions --column pos").fails("line 2");
}

#[test]
fn what_may_be_a_thousands_separator_is_refused_in_numbers() {
    let folder = Folder::with_index("a", &[true; 30]);
    for text in ["1.000\n2.000\n", "25.000\n", "+1.000\n", "1,000;2,000\n", "[1.000]"] {
        build("a", text, "--format positions").fails("line 1").fails("with neither");
        folder.pipe("query a rank", text).fails("with neither");
    }
    build("a.csv", "id;pos\na;1,000\n", "--format positions --column pos").fails("line 2");
    folder.run("query a rank 1.000").ends(2, "thousands");
    build("a", "0.000;2.0;3,0;1.000000000000000000e+00", "--format positions").gives(&bits("1111"));
    build("a", "1.000\n0.000\n", "").gives(&bits("10"));
}

#[test]
fn positions_that_may_be_rounded_get_one_note() {
    let notes = |text, ones: &[usize]| {
        let run = build("a", text, "--format positions").gives(&ones_at(ones));
        run.stderr.matches("rounded").count()
    };
    assert_eq!(notes("1.23457e+06\n1.23458E+06\n", &[1_234_570, 1_234_580]), 1);
    assert_eq!(notes("1e+05\n1.23457e+05\n1.234567e+06\n", &[100_000, 123_457, 1_234_567]), 0);
}

#[test]
fn a_bit_with_a_decimal_comma_is_not_several_bits() {
    for text in ["1,00\n0,00\n1,00\n", "1,00\t0,00\n", "1\n0,000\n", "1,000000E+00\n"] {
        for name in ["a.txt", "a.csv"] {
            build(name, text, "").fails("one bit with decimals");
        }
    }
    build("a.txt", "1,00;0,00\n", "").gives(&bits("10"));
    build("a.txt", "1,00,11\n", "").gives(&bits("10011"));
}
