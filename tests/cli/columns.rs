//! Bits and numbers come from a table's column by the same rules, from text and from Parquet.

use spider_index::{Output, WaveletMatrix};

use crate::support::*;

#[track_caller]
fn gives_values(run: Run, values: &[u64]) -> Run {
    let (run, built) = (run.ok(), WaveletMatrix::build(values, Output::memory()).unwrap());
    assert!(run.stdout == built.into_bytes().unwrap().as_ref(), "not {values:?}");
    run
}

fn wavelet(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = Folder::new();
    folder.write(name, content);
    folder.run(&format!("wavelet build {name} - {flags}"))
}

#[test]
fn numbers_come_from_a_column_of_text() {
    for (text, flags) in [
        ("id,tok\n0,5\n1,0\n2,900\n", "--column tok"),
        ("My tokens\r\nid;tok\r\n\"a;b\";5,0\r\nb;0\r\nc;9e2\r\n", "--column 2"),
        ("id,tok\n0,5\n1,\n2,900\n", "--column TOK --nulls 0"),
        ("tok\n5\n\n900\n", "--format text --nulls 0"),
        ("5 NA 900", "--format text --nulls 0"),
    ] {
        gives_values(wavelet("a.csv", text, flags), &[5, 0, 900]);
        let piped =
            Folder::new().pipe(&format!("wavelet build - - {flags}"), gzip(text.as_bytes()));
        gives_values(piped, &[5, 0, 900]);
    }
    for (text, flags, message) in [
        ("id,tok\n0,5\n1,7\n", "--format text", "choose one with --column"),
        ("id,tok\n0,5\n1,\n2,9\n", "--column tok", "line 3: an empty cell would shift"),
        ("id,tok\n0,5\n1,NA\n", "--column tok", "line 3: 'NA' is a missing value"),
        ("5\n\n7\n", "--format text", "line 2: an empty cell"),
        ("1,2\n3,\n5,6\n", "--format text", "line 2: an empty cell"),
        ("id,tok\n0,5\n", "--column token", "no column is named 'token'"),
        ("ab", "--format bytes --column 1", "--column is for"),
        ("ARROW1\0\0", "--column 1", "Arrow"),
    ] {
        wavelet("a.csv", text, flags).fails(message);
    }
    gives_values(wavelet("a", "5\n\n7\n", "--format text"), &[5, 7]).ends(0, "line 2 is blank");
    gives_values(wavelet("a", "0 5\n1 7\n", "--format text"), &[0, 5, 1, 7]).ends(0, "--column N");
    gives_values(wavelet("a.csv", "0\n7\n", "--format text"), &[0, 7]).ends(0, "--header");
}

#[test]
fn the_fast_ways_through_quotes_and_lists_read_what_the_slow_ones_do() {
    let table = "a,b,c\nx,1,y\n\"x\",\"0\",\"\"\n\"p,q\",1,\"r\"\n\"p\"\",1\",0,\n,\"1\",\"l\nm\"\n\"#\",0,z\n";
    build("a.csv", table, "--column b").gives(&bits("101010"));
    let rows = "5\" pipe,1,a # b\n\"say \"\"x\"\", 1\",0,\"\"\"\"\n ,1,z\"\n".repeat(9);
    build("a.csv", format!("a,b,c\n{rows}"), "--column b").gives(&bits(&"101".repeat(9)));
    build("a.csv", "a,b\nx,1\nx,\"1\"0\n", "--column b").fails("line 3");
    build("a.csv", "a,b\nx,1\n\"Total\",\"1\"\n", "--column b").fails("totals");
    build("a", "[1,0, 1 1,true,\n0.0, ,1]", "--format text --nulls 0").gives(&bits("10111001"));
}

#[cfg(feature = "parquet")]
mod parquet {
    use super::*;

    fn file(name: &str) -> Vec<u8> {
        case(&format!("parquet/{name}.parquet"))
    }

    #[test]
    fn numbers_come_from_a_column_of_parquet() {
        let thirds: Vec<_> = (0..700).map(|i| i * 3).collect();
        gives_values(wavelet("a", file("duckdb"), "--column pos"), &thirds);
        gives_values(
            Folder::new().pipe("wavelet build - - --column 4", gzip(&file("polars"))),
            &thirds,
        );
        gives_values(wavelet("a", file("edges"), "--column large"), &[u64::MAX, 0, 1 << 63]);
        gives_values(wavelet("a", file("edges"), "--column nan --nulls 0"), &[1, 0, 0]);
        wavelet("a", file("edges"), "--column nan").fails("row 2 is null; say which value");
        wavelet("a", file("types"), "--column signed --nulls 0")
            .fails("row 3: -1 is not a whole number");
        wavelet("a", file("snappy"), "").fails("choose one with --column");
        wavelet("a", file("snappy"), "--format text").fails("use --format parquet");
    }

    #[test]
    fn nan_is_missing() {
        for column in ["nan", "required"] {
            let edges =
                |flags: &str| build("a", file("edges"), &format!("--column {column} {flags}"));
            edges("--nulls 1").gives(&bits(if column == "nan" { "111" } else { "110" }));
            edges("--nulls 0 --len 2").gives(&bits("10"));
            edges("").fails("row 2 is null");
        }
        build("a", file("edges"), "--column nan --format positions")
            .gives(&bits("01"))
            .ends(0, "2 nulls");
    }

    #[test]
    fn a_number_that_counts_the_fields_of_a_struct_says_which_it_read() {
        build("a", case("commands/nested.parquet"), "--column 2").ends(0, "it read 's.y'");
        build("a", file("snappy"), "--column 2").ok().has_no_note();
    }

    #[test]
    fn a_sound_file_is_not_called_damaged() {
        build("a", file("no-dictionary"), "").gives(&bits("101"));
        build("a", file("encrypted"), "--column open").gives(&bits("101"));
        let run = build("a", file("encrypted"), "--column secret").fails("'secret' is encrypted");
        assert!(!run.stderr.contains("damaged"));
    }

    #[test]
    fn a_damaged_page_gives_only_the_error() {
        let run = build("a", case("commands/bad-page.parquet"), "--format positions");
        assert_eq!(run.fails("damaged").stderr.lines().count(), 1);
    }

    #[test]
    fn a_folder_is_its_parts_in_the_order_of_their_names() {
        let folder = Folder::new();
        std::fs::create_dir_all(folder.path("t/year=9")).unwrap();
        folder.run("build t -").fails("name a file");
        // `open` is the second column of one file, and the only one of the other.
        for (name, part) in
            [("part.10", "no-dictionary"), ("part.2", "encrypted"), ("year=9/a", "zeros")]
        {
            folder.write(&format!("t/{name}"), file(part));
        }
        folder.write("t/_SUCCESS", "");
        folder.write("t/.part.2.crc", "crc");
        let run = folder.run("build t - --column 2").gives(&bits("10110100"));
        assert!(
            run.stderr.contains("'part.2' was read before the part 'part.10'"),
            "{}",
            run.stderr
        );
        folder.run("build t/ - --column open --len 4").gives(&bits("1011"));
        gives_values(folder.run("wavelet build t - --column open"), &[1, 0, 1, 1, 0, 1, 0, 0]);
        folder.run("build t - --format raw").fails("only as parts of Parquet");
        folder.run("build t t/part.2 --column open").fails("lies in the folder");
        folder.run("build t t/a.spdr --column open").ok();
        folder.run("build t - --column open").gives(&bits("10110100"));
        // pyarrow's own names, which it reads back letter by letter.
        std::fs::create_dir(folder.path("u")).unwrap();
        folder.write("u/part-2", file("no-dictionary"));
        folder.write("u/part-10", file("encrypted"));
        let run =
            folder.run("build u - --column open").ends(0, "as pyarrow, polars and DuckDB read");
        run.gives(&bits("101101"));
        folder.write("t/part.3", file("snappy"));
        folder.run("build t - --column open").fails("the part 'part.3': no column is named");
    }

    #[test]
    fn joined_files_are_refused() {
        for names in [["snappy", "snappy"], ["zeros", "duckdb"], ["polars", "zeros"]] {
            let joined = names.map(file).concat();
            build("a", &joined, "--column 1").fails("joined");
            Folder::new().pipe("wavelet build - - --column 1", joined).fails("joined");
        }
    }
}

#[test]
fn a_wide_roaring_bitmap_of_many_runs_is_read() {
    let wide = case("commands/wide.roaring");
    build("a.roaring", &wide, "--layout runs").holds("10000000:0-10000000");
    build_piped(gzip(&wide), "--format roaring --layout runs").holds("10000000:0-10000000");
}

#[test]
fn a_deletion_vector_is_refused_by_name() {
    let delta = case("commands/deletions.bin");
    for bytes in [&delta[..], &delta[1..], &delta[5..], &[b"PFA1", &delta[1..]].concat()] {
        build("a", bytes, "").fails("deletion vector");
        build_piped(gzip(bytes), "--format roaring").fails("deletion vector");
        build("a", bytes, "--format raw").gives(&unpack(bytes));
    }
}

#[test]
fn an_output_with_the_ending_of_a_compressed_input_is_kept() {
    let folder = Folder::new();
    folder.write("n.txt", "1\n");
    folder.write("n.TXT.gz", gzip(b"1\n"));
    for command in ["build", "wavelet build"] {
        folder.run(&format!("{command} n.TXT.gz n.txt --format text")).fails("--force");
        folder.run(&format!("{command} n.txt n.TXT.gz --format text")).fails("--force");
    }
}
